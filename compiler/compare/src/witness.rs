//! Confirms a difference in the simulator, and finds the values of keys that it needs.

mod origin;
mod values;

use dstruct_model::{Budget, Spent, deep};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashSet;

use self::origin::Origin;
use self::values::Candidates;
use crate::code::Programs;
use crate::identity::Argument;
use crate::steps::Forecast;
use dstruct_machine::{Source, Stmt};
use dstruct_sim::{Event, EventKind, Report, Simulator, Step};

/// How many steps with other keys are tried for one run.
const MAX_RETRIES: usize = 512;

/// Steps on which two trees differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    pub steps: Vec<Step>,
    /// What the old and the new tree do in each step. All but the last agree.
    pub reports: Vec<[Report; 2]>,
    /// How many events of the last step agree.
    pub shared: usize,
    /// If the trees then call leaves of one type: the ports that tell those apart.
    pub ports: [Vec<String>; 2],
    /// The nodes of the new tree whose unknown behaviour the steps assume.
    pub assumed: Vec<InstanceId>,
    /// False if a shorter run may differ too.
    pub is_shortest: bool,
}

/// What the last step of a run must show.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sought {
    /// Other calls, or another result.
    Events,
    /// Both call a leaf of one type, and one of its ports gets different values.
    Values,
}

impl Witness {
    /// Whether it calls this leaf of this side, up to and with the first event that differs.
    pub fn calls(&self, side: usize, leaf: InstanceId) -> bool {
        let (last, earlier) = self.reports.split_last().expect("it has a step");
        let events = earlier.iter().flat_map(|reports| &reports[side].events);
        events.chain(last[side].events.iter().take(self.shared + 1)).any(|it| it.node == leaf)
    }
}

pub(crate) fn confirm(
    programs: &Programs<'_>,
    forecasts: &[Forecast],
    sought: Sought,
    budget: &Budget<'_>,
) -> Result<Option<Witness>, Spent> {
    if forecasts.iter().any(|forecast| breaks_an_enum(programs, &forecast.step)) {
        return Ok(None);
    }
    let simulators = programs.sides.each_ref().map(|side| match sought {
        Sought::Events => Simulator::new(side.machine),
        Sought::Values => Simulator::recording_inputs(side.machine),
    });
    let candidates = &Candidates::new(programs, forecasts);
    let mut replay = Replay {
        programs,
        candidates,
        sought,
        tries: forecasts.len() + MAX_RETRIES,
        found: Vec::new(),
    };
    if !replay.follow(&simulators, forecasts, budget)? {
        return Ok(None);
    }
    let (steps, reports): (Vec<_>, Vec<_>) = replay.found.into_iter().rev().unzip();
    let last = &forecasts[forecasts.len() - 1];
    let mut assumed: Vec<_> =
        forecasts.iter().flat_map(|forecast| &forecast.assumed).copied().collect();
    assumed.sort_unstable();
    assumed.dedup();
    let ports = match sought {
        Sought::Events => {
            let ports = own_ports(programs, last).unwrap_or_default();
            ports.map(|ports| ports.iter().map(Argument::to_string).collect())
        }
        Sought::Values => own_values(programs, &reports[reports.len() - 1], last.shared),
    };
    Ok(Some(Witness { steps, reports, shared: last.shared, ports, assumed, is_shortest: true }))
}

/// The new tree's leaf, if the trees part only at ports that may well get the same values.
pub(crate) fn differs_only_in_keys(
    programs: &Programs<'_>,
    forecasts: &[Forecast],
) -> Option<InstanceId> {
    let last = forecasts.last()?;
    let [old, new] = own_ports(programs, last)?;
    let may_agree = |(old, new): (&Argument, &Argument)| {
        let [before, after] = [(0, old), (1, new)]
            .map(|(side, port)| Origin::of(programs.sides[side].machine, port.entry.as_ref()));
        old.name == new.name && before.may_equal(&after)
    };
    let all_may_agree = old.len() == new.len() && old.iter().zip(&new).all(may_agree);
    (all_may_agree && !old.is_empty()).then(|| last.events[1][last.shared])
}

/// If the trees part where both call a leaf of one type: the ports of each that the other lacks.
fn own_ports(programs: &Programs<'_>, forecast: &Forecast) -> Option<[Vec<Argument>; 2]> {
    let [old, new] = [0, 1].map(|side| {
        let program = &programs.sides[side];
        let leaf = *forecast.events[side].get(forecast.shared)?;
        Some((&program.machine.interface(leaf)?.type_name, &program.identity(leaf).ports))
    });
    let ((_, old), (_, new)) = old.zip(new).filter(|(old, new)| old.0 == new.0)?;
    let own = |(own, other): (&Vec<Argument>, &Vec<Argument>)| {
        let other: FxHashSet<_> = other.iter().map(|port| (&port.name, &port.text)).collect();
        own.iter().filter(|port| !other.contains(&(&port.name, &port.text))).cloned().collect()
    };
    Some([(old, new), (new, old)].map(own))
}

