//! The limits that a user sets on a check, and the reasons why a check ends without an answer.

use std::time::Duration;

use dstruct_model::{Budget, Spent};

/// The BDD library numbers variables in 16 bits, and each bit of a state takes two.
pub(crate) const MAX_BITS: usize = 32_000;

/// Why a check ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("it ran out of time")]
    Time,
    #[error("it ran out of memory")]
    Memory,
    #[error("it needs more than {MAX_BITS} state variables")]
    Variables,
    #[error(
        "`refines` compares single states, which says nothing of an engine's ticks, of scripts, of values, or of atoms about nodes"
    )]
    Stateful,
    #[error("a bound of {0} steps is too large to count through")]
    Bound(u32),
    #[error("`next` relates the values of a key that has too many to go through")]
    Wide,
    #[error("it was cancelled")]
    Cancelled,
}

impl From<Spent> for Stop {
    fn from(spent: Spent) -> Stop {
        match spent {
            Spent::Steps | Spent::Time => Stop::Time,
            Spent::Memory => Stop::Memory,
            Spent::Cancelled => Stop::Cancelled,
        }
    }
}

pub(crate) type Bounded<T> = Result<T, Stop>;

/// What one check may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub time: Option<Duration>,
    /// In bytes, for decision diagrams and their caches, or for the states of a tree.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: None, memory: 2 << 30 }
    }
}

impl Limits {
    /// Starts the clock, and gives the budget of one check.
    pub fn budget(self, is_cancelled: &dyn Fn() -> bool) -> Budget<'_> {
        let budget = Budget::unlimited().with_memory(self.memory).until(is_cancelled);
        budget.with_time(self.time.unwrap_or(Duration::MAX))
    }
}
