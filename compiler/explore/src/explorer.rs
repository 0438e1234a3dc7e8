//! Finds all runs of a machine, or of one of its subtrees. It knows the IR, and no node type.
//!
//! # An example
//!
//! Take this tree, and a claim that mentions only `ok` and `running(Dock)`:
//!
//! ```text
//! ReactiveSequence { ok, Sequence { Plan, Drive, Dock } }
//! ```
//!
//! The simulator would follow one way through a tick. The explorer follows all of them at once: it
//! runs each statement on a set of [`Path`]s. A path holds the node's state, the last result, what
//! the claim could observe so far, and a *guard*, which says what the conditions must have been.
//! A question splits each path into one for every answer. Ticking the idle Sequence gives:
//!
//! | Plan | Drive | Dock | result | next state |
//! | --- | --- | --- | --- | --- |
//! | runs | | | running | at Plan |
//! | succeeds | runs | | running | at Drive |
//! | succeeds | succeeds | runs | running | at Dock |
//! | succeeds | succeeds | succeeds | success | idle |
//! | fails, or a later one does | | | failure | idle |
//!
//! Three things keep this from growing exponentially with the tree.
//!
//! **Equal paths merge.** The last row stands for three ways to fail. They end in one state with
//! one result, and the claim cannot tell them apart, so only one of them goes on. The less a
//! [`Watch`] asks to observe, the more paths merge.
//!
//! **A subtree's outcomes are found once.** The table depends on the Sequence's state and on the
//! keys that it uses, but not on its parent. So it is stored, and each tick from that state looks
//! it up. Conditions do not spoil this, because an outcome carries its own guard. The leaf `ok` has
//! the outcomes "success, if `ok`" and "failure, if not `ok`". The parent joins such a guard to that
//! of its own path, and drops the outcome if the two contradict each other. Once the last check of
//! a condition is behind it, the condition leaves the guard, unless the claim names it.
//!
//! **States that behave alike count as one.** The claim mentions neither Plan nor Drive. From "at
//! Plan" and from "at Drive", the Sequence can return the same statuses, show the same atoms, and go
//! on to states that are alike again. So one *representative* stands for both. This is done for
//! each subtree before the search, from the leaves up (`summary.rs`), and it leaves the Sequence
//! three states, however many actions come before Dock.
//!
//! The root's outcomes are the [`Transition`]s of a step, and [`Graph`] collects those of all
//! reachable states. A path through that graph no longer says which action failed, or whether the
//! Sequence is at Plan or at Drive. To make a counterexample, a [`Walk`] keeps the real state of
//! every node, and runs the code again to find answers that give each transition.
//!
//! # What is left open
//!
//! An unmodelled action may answer each call differently, and a timer may elapse between any two
//! ticks. [`Conditions`] says which checks of a condition must agree. A question to the blackboard
//! is *free* where its answer depends on a value that is not known. Every answer is then taken, and
//! the transition's [`Trust`] says that the real tree may not be able to take it.

mod ask;
mod conditions;
mod counters;
mod graph;
mod guards;
mod interpret;
mod observations;
mod path;
mod protocol;
mod summary;
mod values;
mod walk;
mod watch;

use std::rc::Rc;

use dstruct_model::{Budget, Spent};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

pub use self::conditions::{Conditions, Test};
pub use self::graph::{Edge, Graph};
use self::guards::Guards;
use self::observations::Observations;
use self::path::{Link, Path};
pub use self::walk::{Choices, Walk};
pub use self::watch::{
    Atom, End, Fact, Interaction, InteractionKind, State, Transition, Trust, View, ViewId, Watch,
};
use crate::keys::Stores;
use crate::pool::{Cells, Pool};
use dstruct_machine::{Machine, Procedure, Status};

