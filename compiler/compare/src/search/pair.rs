//! The states of a search, and the moves between them.

use super::commands::Command;
use crate::blackboards::StateId;
use crate::environment::Environment;
use crate::steady::SteadyAnswers;
use crate::thread::Thread;

/// Both trees, paused, with all that they must go on agreeing about.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub threads: [Thread; 2],
    pub environment: Environment,
    pub steady: SteadyAnswers,
    pub keys: StateId,
}

/// How a pair was left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    Begin(Command),
    /// Both got this answer. A call's is a [shared](crate::interaction::Vocabulary::shared) status.
    /// Of two expressions it is the old tree's.
    Both(u32),
    One(usize, u32),
}

impl Move {
    pub(super) fn of(sides: &[usize], answer: u32) -> Move {
        if let [side] = *sides { Move::One(side, answer) } else { Move::Both(answer) }
    }
}
