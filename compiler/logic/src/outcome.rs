//! What deciding a problem gives.

use dstruct_engine::load_doubt::LoadDoubt;
use dstruct_machine::{Machine, Source};
use dstruct_model::{Formula, Label, Library, Name, Selection, State};
use dstruct_sim::Report;
use dstruct_tree::InstanceId;

use crate::Stop;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub verdict: Verdict,
    /// The actions without a model that took part. They may return anything and guarantee nothing.
    pub unmodelled: Vec<Name>,
    /// The host nodes that took part, each treated as an action without a model. In a problem about
    /// ticks, only those of unknown behaviour.
    pub hosts: Vec<Name>,
    /// Empty unless the search found no run.
    pub remarks: Vec<Remark>,
    /// For a `reaches` claim that holds, a shortest run that shows it. That is a counterexample to
    /// the claim that its formula is never true.
    pub witness: Option<Counterexample>,
}

impl Outcome {
    /// The run that it shows: a counterexample, a doubtful run or a witness.
    pub fn run(&self) -> Option<&Counterexample> {
        match &self.verdict {
            Verdict::Fails(run) => Some(run),
            Verdict::Unknown(Doubt::Run(run)) => Some(run),
            _ => self.witness.as_ref(),
        }
    }
}

/// Why a claim that holds may say less than it seems to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// This premise of an implication is never true.
    NeverHappens(Formula),
    /// The tree could make this atom true, but no run that meets these assumptions does.
    RuledOut { atom: Formula, by: Conflict },
}

impl From<Verdict> for Outcome {
    /// An outcome with nothing but a verdict, for one that does not come from a single search.
    fn from(verdict: Verdict) -> Outcome {
        let (unmodelled, hosts, remarks, witness) = Default::default();
        Outcome { verdict, unmodelled, hosts, remarks, witness }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails(Counterexample),
    /// A `reaches` claim fails.
    Unreached,
    /// The assumptions allow no run, or none of those in which some actions run together.
    Vacuous(Conflict),
    Unknown(Doubt),
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    Stopped(Stop),
    /// This run would break the claim, but it relies on answers to scripts or ports that no values
    /// of the keys were found to give.
    Run(Box<Counterexample>),
    /// The tree refers to subtrees of these IDs, which were not found.
    MissingSubtrees(Vec<Name>),
    /// The tree does not load, or takes a setting from the host as it does.
    Loading(LoadDoubt),
    /// The file names no release of Nav2, and those that fit it give these different verdicts.
    Releases(Vec<(Vec<Library>, Verdict)>),
    /// The claim holds only if these undeclared leaves are conditions. The formulas that make them
    /// so have nothing to do with the claim.
    Undeclared(Vec<Name>),
}

impl From<Stop> for Verdict {
    fn from(stop: Stop) -> Verdict {
        Verdict::Unknown(Doubt::Stopped(stop))
    }
}

impl Verdict {
    /// The verdict's name in JSON output.
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Fails(_) | Verdict::Unreached => "fails",
            Verdict::Vacuous(_) => "vacuous",
            Verdict::Unknown(_) => "unknown",
        }
    }
}

/// A run that breaks a claim. Its steps from `loop_start` on repeat for ever. No step repeats if
/// the last is a tick that does not end, or settles a `reaches` claim.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub violation: Violation,
    pub steps: Steps,
    pub loop_start: usize,
    /// The step at which it goes wrong, where one stands out.
    pub failing_step: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Steps {
    States(Vec<Step>),
    Ticks(Box<Ticks>),
}

/// A run of a tree with memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ticks {
    pub machine: Machine,
    pub steps: Vec<TickRecord>,
    /// The nodes that run for ever in this run, each with the `always` formula that would rule that
    /// out. No run that meets all of those formulas breaks this part of the claim.
    pub unending: Vec<(Name, Formula)>,
    /// For each action, the first time that it ran and its `ensures` did not come true.
    pub unapplied: Vec<Unapplied>,
    /// If the simulator could not be made to follow the run: the keys on which that depends.
    pub uncertain_keys: Vec<Name>,
    /// If the run ends in a throw: the keys that the node reads, and that nothing has set.
    pub unset_keys: Vec<Name>,
}

/// A conjunct of an action's `ensures` that did not apply in a step, since the action had finished
/// and another leaf was ticked after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unapplied {
    pub step: usize,
    pub action: Name,
    pub formula: Formula,
}

/// One step for the simulator. The halt after a goal has a record of its own, though formulas see it
/// as part of the tick before it.
#[derive(Clone, Debug, PartialEq)]
pub struct TickRecord {
    /// The step as the simulator takes it.
    pub input: dstruct_sim::Step,
    pub is_halt_after_goal: bool,
    /// The simulator's report of the step. In a doubtful run it is `None` once the simulator has
    /// gone another way.
    pub report: Option<Report>,
    /// How the conditions that the formulas mention have changed.
    pub changes: Vec<Change>,
    /// The variables, and the keys that the formulas name, that end the step with a new value. That
    /// is given as text, or is `None` if the key is not set.
    pub values: Vec<(Name, Option<String>)>,
    /// The true atoms about nodes in the broken part.
    pub atoms: Vec<Formula>,
    pub free: Vec<Free>,
}

/// Equality is total, because no step of a counterexample sets a key to NaN.
impl Eq for TickRecord {}

/// An answer that was chosen, where the real one depends on a key or on unknown code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Free {
    pub node: InstanceId,
    pub source: Source,
    pub answer: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub state: State,
    /// How the state differs from the previous one. For the first step, it describes the state
    /// itself.
    pub changes: Vec<Change>,
    /// What the subject selects.
    pub selection: Selection,
    /// The selected node's action.
    pub action: Name,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// A condition or an enum value becomes true or false.
    Truth(Name, bool),
    /// An unmodelled call returns a label, or runs.
    Return(Name, Option<Label>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    /// This part of the specification is false.
    Specification(Conjunct),
    /// The formula of a `reaches` claim is true.
    Reached,
    /// The last tick throws or never ends at the node of this name, which breaks any claim.
    Stop(Name),
    /// The subject and the original return different values in the first state. This is what the
    /// original selects there.
    Return(Selection),
    /// The original makes this selection in the first state, and this conjunct of its action's
    /// `ensures` is false.
    Guarantee(Selection, Conjunct),
}

/// A conjunct of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conjunct {
    /// The innermost spec that the conjunct comes from.
    pub spec: Option<Name>,
    pub formula: Formula,
}

/// Assumptions that no run meets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub assumptions: Vec<Assumption>,
    /// The enums of which the assumptions mention several values.
    pub enums: Vec<Name>,
    /// Whether some run meets them once any one is dropped. False if a limit ended the search.
    pub minimal: bool,
    /// If there are any, the assumptions conflict only in a step that runs all of these actions.
    pub together: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub origin: Origin,
    /// A conjunct of the formula written there.
    pub formula: Formula,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// An index into the world's `initially`.
    Initially(usize),
    /// An index into the world's `always`.
    Always(usize),
    /// An action that the subject selects.
    Ensures(Name),
}