pub struct Explorer<'a> {
    machine: &'a Machine,
    root: InstanceId,
    budget: Budget<'a>,
    allows_halts: bool,
    halts_after_goal: bool,
    unites: bool,
    max_count: Option<u32>,
    conditions: Conditions,
    stores: Stores<'a>,
    /// A node's state: its variables, and then the states of its children.
    cells: Cells,
    guards: Guards,
    observations: Observations,
    views: Pool<View>,
    /// All the ways in which a procedure of a node can end, from a state and a blackboard.
    outcomes: FxHashMap<(InstanceId, Procedure, State), Rc<[Path]>>,
    /// Maps a state of a summarized node to its representative, where that is another state.
    representatives: FxHashMap<(InstanceId, u32), u32>,
    /// Maps a node's state to the observation of the `running` atoms that are true in it.
    running: FxHashMap<(InstanceId, u32), u32>,
    /// The choices behind paths. They are kept only while a walk takes a step.
    links: Option<Vec<(u32, Link<'a>)>>,
    stored_paths: usize,
}

impl<'a> Explorer<'a> {
    /// A step ticks `root` as if it were the whole tree.
    pub fn new(
        machine: &'a Machine,
        root: InstanceId,
        watch: &Watch,
        budget: Budget<'a>,
    ) -> Result<Explorer<'a>, Spent> {
        let mut explorer = Explorer {
            machine,
            root,
            budget,
            allows_halts: watch.halts,
            halts_after_goal: watch.halts_after_goal,
            unites: watch.unites,
            max_count: watch.max_count,
            conditions: Conditions::new(machine, root, watch),
            stores: Stores::new(machine, root, &watch.keys),
            cells: Cells::default(),
            guards: Guards::default(),
            observations: Observations::new(watch),
            views: Pool::default(),
            outcomes: FxHashMap::default(),
            representatives: FxHashMap::default(),
            running: FxHashMap::default(),
            links: None,
            stored_paths: 0,
        };
        if watch.loosens {
            explorer.conditions.loosen();
        }
        if !watch.interactions && !watch.is_lazy {
            explorer.summarize()?;
        }
        Ok(explorer)
    }

    pub fn machine(&self) -> &'a Machine {
        self.machine
    }

    pub fn stores(&self) -> &Stores<'a> {
        &self.stores
    }

    /// The state in which every node is idle.
    pub fn start(&self) -> State {
        State { own: 0, store: 0 }
    }

    /// All that one step can do. Transitions that differ only in the watched conditions are joined.
    pub fn successors(&mut self, state: State) -> Result<Vec<Transition>, Spent> {
        let mut transitions = Vec::new();
        for procedure in self.host_calls() {
            for path in self.evaluate(self.root, procedure, state)? {
                transitions.push(self.transition(procedure, &path));
            }
        }
        Ok(transitions)
    }

    pub fn view(&self, id: ViewId) -> &View {
        &self.views[id.0]
    }

    /// The procedures of the root that a step may be.
    fn host_calls(&self) -> impl Iterator<Item = Procedure> + use<> {
        let step = if self.halts_after_goal { Procedure::StepWithHalt } else { Procedure::Step };
        [step].into_iter().chain(self.allows_halts.then_some(Procedure::HaltTree))
    }

    fn transition(&mut self, procedure: Procedure, path: &Path) -> Transition {
        let running = self.running_atoms(self.root, path.own);
        let observation = self.observations.then(path.observation, running);
        let given = self.guards.required(path.guard);
        let given = given.map(|it| self.conditions.literal(it)).collect();
        let view = self.observations.view(observation, given, &self.stores);
        Transition {
            next: path.state(),
            end: match (path.stop(), procedure) {
                (Some(end), _) => end,
                (None, Procedure::HaltTree) => End::Halted,
                (None, _) => End::Returned(Status(path.result)),
            },
            is_halt: procedure == Procedure::HaltTree,
            view: ViewId(self.views.add(view)),
            trust: path.trust,
        }
    }

    /// Charges `steps` to the budget. `held` is the number of paths in use besides the stored ones.
    fn spend(&self, steps: usize, held: usize) -> Result<(), Spent> {
        self.budget.spend_holding(steps, || {
            // A table may be twice as large as it needs to be.
            let entries = self.outcomes.len() + self.representatives.len() + self.running.len();
            2 * (self.stored_paths + held + entries) * size_of::<Path>()
                + self.cells.bytes()
                + self.stores.bytes()
                + self.guards.bytes()
                + self.observations.bytes()
        })
    }
}
