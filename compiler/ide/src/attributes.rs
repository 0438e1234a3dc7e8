//! The arguments that BehaviorTree.CPP reads itself, on any node.

use dstruct_xml::version3;

/// The name of each attribute, with what it does.
pub(crate) const ATTRIBUTES: [(&str, &str); 12] = [
    ("name", "Names this one node, for logs and for formulas such as `ticked(N)`."),
    ("_skipIf", "A script. If it is true when the node is to start, the node is skipped."),
    ("_failureIf", "A script. If it is true when the node is to start, the node fails instead."),
    ("_successIf", "A script. If it is true when the node is to start, the node succeeds instead."),
    ("_while", "A script. Whenever it is false the node is skipped, and halted if it is running."),
    ("_onSuccess", "A script that runs when the node succeeds."),
    ("_onFailure", "A script that runs when the node fails."),
    ("_onHalted", "A script that runs when the node is halted."),
    ("_post", "A script that runs when the node succeeds or fails."),
    (AUTOREMAP, "If true, a subtree shares its user's keys, but for those that start with `_`."),
    (version3::AUTOREMAP, "If true, a `SubTreePlus` of version 3 shares its user's keys."),
    (version3::SHARED_BLACKBOARD, "If true, a `SubTree` of version 3 has its user's blackboard."),
];

pub(crate) const AUTOREMAP: &str = "_autoremap";

pub(crate) fn attribute_meaning(name: &str) -> Option<&'static str> {
    ATTRIBUTES.iter().find(|(known, _)| *known == name).map(|(_, meaning)| *meaning)
}
