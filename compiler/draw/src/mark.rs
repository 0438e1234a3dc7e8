//! What a caller can say about a node.

/// A badge on a node. A node shows its badges in the order of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Running,
    Success,
    Failure,
    Halted,
    Added,
    Removed,
    Moved,
    Changed,
    Error,
    Warning,
    Info,
    Writes,
    Reads,
    /// The node names the chosen key, but it is not known whether it reads or writes it.
    Uses,
}

impl Mark {
    pub fn word(self) -> &'static str {
        match self {
            Mark::Running => "running",
            Mark::Success => "success",
            Mark::Failure => "failure",
            Mark::Halted => "halted",
            Mark::Added => "added",
            Mark::Removed => "removed",
            Mark::Moved => "moved",
            Mark::Changed => "changed",
            Mark::Error => "error",
            Mark::Warning => "warning",
            Mark::Info => "info",
            Mark::Writes => "writes",
            Mark::Reads => "reads",
            Mark::Uses => "uses",
        }
    }

    /// The mark to show on a collapsed subtree that hides a node with this mark, if any.
    pub(crate) fn when_hidden(self) -> Option<Mark> {
        match self {
            Mark::Success | Mark::Failure | Mark::Halted => None,
            Mark::Added | Mark::Removed | Mark::Moved => Some(Mark::Changed),
            _ => Some(self),
        }
    }
}
