//! Confirms a difference in the simulator, and finds the values of keys that it needs.

mod values;

use dstruct_model::{Budget, Spent, deep};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashSet;

use self::values::Choices;
use crate::code::Programs;
use crate::identity::Argument;
use crate::steps::Forecast;
use dstruct_sim::{Report, Simulator, Step};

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
    budget: &Budget<'_>,
) -> Result<Option<Witness>, Spent> {
    if forecasts.iter().any(|forecast| breaks_an_enum(programs, &forecast.step)) {
        return Ok(None);
    }
    let simulators = programs.sides.each_ref().map(|side| Simulator::new(side.machine));
    let mut replay = Replay { programs, tries: forecasts.len() + MAX_RETRIES, found: Vec::new() };
    if !replay.follow(&simulators, forecasts, budget)? {
        return Ok(None);
    }
    let (steps, reports): (Vec<_>, Vec<_>) = replay.found.into_iter().rev().unzip();
    let last = &forecasts[forecasts.len() - 1];
    let mut assumed: Vec<_> =
        forecasts.iter().flat_map(|forecast| &forecast.assumed).copied().collect();
    assumed.sort_unstable();
    assumed.dedup();
    let ports = own_ports(programs, last).unwrap_or_default();
    let ports = ports.map(|ports| ports.iter().map(Argument::to_string).collect());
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
        let [before, after] = [(0, old), (1, new)].map(|(side, port)| {
            programs.sides[side].identities.blackboards.origin(port.entry.as_ref())
        });
        old.name == new.name && before.may_equal(&after)
    };
    let all_may_agree = old.len() == new.len() && old.iter().zip(&new).all(may_agree);
    (all_may_agree && !old.is_empty()).then(|| last.events[1][last.shared])
}

/// If the trees part where both call a leaf of one type: the ports of each that the other lacks.
fn own_ports(programs: &Programs<'_>, forecast: &Forecast) -> Option<[Vec<Argument>; 2]> {
    let [old, new] = [0, 1].map(|side| {
        let program = &programs.sides[side];
        let leaf =
            program.machine.instance_tree().get(*forecast.events[side].get(forecast.shared)?);
        Some((&leaf.call()?.action, program.identities.node(leaf).ports))
    });
    let ((_, old), (_, new)) = old.zip(new).filter(|(old, new)| old.0 == new.0)?;
    let own = |(own, other): (&Vec<Argument>, &Vec<Argument>)| {
        let other: FxHashSet<_> = other.iter().map(|port| (&port.name, &port.text)).collect();
        own.iter().filter(|port| !other.contains(&(&port.name, &port.text))).cloned().collect()
    };
    Some([(&old, &new), (&new, &old)].map(own))
}

struct Replay<'p, 'a> {
    programs: &'p Programs<'a>,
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
        for step in Choices::new(self.programs, forecast, later).steps(&forecast.step) {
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
                && look_alike(self.programs, &reports) != is_last
                && deep(|| self.follow(&next, later, budget))?
            {
                let lenient = simulators.iter().any(|simulator| simulator.check(&step).is_err());
                self.found.push((Step { lenient, ..step }, reports));
                return Ok(true);
            }
        }
        Ok(false)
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

/// Whether both steps have the same events, of leaves of one type and ports, and the same end.
fn look_alike(programs: &Programs<'_>, reports: &[Report; 2]) -> bool {
    let [old, new] = [0, 1].map(|side| {
        let program = &programs.sides[side];
        reports[side].events.iter().map(move |event| {
            let leaf = program.machine.instance_tree().get(event.node);
            match leaf.call().filter(|call| call.formula.is_none()) {
                Some(_) => (event.kind, program.identities.node(leaf).call),
                None => (event.kind, event.name.to_string()),
            }
        })
    });
    let both_stop = reports.iter().all(|report| !report.outcome.goes_on());
    old.eq(new) && (both_stop || reports[0].outcome == reports[1].outcome)
}