/// The ports of the two events at `index` that get different values, each with its value.
fn own_values(programs: &Programs<'_>, reports: &[Report; 2], index: usize) -> [Vec<String>; 2] {
    let [old, new] = [0, 1].map(|side| {
        let event = &reports[side].events[index];
        programs.sides[side].identity(event.node).ports.iter().map(|port| {
            let from_key = event.inputs.iter().find(|(name, _)| *name == port.name);
            (port, port.literal().map(Some).or_else(|| Some(from_key?.1.clone())))
        })
    });
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for ((port, old), (_, new)) in old.zip(new) {
        let Some(values) = old.zip(new).map(<[_; 2]>::from) else { continue };
        let [old, new] = values.each_ref().map(|value| port.read(value.as_ref()?));
        if old != new {
            let [old, new] = values.map(|value| match value {
                Some(value) => Argument { text: value.to_string(), ..port.clone() }.to_string(),
                None => format!("{} not set", port.name),
            });
            before.push(old);
            after.push(new);
        }
    }
    [before, after]
}

struct Replay<'p, 'a> {
    programs: &'p Programs<'a>,
    candidates: &'p Candidates,
    sought: Sought,
    tries: usize,
    /// The last step comes first.
    found: Vec<(Step, [Report; 2])>,
}

impl Replay<'_, '_> {
    fn follow(
        &mut self,
        simulators: &[Simulator; 2],
        forecasts: &[Forecast],
        budget: &Budget<'_>,
    ) -> Result<bool, Spent> {
        let Some((forecast, later)) = forecasts.split_first() else { return Ok(true) };
        let choices = self.candidates.choices(self.programs, forecast);
        for step in choices.steps(&forecast.step) {
            let Some(tries) = self.tries.checked_sub(1) else { break };
            self.tries = tries;
            let mut next = simulators.clone();
            let [Ok(old), Ok(new)] = next.each_mut().map(|simulator| simulator.step(&step)) else {
                continue;
            };
            budget.spend(simulators[0].values().len() + 8 * (old.trace.len() + new.trace.len()))?;
            let reports = [old, new];
            let is_last = later.is_empty();
            // With other keys than a forecast imagines, its nodes may run in other ways.
            if fits(forecast, &reports, is_last)
                && self.shows_difference(&reports, forecast.shared, is_last) == is_last
                && deep(|| self.follow(&next, later, budget))?
            {
                let lenient = simulators.iter().any(|simulator| simulator.check(&step).is_err());
                self.found.push((Step { lenient, ..step }, reports));
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn shows_difference(&self, reports: &[Report; 2], shared: usize, is_last: bool) -> bool {
        match self.sought {
            Sought::Values if is_last => !own_values(self.programs, reports, shared)[0].is_empty(),
            _ => !look_alike(self.programs, reports, shared),
        }
    }
}

/// The search keeps to only one version's enums, where they overlap.
fn breaks_an_enum(programs: &Programs<'_>, step: &Step) -> bool {
    let mut enums = programs.sides.iter().flat_map(|side| &side.machine.world().enums);
    enums.any(|it| it.values.iter().filter(|&value| step.truths.contains(value)).count() != 1)
}

/// Whether both trees do as foreseen, and so agree in all but the last step.
fn fits(forecast: &Forecast, reports: &[Report; 2], is_last: bool) -> bool {
    let follows = |side: usize| {
        let (report, foreseen) = (&reports[side], &forecast.events[side]);
        let events = report.events.iter().map(|event| &event.node);
        match forecast.stops[side] {
            Some(stops) => events.eq(foreseen) && report.outcome.goes_on() != stops,
            None => events.take(foreseen.len()).eq(foreseen),
        }
    };
    let agree = forecast.stops == [Some(false); 2] && reports[0].outcome == reports[1].outcome;
    follows(0) && follows(1) && agree != is_last
}

/// Whether both steps have the same events and the same end. The search has already matched the
/// ports of the first `shared` events, perhaps by their values.
fn look_alike(programs: &Programs<'_>, reports: &[Report; 2], shared: usize) -> bool {
    let [old, new] = [0, 1].map(|side| {
        let program = &programs.sides[side];
        let is_condition =
            |it: &Stmt| matches!(it, Stmt::Ask(input) if input.source == Source::Condition);
        reports[side].events.iter().enumerate().map(move |(index, event)| {
            let Event { kind, name, node, .. } = event;
            let is_atom =
                *kind == EventKind::Check && !program.machine.node(*node).any(is_condition);
            let leaf = if is_atom { name.as_str() } else { &program.identity(*node).call };
            (kind, (index >= shared).then_some(leaf))
        })
    });
    let both_stop = reports.iter().all(|report| !report.outcome.goes_on());
    old.eq(new) && (both_stop || reports[0].outcome == reports[1].outcome)
}
