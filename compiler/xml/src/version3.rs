//! The names in which version 3 differs from version 4.

use dstruct_model::Version3;

pub const SEQUENCE_STAR: &str = "SequenceStar";
pub const SUBTREE_PLUS: &str = "SubTreePlus";
pub const MANUAL_SELECTOR: &str = "ManualSelector";

/// The one node that kept its name, but not those of its ports.
pub const PARALLEL: &str = "Parallel";

/// Version 3 lacks this node, but many of its users have one of their own by this name.
pub const SLEEP: &str = "Sleep";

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
    let facts = dstruct_engine::builtin_facts(node).filter(|_| node != SLEEP);
    facts.is_some_and(|facts| matches!(facts.version_3, Version3::Missing | Version3::Renamed))
}
