//! All that a node asks of the world outside the tree's state.

use std::sync::Arc;
use std::time::Duration;

use dstruct_model::Name;

/// A question. Ports and scripts are those of the instance that asks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub source: Source,
    /// The possible answers, in order. Yes is 1 and no is 0.
    pub values: Arc<[u32]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// Calls the user's action for a [`Status`](crate::Status): a `tick` if the node is running, else a `start`.
    /// It may give the labels for which a node above has an arc, and never skips.
    Action,
    /// The same call, of an action with a model. The model has just decided the status, so the
    /// answer is the one that [`Expr::Result`](crate::Expr::Result) holds already.
    Modelled,
    /// Whether an action that has finished runs again, although it was not reset. Only one of
    /// unknown timing is asked: a stateful action repeats its result, and any other leaf runs.
    RunsAgain,
    /// Checks the user's condition: yes or no. It is called even where only no is possible.
    Condition,
    /// Whether a condition or enum value of a formula is true. It has one value in a step. The
    /// checks that an action's model makes are no events, since the real action makes none.
    Atom { name: Name, is_event: bool },
    /// Whether this long has passed since the node's last [`Effect::Arm`](crate::Effect::Arm). A node has one timer.
    Timer(Period),
    /// Whether something has happened that the tree cannot see, such as `moved` or `pause`.
    Signal(&'static str),
    /// Whether the script in this argument is true. It may assign too.
    Test(&'static str),
    /// Something about a port whose value is on the blackboard.
    Port(&'static str, Reading),
    /// What a node of unknown behaviour does.
    Unknown(Choice),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Period {
    Fixed(Duration),
    /// As many milliseconds as this port's key holds when the timer starts.
    Port(&'static str),
    /// It depends on a key in another way, or on the robot's speed.
    Varying,
}

/// A node's *tally* is a count that is kept outside the state, since a key decides its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    /// Its truth, or this if it cannot be read.
    Flag(bool),
    Status,
    /// Whether its key holds a value.
    IsSet,
    IsZero,
    IsNegative,
    /// A number of children, where -1 is all of them.
    Threshold,
    /// A child's position, or the number of children if it is past the last.
    Position,
    /// The position of the first `case_N` that it equals, or else that of the last child.
    Case,
    /// Whether it is -1 or above the tally.
    AllowsMore,
    /// The same, of the value that `AllowsMore` last read.
    StillAllowsMore,
    /// Whether it was above the tally when `BelowTally` last read it.
    AboveTally,
    /// Whether it is below the tally. If it cannot be read, it is what it was last, or else 1.
    BelowTally,
    /// The same, of the value that `BelowTally` last read.
    StillBelowTally,
    /// Whether its queue has an item at the tally. If so, that is written to the port `value`.
    HasItem,
    /// Whether its entry was written since this node last asked.
    WasUpdated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// 0 to return, 1 to tick a child, 2 to reset one.
    Move,
    /// Which child.
    Child,
    /// Its [`Status`](crate::Status).
    Status,
}

impl Source {
    /// Whether a step gives its answer only indirectly, or once for all the times that it is asked.
    pub fn follows_from_step(&self) -> bool {
        matches!(self, Source::Test(_) | Source::Port(..) | Source::Signal(_) | Source::RunsAgain)
    }
}

impl Reading {
    pub fn uses_tally(self) -> bool {
        use Reading::*;
        matches!(
            self,
            AboveTally | AllowsMore | BelowTally | HasItem | StillAllowsMore | StillBelowTally
        )
    }
}

impl Input {
    pub fn yes_or_no(source: Source) -> Input {
        Input::up_to(source, 1)
    }

    pub fn up_to(source: Source, greatest: u32) -> Input {
        Input { source, values: (0..=greatest).collect() }
    }
}
