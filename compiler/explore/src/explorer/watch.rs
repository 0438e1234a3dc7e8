//! The explorer's interface: what a caller asks to observe, and the transitions that it gets.

use dstruct_model::Name;
use dstruct_tree::InstanceId;

use crate::keys::{Held, Precision};
use dstruct_machine::{KeyId, Source, Status};
use dstruct_sim::EventKind;

/// The less is watched, the more paths and states merge.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    pub atoms: Vec<Atom>,
    /// Conditions and enum values, none of them defined by a formula.
    pub conditions: Vec<Name>,
    /// The other conditions that formulas name, and that so have one value in each step.
    pub named: Vec<Name>,
    /// Whether equal calls give one answer throughout a step, as they do without an engine. The
    /// explorer's root must then be the tree's.
    pub answers_per_step: bool,
    /// Whether to list a step's [`Interaction`]s. No two sequences of answers then merge.
    pub interactions: bool,
    /// Whether a step may be `haltTree`.
    pub halts: bool,
    /// Whether `haltTree` is part of each step in which the root does not return running.
    pub halts_after_goal: bool,
    /// Whether it is enough to learn that some step shows an atom. Paths then merge whatever they
    /// show, so a view has the atoms of several.
    pub unites: bool,
    pub keys: Precision,
    /// Whether a condition that only one node checks may change within a step. That adds runs, but
    /// spares remembering its answers.
    pub loosens: bool,
    /// Whether to skip the summaries. They are worth their cost only if all states are visited.
    pub is_lazy: bool,
    /// A counter with a far higher limit is followed exactly only up to this value. After that it
    /// may jump to its limit at any time, or never.
    pub max_count: Option<u32>,
}

/// True in a step if the fact is true of any of the nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub fact: Fact,
    pub nodes: Vec<InstanceId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Ticked,
    Started,
    /// It ran, and returned this.
    Returned(Status),
    Halted,
    /// When the step ends.
    Running,
    /// It is the last leaf that ran. The test of a rule's guard counts as a leaf, and so does a
    /// host node that has returned, under [`Watch::answers_per_step`].
    LastLeaf,
    Yielded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    pub(super) own: u32,
    pub(super) store: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    /// It means nothing unless [`End::goes_on`].
    pub next: State,
    pub end: End,
    /// Whether the step is `haltTree`, and no tick.
    pub is_halt: bool,
    pub view: ViewId,
    pub trust: Trust,
}

/// How sure it is that a step can happen, from most to least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trust {
    #[default]
    Exact,
    /// It relies on what a node of unknown behaviour does, which is open.
    Open,
    /// It relies on a free answer to a script or a port.
    Free,
    /// It counts past [`Watch::max_count`], so the simulator may not follow it.
    Guessed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Returned(Status),
    /// The step was `haltTree`.
    Halted,
    Threw(InstanceId),
    /// No choice leaves this node's loop.
    Endless(InstanceId),
}

impl End {
    pub fn goes_on(self) -> bool {
        self.stopped_at().is_none()
    }

    /// The node at which the step throws or never ends.
    pub fn stopped_at(self) -> Option<InstanceId> {
        match self {
            End::Threw(node) | End::Endless(node) => Some(node),
            End::Returned(_) | End::Halted => None,
        }
    }
}

/// Equal views of one explorer have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ViewId(pub(super) u32);

/// What is seen of one step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct View {
    /// The true ones, as sorted indexes into [`Watch::atoms`].
    pub atoms: Vec<u32>,
    /// What the step needs of the watched conditions. An enum appears as its true value.
    pub given: Vec<(Name, bool)>,
    pub interactions: Vec<Interaction>,
    /// What each [watched](Precision::watching) key holds when the step ends or throws.
    pub held: Vec<(KeyId, Held)>,
    /// The same before the step, if that may be the first, for the keys that are watched then.
    pub held_at_start: Vec<(KeyId, Held)>,
    /// Whether it is no step, but stands for the time after one that did not end.
    pub is_after_stop: bool,
}

/// An event of the simulator, or a question that was left open.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interaction {
    pub node: InstanceId,
    pub kind: InteractionKind,
    /// As [`Input::values`](dstruct_machine::Input::values) has it; 0 for a halt.
    pub answer: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum InteractionKind {
    /// A call of the user's leaf.
    Leaf(EventKind),
    /// The check of a condition in a formula.
    Atom(Name),
    /// A timer, a signal or a free answer.
    Input(Source),
}
