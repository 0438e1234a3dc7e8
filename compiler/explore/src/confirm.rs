//! Makes a run of the explorer a real one, or finds that it cannot.
//!
//! The explorer may have chosen answers to scripts and ports freely. A real run has values instead:
//! those that the host gives its keys, and those that nodes write to their output ports. This
//! module simulates the run, finds the first answer that differs from the plan, and tries values for
//! what that answer depends on. It keeps any that get further, until the simulator follows the whole
//! plan. The search is bounded, so it may miss values that exist, but what it confirms is true.

mod sources;

use std::collections::BTreeSet;

use dstruct_model::{Budget, Name};
use dstruct_tree::script::Assign;
use dstruct_tree::{InstanceId, Scalar};
use indexmap::IndexSet;

pub use self::sources::values_to_try;
use self::sources::{Source, Sources};
use crate::explorer::{Choices, Trust};
use crate::keys::Stores;
use dstruct_machine::{KeyAccess, KeyId, KeyUse, Machine, Status};
use dstruct_sim::{Happening, Outcome, Report, Simulator, Step};

/// The budget for trying values on one run. Each try costs the tree's nodes times the run's steps.
const MAX_WORK: u64 = 2_000_000;

/// The most choices of values that are tried together for one wrong answer.
const MAX_CHOICES: usize = 4096;

/// How often a loop is simulated before it must have come back to where it was.
const MAX_LAPS: usize = 4;

/// A run that the simulator could not be made to follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unconfirmed {
    /// The keys on which the first wrong answer depends.
    pub keys: Vec<KeyId>,
}

