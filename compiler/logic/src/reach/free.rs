//! Most nodes are *free*: nothing else in the structure says what they return, so a state that
//! reaches one can take any of its arcs. Only the others need decision diagrams.

use dstruct_model::{Formula, Label, Name, NodeKind, Structure, StructureNode, World};
use dstruct_tree::blackboard::Readings;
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

/// Whether a comparison may have two answers in one walk, so that one state does not decide it.
pub(super) fn may_compare_anew(world: &World, structure: &Structure) -> bool {
    let mut readings = Readings::new(world);
    let mut compares = |formula: &Formula| {
        formula.tests().next().is_some() || formula.atoms().any(|name| readings.compares(name))
    };
    let may_write = |StructureNode { call, .. }: &StructureNode| {
        !call.assignments.is_empty()
            || !call.children.is_empty()
            || call.ty.iter().any(|ty| !ty.effects.is_empty())
            || call.args.iter().any(|it| it.value.text().contains(['{', '=']))
    };
    let mut nodes = structure.nodes().iter();
    nodes.clone().any(may_write)
        && nodes.any(|StructureNode { call, guard, .. }| {
            let returns = world.model(&call.action).into_iter().flat_map(|it| &it.returns);
            let own = call.formula.iter().chain(guard).chain(world.defined.get(&call.action));
            own.chain(returns.map(|(_, when)| when)).any(&mut compares)
        })
}
