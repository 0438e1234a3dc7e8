//! All that a node asks of the world outside the tree's state.

use std::sync::Arc;
use std::time::Duration;

use dstruct_model::Name;

use crate::data::Computation;
use crate::key::KeyId;

/// A question, whose answer is a small number.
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
    /// The value of an expression. It is no question to the outside, since it follows from the key
    /// slots. But it is asked as one, so that a search that does not know those can take each answer.
    Compute(Arc<Computation>),
    /// What a node of unknown behaviour does.
    Unknown(Choice),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Period {
    Fixed(Duration),
    /// As many milliseconds as the key on this port holds when the timer starts.
    Key(&'static str, KeyId),
    /// It depends on a key in another way, or on the robot's speed.
    Varying,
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
        matches!(self, Source::Compute(_) | Source::Signal(_) | Source::RunsAgain)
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
