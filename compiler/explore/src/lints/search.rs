//! Visits the steps of all runs, within one budget for a whole tree.

use std::ops::ControlFlow;

use dstruct_model::{Budget, Spent};
use dstruct_tree::InstanceId;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::explorer::{Atom, Explorer, Fact, State, Transition, Watch};
use crate::keys::Precision;
use dstruct_machine::Machine;

/// What setting up an explorer is taken to cost for each node of the tree.
const STEPS_TO_START: usize = 8;

pub(super) struct Search<'a> {
    pub(super) machine: &'a Machine,
    keys: Precision,
    budget: Budget<'a>,
    pub(super) is_complete: bool,
}

/// One step of a run.
pub(super) struct Seen<'a> {
    pub(super) from: State,
    pub(super) transition: Transition,
    /// Sorted indexes into the watched atoms.
    pub(super) atoms: &'a [u32],
}

impl Seen<'_> {
    pub(super) fn has(&self, atom: usize) -> bool {
        self.atoms.binary_search(&(atom as u32)).is_ok()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    SawAll,
    /// The visitor had seen enough.
    Stopped,
    OutOfSteps,
}

pub(super) fn atom(fact: Fact, nodes: impl IntoIterator<Item = InstanceId>) -> Atom {
    Atom { fact, nodes: nodes.into_iter().collect() }
}

impl<'a> Search<'a> {
    pub(super) fn new(machine: &'a Machine, keys: Precision, budget: Budget<'a>) -> Self {
        Search { machine, keys, budget, is_complete: true }
    }

    /// Whether `holds` is true of every step of every run of the subtree at `root`.
    pub(super) fn always(
        &mut self,
        root: InstanceId,
        atoms: Vec<Atom>,
        mut holds: impl FnMut(Seen<'_>) -> bool,
    ) -> bool {
        let visit = |seen: Seen<'_>| match holds(seen) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let watch = Watch { atoms, is_lazy: true, ..Watch::default() };
        let ending = self.run(root, watch, u64::MAX, visit);
        self.is_complete &= ending != Ending::OutOfSteps;
        ending == Ending::SawAll
    }

    /// Visits shorter runs first. It may use half of the steps that are left, up to `most_steps`.
    pub(super) fn run(
        &mut self,
        root: InstanceId,
        watch: Watch,
        most_steps: u64,
        mut visit: impl FnMut(Seen<'_>) -> ControlFlow<()>,
    ) -> Ending {
        if !self.budget.try_spend(STEPS_TO_START * self.machine.nodes().len()) {
            return Ending::OutOfSteps;
        }
        let watch = Watch { keys: self.keys.clone(), loosens: true, ..watch };
        let mut search = || -> Result<Ending, Spent> {
            let share = self.budget.share(most_steps.min(self.budget.remaining() / 2));
            let mut explorer = Explorer::new(self.machine, root, &watch, share)?;
            let mut states = IndexSet::<_, FxBuildHasher>::from_iter([explorer.start()]);
            let mut next = 0;
            while let Some(&from) = states.get_index(next) {
                for transition in explorer.successors(from)? {
                    let atoms = &explorer.view(transition.view).atoms;
                    if visit(Seen { from, transition, atoms }).is_break() {
                        return Ok(Ending::Stopped);
                    }
                    states.extend(transition.end.goes_on().then_some(transition.next));
                }
                next += 1;
            }
            Ok(Ending::SawAll)
        };
        search().unwrap_or(Ending::OutOfSteps)
    }
}
