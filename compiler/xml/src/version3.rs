//! The names and spellings in which version 3 differs from version 4.

pub use crate::engine::SUBTREE_PLUS;
use crate::engine::is_key;

pub const SEQUENCE_STAR: &str = "SequenceStar";
pub const MANUAL_SELECTOR: &str = "ManualSelector";

/// The one node that kept its name, but not those of its ports.
pub const PARALLEL: &str = "Parallel";

/// Version 3 lacks this node, but many of its users have one of their own by this name.
pub const SLEEP: &str = "Sleep";

/// On `SubTree`, this gives the subtree the very blackboard of its user.
pub const SHARED_BLACKBOARD: &str = "__shared_blackboard";

/// On `SubTreePlus`, this does what `_autoremap` does in version 4.
pub const AUTOREMAP: &str = "__autoremap";

/// The nodes that came with version 4.
pub const NEW_NODES: [&str; 18] = [
    "AsyncFallback",
    "AsyncSequence",
    "LoopBool",
    "LoopDouble",
    "LoopInt",
    "LoopString",
    "ParallelAll",
    "Precondition",
    "RunOnce",
    "Script",
    "ScriptCondition",
    "SequenceWithMemory",
    "SkipUnlessUpdated",
    SLEEP,
    "TryCatch",
    "UnsetBlackboard",
    "WaitValueUpdate",
    "WasEntryUpdated",
];

/// What version 4 calls a node, if it has another name there.
pub fn renamed_node(node: &str) -> Option<&'static str> {
    match node {
        SEQUENCE_STAR => Some("SequenceWithMemory"),
        "RetryUntilSuccesful" => Some("RetryUntilSuccessful"),
        _ => None,
    }
}

/// The ports of a node that have other names in version 4, each with that name.
pub fn renamed_ports(node: &str) -> &'static [(&'static str, &'static str)] {
    match node {
        PARALLEL => {
            &[("success_threshold", "success_count"), ("failure_threshold", "failure_count")]
        }
        _ => &[],
    }
}

/// Whether version 4 has nothing in a node's place.
pub fn is_removed(node: &str) -> bool {
    node.starts_with("BlackboardCheck") || node == MANUAL_SELECTOR
}

/// Whether version 4 has a node under another name, or with other ports.
pub(crate) fn is_changed(node: &str) -> bool {
    node == SUBTREE_PLUS || renamed_node(node).is_some() || !renamed_ports(node).is_empty()
}

/// Whether a node of this name shows that a document is written for version 4.
pub(crate) fn is_new(node: &str) -> bool {
    node != SLEEP && NEW_NODES.contains(&node)
}

/// The `{key}` of a `${key}`, which only version 3 takes for a key.
pub fn dollar_key(value: &str) -> Option<&str> {
    value.strip_prefix('$').filter(|key| key.len() > 2 && is_key(key))
}
