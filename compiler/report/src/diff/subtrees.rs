//! References to subtrees that cannot be found.
//!
//! The search takes such a subtree for one action. That says nothing about how it compares with
//! another subtree, with other remappings, or with no subtree at all.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::SCRIPT_ATTRIBUTES;
use dstruct_tree::{Instance, InstanceId};

use super::loading::Risk;
use super::version::Version;

/// The references that differ between the versions, each with its side. Those of the new version
/// come first.
pub(super) fn changed_references(versions: [&Version; 2]) -> Vec<(usize, InstanceId)> {
    let [old, new] = versions.map(|version| {
        let includes = version.risks.keys().filter(|risk| matches!(risk, Risk::Include { .. }));
        includes.collect::<Vec<_>>()
    });
    let references = versions.map(|version| {
        let missing =
            version.instance_tree.instances().filter(|node| node.missing_subtree().is_some());
        missing.map(|node| (node.id(), reference(node))).collect::<Vec<_>>()
    });
    let mut changed = Vec::new();
    for side in [1, 0] {
        // With other includes, the same ID may be another tree.
        let kept: BTreeSet<_> =
            references[1 - side].iter().filter(|_| old == new).map(|(_, it)| it).collect();
        let own = references[side].iter().filter(|(_, reference)| !kept.contains(reference));
        changed.extend(own.map(|&(node, _)| (side, node)));
    }
    changed
}

/// Its ID and its remappings.
fn reference(node: Instance<'_>) -> BTreeMap<&str, &str> {
    let arguments = node.call().into_iter().flat_map(|call| &call.args);
    let arguments = arguments.map(|argument| (argument.name.as_str(), argument.value.text()));
    let is_its_own = |name: &str| matches!(name, "name" | "_description");
    arguments.filter(|(name, _)| !is_its_own(name) && !SCRIPT_ATTRIBUTES.contains(name)).collect()
}
