//! Explores all runs of a machine, or of one of its subtrees. It knows the form, and no kind of node.
//!
//! An unmodelled action may answer each call differently, and a timer may elapse between any two
//! ticks. [`Conditions`] says which checks of a condition must agree.
//! A question to the blackboard is *free* where its answer depends on a value that is not known:
//! each answer is taken, and the transition is not exact.
//!
//! Three things keep it small. A node's code runs on all paths at once, and those that have become
//! equal are merged. What a subtree does from one of its states is worked out once. And states of a
//! subtree that a [`Watch`] cannot tell apart count as one, so a [`State`] stands for many: a
//! [`Walk`] finds the choices for the one that a run is really in.

mod ask;
mod conditions;
mod counters;
mod graph;
mod guards;
mod interpret;
mod keys;
mod observations;
mod path;
mod pool;
mod protocol;
mod summary;
mod walk;
mod watch;

use std::rc::Rc;

use dstruct_model::{Budget, Spent};
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::Keys;
use rustc_hash::FxHashMap;

pub use self::conditions::{Conditions, Test};
pub use self::graph::{Edge, Graph};
use self::guards::Guards;
use self::keys::Tracked;
use self::observations::Observations;
use self::path::{Link, Path};
use self::pool::{Cells, Pool};
pub use self::walk::{Choices, Walk};
pub use self::watch::{
    Atom, End, Fact, Interaction, InteractionKind, State, Transition, Trust, View, ViewId, Watch,
};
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
    tracked: Tracked<'a>,
    /// A node's state: its variables, and then the states of its children.
    cells: Cells,
    guards: Guards,
    observations: Observations,
    views: Pool<View>,
    /// What a node can do from a state and a blackboard.
    outcomes: FxHashMap<(InstanceId, Procedure, State), Rc<[Path]>>,
    /// For a state of a summarized node, the one that stands for it.
    representatives: FxHashMap<(InstanceId, u32), u32>,
    /// The running atoms that hold in a node's state.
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
        let keys = Keys::new(machine.instance_tree());
        let mut explorer = Explorer {
            machine,
            root,
            budget,
            allows_halts: watch.halts,
            halts_after_goal: watch.halts_after_goal,
            unites: watch.unites,
            max_count: watch.max_count,
            conditions: Conditions::new(machine, root, &keys, watch),
            tracked: Tracked::new(machine, root, keys, watch),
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

    /// With every node idle.
    pub fn start(&self) -> State {
        State { own: 0, board: 0 }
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
        let view = self
            .observations
            .view(observation, given.map(|it| self.conditions.literal(it)).collect());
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

    /// `held` paths are in use beside those that are stored.
    fn spend(&self, steps: usize, held: usize) -> Result<(), Spent> {
        self.budget.spend_holding(steps, || {
            // A table may be twice as large as it needs to be.
            let entries = self.outcomes.len() + self.representatives.len() + self.running.len();
            2 * (self.stored_paths + held + entries) * size_of::<Path>()
                + self.cells.bytes()
                + self.guards.bytes()
                + self.observations.bytes()
        })
    }
}
