//! Every run of a small tree, found by giving the simulator every step in every state.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use dstruct_machine::{KeyId, Machine};
use dstruct_model::Event;
use dstruct_sim::{Outcome, Report, Simulator, Step};
use dstruct_tree::InstanceId;
use fastrand::Rng;

use super::steps::{MAX_STEPS, all_steps};

/// An atom about a node, or else the condition `a`.
pub(super) struct Literal {
    atom: Option<(Event, String)>,
    is_negated: bool,
}

/// The value of each literal in one step.
pub(super) type Moment = [bool; 3];

pub(super) struct Runs {
    /// By state. Runs start in the first.
    pub(super) edges: Vec<Vec<(Moment, usize)>>,
    pub(super) can_throw: bool,
}

/// When the host halts the tree.
#[derive(Clone, Copy)]
pub(super) struct Host {
    pub(super) halts_after_goal: bool,
    pub(super) cancels: bool,
}

impl Host {
    pub(super) fn halts_after(self, report: &Report) -> bool {
        self.halts_after_goal && matches!(report.outcome, Outcome::Finished(_) | Outcome::Skipped)
    }
}

/// A tick and the halt after it, as one step.
pub(super) fn joined(tick: &Report, halt: Report) -> Report {
    Report { trace: [&tick.trace[..], &halt.trace].concat(), ..halt }
}

impl Literal {
    pub(super) fn random(rng: &mut Rng, nodes: &[String]) -> Literal {
        let atom = (Event::ALL[rng.usize(..6)], nodes[rng.usize(..nodes.len())].clone());
        Literal { atom: Some(atom).filter(|_| rng.u8(..8) > 0), is_negated: rng.u8(..3) == 0 }
    }

    pub(super) fn holds(&self, after: &Simulator, step: &Step, report: &Report) -> bool {
        let Some((event, name)) = &self.atom else {
            return step.truths.contains("a") != self.is_negated;
        };
        let node = if name == "T" { InstanceId::ROOT } else { after.names().nodes(name)[0] };
        let activity = report.activity(after.machine().nodes().len())[node.index()];
        let holds = match event {
            Event::Ticked => activity.ticked,
            Event::Started => activity.started,
            Event::Succeeded => activity.succeeded,
            Event::Failed => activity.failed,
            Event::Halted => activity.halted,
            Event::Running => after.is_running(node),
        };
        holds != self.is_negated
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let atom = self
            .atom
            .as_ref()
            .map_or("a".into(), |(event, node)| format!("{}({node})", event.word()));
        write!(f, "{}{atom}", if self.is_negated { "!" } else { "" })
    }
}

/// All that decides how a tree goes on. The host sets `h` anew in each step.
pub(super) fn state(simulator: &Simulator) -> (Vec<u32>, String) {
    let keys: Vec<_> = simulator.keys().filter(|(entry, _)| entry.name != "h").collect();
    let slots =
        simulator.machine().keys().iter().enumerate().filter(|(_, key)| key.owner.is_some());
    let counters =
        Vec::from_iter(slots.map(|(at, _)| simulator.blackboard().value(KeyId::new(at))));
    (simulator.values().to_vec(), format!("{keys:?} {counters:?}"))
}

impl Runs {
    /// `None` if there are too many.
    pub(super) fn search(machine: &Machine, host: Host, literals: &[Literal; 3]) -> Option<Runs> {
        // Each has whether the host may halt the tree next.
        let mut states = vec![(Simulator::new(machine), false)];
        let mut numbers = BTreeMap::from([((state(&states[0].0), false), 0)]);
        let (mut runs, mut spent) = (Runs { edges: Vec::new(), can_throw: false }, 0);
        while let Some((from, may_halt)) = states.get(runs.edges.len()) {
            let mut steps = if *may_halt { all_steps(from, true)? } else { Vec::new() };
            for (step, report, after) in all_steps(from, false)? {
                if !host.halts_after(&report) {
                    steps.push((step, report, after));
                    continue;
                }
                let halts = all_steps(&after, true)?.into_iter();
                let halts = halts.filter(|(halt, ..)| halt.truths == step.truths);
                steps.extend(
                    halts.map(|(_, halt, after)| (step.clone(), joined(&report, halt), after)),
                );
            }
            spent += steps.len();
            if steps.iter().any(|(_, report, _)| !report.outcome.goes_on()) {
                return Some(Runs { edges: Vec::new(), can_throw: true });
            } else if spent > MAX_STEPS {
                return None;
            }
            let own = steps.into_iter().map(|(step, report, after)| {
                let moment = literals.each_ref().map(|it| it.holds(&after, &step, &report));
                let may_halt = host.cancels && report.outcome != Outcome::Halted;
                let to = *numbers.entry((state(&after), may_halt)).or_insert(states.len());
                states.extend((to == states.len()).then_some((after, may_halt)));
                (moment, to)
            });
            runs.edges.push(own.collect::<BTreeSet<_>>().into_iter().collect());
        }
        Some(runs)
    }

    /// The states from which a run goes on for ever by steps that are `allowed`, with ones that
    /// are `fair` again and again.
    pub(super) fn lasting(
        &self,
        allowed: impl Fn(&Moment) -> bool,
        fair: impl Fn(&Moment) -> bool,
    ) -> Vec<bool> {
        let settle = |mut set: Vec<bool>, next: &dyn Fn(&[bool]) -> Vec<bool>| loop {
            let new = next(&set);
            if new == std::mem::replace(&mut set, new.clone()) {
                break set;
            }
        };
        settle(vec![true; self.edges.len()], &|outer| {
            settle(vec![false; self.edges.len()], &|inner| {
                let leads_on = |(it, to): &(Moment, usize)| {
                    allowed(it) && (inner[*to] || fair(it) && outer[*to])
                };
                self.edges.iter().map(|edges| edges.iter().any(leads_on)).collect()
            })
        })
    }
}
