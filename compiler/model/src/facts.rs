//! What is known of a library's node without running its code.
//!
//! The engine states each node's [`Facts`] next to its code, and a resolved [`Call`](crate::Call)
//! carries them. So no other crate needs to know a node by its name.

use crate::{Arity, Library, Release};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Facts {
    pub children: Arity,
    /// Whether it counts its children as the tree is loaded. Other nodes do so at their first tick.
    pub counts_children_at_load: bool,
    pub flow: Flow,
    pub memory: Memory,
    pub purpose: Purpose,
    /// The ports that mean more than their declarations say. A leaf cannot do without the first.
    pub ports: &'static [(&'static str, PortRole)],
    /// The releases of version 4 from this one on all have the node, and tick it alike.
    pub unchanged_since: Release,
    /// Whether it reads Nav2's `goal` and `goals` from its own blackboard, unless ports give them.
    pub watches_goal: bool,
}

/// How a node passes control among its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Flow {
    /// It reaches a child, and its own success, only once every earlier child has succeeded or
    /// skipped.
    Sequence,
    /// The same for failure.
    Fallback,
    /// A fallback that starts after the child at which it last stopped.
    Rotation,
    /// It succeeds only if its first child does, and ticks the second when the first has failed.
    Recovery,
    /// Its first child is a test, which picks one of the others.
    Conditional,
    /// A [`PortRole::Selector`] picks the child.
    Switch,
    Inverter,
    /// It stands for another tree, which is its one child, and returns what that does.
    Subtree,
    /// It succeeds only if its one child does, but may fail by itself.
    NeedsSuccess,
    /// Nothing is promised.
    #[default]
    Other,
}

/// What a node with children keeps between ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Memory {
    None,
    /// Only which child is running. It resumes there, and otherwise ticks as the node of the same
    /// [`Flow`] without memory.
    RunningChild,
    /// Its place, even after a failure.
    Place,
    /// Anything else, or it is not known.
    #[default]
    Other,
}

/// What a node is there for, where a lint needs to know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// To run its child again after a failure.
    Retry,
    /// To hold its child back on some ticks.
    Throttle,
    /// To halt a child that runs for too long, or once the others have decided the result.
    Interrupt,
    /// To let time pass, anew each time that it starts.
    Wait,
    #[default]
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PortRole {
    /// A script that is run for its assignments.
    Script,
    /// A script whose value is tested.
    Test,
    /// The name of the key to write, without braces.
    KeyToWrite,
    /// The name of the key to remove, without braces.
    KeyToRemove,
    /// The name of a key whose updates the node waits for, with or without braces.
    KeyToWatch,
    /// The literal to store in the [`PortRole::KeyToWrite`], or the key to copy there.
    ValueToWrite,
    /// A list such as `1;2;3`, or a key whose items the node uses up.
    Queue(QueueItem),
    /// The value that is compared with the ports `case_1`, `case_2` and so on.
    Selector,
    /// A value that is read as this type and compared with another. The port itself has no type.
    Compared(QueueItem),
    /// How many children must succeed.
    SuccessThreshold,
    /// How many children must fail.
    FailureThreshold,
    /// How long the node waits.
    Duration,
    /// A limit, rate or distance that is of use only above zero.
    Positive(AtZero),
    /// A setting that this release of Nav2 reads only once, as the tree is loaded.
    ReadAtLoadIn(Library),
}

/// What a node does when a [`PortRole::Positive`] is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtZero {
    /// It lets its child run for ever.
    NoLimit,
    /// It holds its child back for ever, once that has succeeded.
    NeverAgain,
    /// It never holds its child back.
    AlwaysDue,
    /// It throws as it is built.
    Refused,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum QueueItem {
    Int,
    Bool,
    Double,
    String,
}

impl Facts {
    /// Those of a user's node, of which nothing is promised.
    pub const UNKNOWN: Facts = Facts {
        children: Arity::at_least(0),
        counts_children_at_load: false,
        flow: Flow::Other,
        memory: Memory::Other,
        purpose: Purpose::Other,
        ports: &[],
        unchanged_since: Release::V4_8,
        watches_goal: false,
    };

    /// Whether it is exactly `->`, `?` or `!`. WhileDoElse is not `if`: it does not reset its test.
    pub fn is_operator(&self) -> bool {
        self.memory == Memory::None
            && matches!(self.flow, Flow::Sequence | Flow::Fallback | Flow::Inverter)
    }

    pub fn role(&self, port: &str) -> Option<PortRole> {
        self.ports.iter().find(|(name, _)| *name == port).map(|&(_, role)| role)
    }
}
