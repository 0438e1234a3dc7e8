//! What a caller can say about a node.

/// In the order in which a node shows them.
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
    /// It names the key, but which way the value goes is not known.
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

    /// What this says of the collapsed subtree that hides its node.
    pub(crate) fn when_hidden(self) -> Option<Mark> {
        match self {
            Mark::Success | Mark::Failure | Mark::Halted => None,
            Mark::Added | Mark::Removed | Mark::Moved => Some(Mark::Changed),
            _ => Some(self),
        }
    }
}
