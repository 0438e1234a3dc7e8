//! Most nodes are *free*: nothing else in the structure says what they return, so a state that
//! reaches one can take any of its arcs. Only the others need decision diagrams.

use dstruct_model::{Label, Name, NodeKind, StructureNode, World};
use rustc_hash::FxHashSet;

/// Whether `node` depends on a single variable, which only nodes with the same key share.
pub(super) fn is_plain(world: &World, node: &StructureNode) -> bool {
    let name = &node.call.action;
    node.guard.is_none()
        && !node.call.is_bracketed()
        && match node.call.kind {
            NodeKind::Host => true,
            NodeKind::Action => world.model(name).is_none(),
            NodeKind::Condition => world.conditions.contains(name),
        }
}

/// The keys that several of `nodes` have.
pub(super) fn repeated_keys<'a>(nodes: impl Iterator<Item = &'a StructureNode>) -> FxHashSet<Name> {
    let mut seen = FxHashSet::default();
    nodes.filter_map(|node| seen.replace(node.call.key())).collect()
}

/// Whether `node` could return `label` if it were free.
pub(super) fn may_return(node: &StructureNode, label: &Label) -> bool {
    node.call.kind != NodeKind::Condition
        || label.is_boolean()
        || (*label == Label::DEFAULT && node.guard.is_some())
}
