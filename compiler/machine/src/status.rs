//! What a tick returns, and sets of such small numbers.

use std::ops::{BitAnd, BitOr};

use dstruct_model::Label;

/// What a tick returns. It is never 0, so a variable can hold "none yet" or a status.
/// [`Machine::label`](crate::Machine::label) names those after `SKIPPED`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Status(pub u32);

impl Status {
    pub const RUNNING: Status = Status(1);
    pub const SUCCESS: Status = Status(2);
    pub const FAILURE: Status = Status(3);
    pub const SKIPPED: Status = Status(4);
    pub const FIRST_LABEL: Status = Status(5);

    /// `names` has the labels of a tree other than `s` and `f`, sorted.
    pub fn of_label(names: &[Label], label: &Label) -> Option<Status> {
        if label.is_boolean() {
            return Some(if *label == Label::SUCCESS { Status::SUCCESS } else { Status::FAILURE });
        }
        names.binary_search(label).ok().map(|index| Status(Status::FIRST_LABEL.0 + index as u32))
    }

    /// The status that has this name in the engine. `IDLE` is none, since no node may return it.
    pub fn named(name: &str) -> Option<Status> {
        match name {
            "RUNNING" => Some(Status::RUNNING),
            "SUCCESS" => Some(Status::SUCCESS),
            "FAILURE" => Some(Status::FAILURE),
            "SKIPPED" => Some(Status::SKIPPED),
            _ => None,
        }
    }

    pub fn is_finished(self) -> bool {
        self != Status::RUNNING && self != Status::SKIPPED
    }
}

/// A set of small numbers, as bits. All numbers from [`Values::LARGE`] on share the last bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(u64);

impl Values {
    pub const LARGE: u32 = 63;
    pub const NONE: Values = Values(0);
    pub const ALL: Values = Values(u64::MAX);

    pub fn of(value: u32) -> Values {
        Values(1 << value.min(Values::LARGE))
    }

    pub fn may_be(self, status: Status) -> bool {
        self & Values::of(status.0) != Values::NONE
    }

    /// Includes every number below `limit`.
    pub fn below(limit: u32) -> Values {
        if limit > Values::LARGE { Values::ALL } else { Values((1 << limit) - 1) }
    }

    /// Includes every number from `start` on.
    pub fn from(start: u32) -> Values {
        Values(u64::MAX << start.min(Values::LARGE))
    }

    pub fn without(self, value: u32) -> Values {
        if value < Values::LARGE { Values(self.0 & !(1 << value)) } else { self }
    }
}

impl BitOr for Values {
    type Output = Values;

    fn bitor(self, other: Values) -> Values {
        Values(self.0 | other.0)
    }
}

impl BitAnd for Values {
    type Output = Values;

    fn bitand(self, other: Values) -> Values {
        Values(self.0 & other.0)
    }
}

impl FromIterator<u32> for Values {
    fn from_iter<I: IntoIterator<Item = u32>>(values: I) -> Values {
        values.into_iter().map(Values::of).fold(Values::NONE, BitOr::bitor)
    }
}