/// Gives the steps of `plan` the values that make the simulator follow it, and takes away their
/// assumed answers to scripts and ports. The steps from `loop_start` on repeat for ever.
/// `stores` are those of the explorer that made the plan.
///
/// # Errors
/// If no such values were found. The steps then have the values that got furthest, and keep their
/// assumed answers.
pub fn confirm(
    machine: &Machine,
    stores: &Stores<'_>,
    plan: &mut [Choices<'_>],
    loop_start: usize,
) -> Result<(), Unconfirmed> {
    let (start, sources) = (Simulator::new(machine), Sources::new(machine, stores));
    let mut steps: Vec<Step> = plan.iter().map(|it| without_answers(&start, &it.step)).collect();
    for (key, source) in sources.of_host(start.names()) {
        if !source.is_set(&start, &steps[0]) {
            source.set(&start, &mut steps[0], sources.first_value(key));
        }
    }
    let (unsure, budget) = (unsure_keys(machine, plan, loop_start), Budget::steps(MAX_WORK));
    let mut search = Search { start, sources, plan, loop_start, unsure, budget };
    let stuck = search.run(&mut steps);
    let keys = stuck.map(|stuck| Vec::from_iter(stuck.blame.keys));
    let start = search.start;
    for (choices, step) in plan.iter_mut().zip(steps) {
        let planned = std::mem::replace(&mut choices.step, step);
        match keys {
            Some(_) => choices.step.assume = planned.assume,
            None => choices.halt = choices.halt.as_ref().map(|it| without_answers(&start, it)),
        }
    }
    keys.map_or(Ok(()), |keys| Err(Unconfirmed { keys }))
}

/// The keys of the outermost blackboard that a node's scripts and ports need, and that have no
/// value although the host could have given them one. If there are any, the keys that the engine reads
/// and no node writes follow them, since each would be the next to throw.
pub fn unset_keys(simulator: &Simulator, node: InstanceId) -> Vec<Name> {
    let (machine, uses) = (simulator.machine(), simulator.machine().key_uses());
    let needs_value =
        |it: &&KeyUse| it.access.reads() || matches!(it.access, KeyAccess::Assign(Assign::Set, _));
    let is_unset = |&key: &KeyId| {
        machine.key(key).entry.subtree.is_none() && simulator.blackboard().value(key).is_none()
    };
    let mut unset: IndexSet<KeyId> =
        uses.at(node).iter().filter(needs_value).map(|it| it.key).filter(is_unset).collect();
    if !unset.is_empty() {
        let is_only_read =
            |&key: &KeyId| uses.is_read(key) && !uses.of_key(key).any(|it| it.access.writes());
        unset.extend(
            (0..machine.keys().len()).map(KeyId::new).filter(is_only_read).filter(is_unset),
        );
    }
    unset.into_iter().map(|key| machine.key(key).name().clone()).collect()
}

/// A node of unknown behaviour keeps its answers, since nothing else decides what it does.
fn without_answers(simulator: &Simulator, step: &Step) -> Step {
    let is_unknown = |&node: &InstanceId| simulator.machine().is_unknown(node);
    let mut step = step.clone();
    step.assume.retain(|name, _| simulator.names().nodes(name).iter().any(is_unknown));
    step
}

/// The keys that must come back to their values for the loop to repeat. The explorer has shown that
/// it does, whatever any other holds, since it made no guess on which that depends.
fn unsure_keys(machine: &Machine, plan: &[Choices<'_>], loop_start: usize) -> BTreeSet<KeyId> {
    let (uses, lap) = (machine.key_uses(), &plan[loop_start..]);
    let guessed: BTreeSet<KeyId> = plan.iter().flat_map(|it| &it.guessed).copied().collect();
    let askers: BTreeSet<_> = lap.iter().flat_map(|it| &it.answers).map(|it| it.0).collect();
    let watched = lap.iter().take(1).flat_map(|it| &it.held).map(|it| uses.behind(vec![it.0]));
    let groups = askers.into_iter().map(|node| uses.behind_nodes(&[node])).chain(watched);
    groups.filter(|keys| !keys.is_disjoint(&guessed)).flatten().collect()
}

/// Whether two simulators have their nodes in one state, and these keys equal.
fn are_alike(a: &Simulator, b: &Simulator, keys: &BTreeSet<KeyId>) -> bool {
    a.values() == b.values()
        && keys.iter().all(|&key| a.blackboard().value(key) == b.blackboard().value(key))
}

struct Search<'a, 'm> {
    start: Simulator,
    sources: Sources<'a>,
    plan: &'a [Choices<'m>],
    loop_start: usize,
    /// See [`unsure_keys`].
    unsure: BTreeSet<KeyId>,
    budget: Budget<'a>,
}

/// Where the simulator left the plan.
struct Stuck {
    /// How many steps went as planned, and then how many answers.
    progress: (usize, usize),
    blame: Blame,
    /// The place in the plan of each step that was simulated, with the nodes that it ran.
    history: Vec<(usize, Vec<InstanceId>)>,
}

#[derive(Default)]
struct Blame {
    /// The nodes whose answers were wrong.
    nodes: Vec<InstanceId>,
    /// The keys on which that depends, or which hold the wrong values.
    keys: BTreeSet<KeyId>,
}

/// A step in which a source could give a key another value.
#[derive(Clone)]
struct Opening {
    position: usize,
    key: KeyId,
    source: Source,
}

impl Search<'_, '_> {
    /// Improves `steps` until they follow the plan, or else gives where they leave it.
    fn run(&mut self, steps: &mut Vec<Step>) -> Option<Stuck> {
        let mut stuck = self.simulate(steps)?;
        loop {
            // The values of watched keys were chosen to suit the claim, so they change last.
            let openings = self.openings(&stuck);
            let mut unwatched = openings.clone();
            unwatched.retain(|opening| {
                let is_watched = self.plan[0].held.iter().any(|it| it.0 == opening.key);
                !is_watched || !matches!(opening.source, Source::Host(_))
            });
            let first = (unwatched.len() < openings.len()).then_some(unwatched);
            let mut choices = first.into_iter().chain([openings]);
            let Some((better, further)) =
                choices.find_map(|it| self.improve_any(steps, it, &stuck))
            else {
                return Some(stuck);
            };
            *steps = better;
            stuck = further?;
        }
    }

    /// Tries the latest opening of each key together, and then each earlier one alone.
    fn improve_any(
        &mut self,
        steps: &[Step],
        openings: Vec<Opening>,
        stuck: &Stuck,
    ) -> Option<(Vec<Step>, Option<Stuck>)> {
        let mut keys = BTreeSet::new();
        let (latest, earlier): (Vec<_>, Vec<_>) =
            openings.into_iter().partition(|opening| keys.insert(opening.key));
        let mut groups = std::iter::once(&latest[..]).chain(earlier.chunks(1));
        groups.find_map(|group| self.improve(steps, group, stuck))
    }

    /// The steps and sources at which the keys to blame could get other values, the latest first.
    fn openings(&self, stuck: &Stuck) -> Vec<Opening> {
        let mut seen = BTreeSet::new();
        let steps = stuck.history.iter().rev().filter(|(position, _)| seen.insert(*position));
        let mut openings = Vec::new();
        for &(position, ref ran) in steps {
            for &key in &stuck.blame.keys {
                let sources = self.sources.of_key(key, ran, position == 0, self.start.names());
                openings.extend(sources.map(|source| Opening { position, key, source }));
            }
        }
        openings
    }

    /// Tries each choice of values for the openings, and gives the first steps that get further.
    fn improve(
        &mut self,
        steps: &[Step],
        openings: &[Opening],
        stuck: &Stuck,
    ) -> Option<(Vec<Step>, Option<Stuck>)> {
        let values = |opening: &Opening| -> Vec<Option<Scalar>> {
            let values = self.sources.values(opening.key, &stuck.blame.nodes).into_iter().map(Some);
            // The host has set its keys before the first tick, but need not write them again.
            let may_skip = opening.position > 0 || !matches!(opening.source, Source::Host(_));
            may_skip.then_some(None).into_iter().chain(values).collect()
        };
        let values: Vec<_> = openings.iter().map(values).collect();
        let count = values.iter().fold(1_usize, |count, it| count.saturating_mul(it.len()));
        for mut number in 0..count.min(MAX_CHOICES) {
            let cost = (stuck.history.len() + steps.len()) * self.start.machine().nodes().len();
            self.budget.spend(cost).ok()?;
            let mut tried = steps.to_vec();
            for (opening, values) in openings.iter().zip(&values) {
                let value = values[number % values.len()].clone();
                opening.source.set(&self.start, &mut tried[opening.position], value);
                number /= values.len();
            }
            let found = self.simulate(&mut tried);
            if found.as_ref().is_none_or(|it| it.progress > stuck.progress) {
                return Some((tried, found));
            }
        }
        None
    }

    /// `None` if the simulator follows the plan for ever.
    fn simulate(&self, steps: &mut [Step]) -> Option<Stuck> {
        let (mut simulator, mut history) = (self.start.clone(), Vec::new());
        let (plan, mut positions) = (self.plan, 0..steps.len());
        let mut before_lap = None;
        for _ in 0..MAX_LAPS {
            for position in positions {
                if position == self.loop_start {
                    before_lap = Some(simulator.clone());
                }
                let (ran, wrong) = self.step(&mut simulator, &plan[position], &mut steps[position]);
                history.push((position, ran));
                if let Some((answers, blame)) = wrong {
                    return Some(Stuck { progress: (history.len(), answers), blame, history });
                }
            }
            // The explorer's own states show that a run without free answers repeats.
            let is_sure = plan.iter().all(|choices| choices.transition.trust < Trust::Free);
            let repeats = |before: &Simulator| are_alike(before, &simulator, &self.unsure);
            if is_sure || before_lap.as_ref().is_none_or(repeats) {
                return None;
            }
            positions = self.loop_start..steps.len();
        }
        let blame = Blame { nodes: Vec::new(), keys: self.unsure.clone() };
        Some(Stuck { progress: (history.len() + 1, 0), blame, history })
    }

    /// Takes one step. Gives the nodes that ran and, if it leaves the plan, how many answers were
    /// right and what is to blame.
    fn step(
        &self,
        simulator: &mut Simulator,
        planned: &Choices<'_>,
        step: &mut Step,
    ) -> (Vec<InstanceId>, Option<(usize, Blame)>) {
        let Some(mut report) = self.tick_with_outputs(simulator, step) else {
            return (Vec::new(), Some((0, Blame::default())));
        };
        if let Some(halt) = planned.halt.as_ref().filter(|_| report.outcome.goes_on())
            && let Ok(halted) = simulator.step(&without_answers(simulator, halt))
        {
            report.answers.extend(halted.answers);
            report.outcome = halted.outcome;
        }
        let began = |it: &&(_, Happening)| matches!(it.1, Happening::Started | Happening::Resumed);
        let ran = report.trace.iter().filter(began).map(|it| it.0).collect();
        let right = planned.answers.iter().zip(&report.answers).take_while(|(a, b)| a == b).count();
        let stopped = match report.outcome {
            Outcome::Threw { node, .. } | Outcome::Endless { node } => Some(node),
            _ => None,
        };
        let to_stop = planned.transition.end.stopped_at();
        // A throw that comes of a value we chose for a key of unknown type shows nothing.
        let is_invented = |node| planned.has_unsure_throw && self.sources.has_unknown_type(node);
        // Of a tick that does not end, the plan has only the first rounds.
        let is_endless = matches!(report.outcome, Outcome::Endless { .. });
        let is_right = right == planned.answers.len()
            && (right == report.answers.len() || is_endless)
            && stopped == to_stop
            && !stopped.is_some_and(is_invented);
        let uses = simulator.machine().key_uses();
        if !is_right {
            let blamed = planned.answers.get(right).map(|answer| answer.0).or(to_stop);
            let nodes = Vec::from_iter(blamed.into_iter().chain(stopped));
            return (ran, Some((right, Blame { keys: uses.behind_nodes(&nodes), nodes })));
        }
        // A throw may come after some of an expression's writes, which the plan does not have.
        let mut held = planned.held.iter().filter(|_| stopped.is_none()).enumerate();
        let wrong =
            held.find(|(_, (key, held))| !held.contains(simulator.blackboard().value(*key)));
        let blame = |key| Blame { nodes: Vec::new(), keys: uses.behind(vec![key]) };
        (ran, wrong.map(|(place, &(key, _))| (right + 1 + place, blame(key))))
    }

    /// A node that succeeds has written its outputs, so they get a value where the step has none.
    fn tick_with_outputs(&self, simulator: &mut Simulator, step: &mut Step) -> Option<Report> {
        loop {
            let before = self.sources.has_outputs().then(|| simulator.clone());
            let report = simulator.step(step).ok()?;
            let writers = report.trace.iter().filter(|&&(node, happening)| match happening {
                Happening::Returned(status) => status == Status::SUCCESS,
                Happening::Started | Happening::Resumed => simulator.machine().writes_first(node),
                _ => false,
            });
            let mut is_complete = true;
            for (key, source) in writers.flat_map(|it| self.sources.outputs_of(it.0)) {
                if !source.is_set(simulator, step) {
                    source.set(simulator, step, Some(self.sources.first_value(key)?));
                    is_complete = false;
                }
            }
            match before.filter(|_| !is_complete) {
                Some(before) => *simulator = before,
                None => return Some(report),
            }
        }
    }
}
