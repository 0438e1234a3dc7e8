//! Maps the leaves and host nodes of an instance tree to the nodes of its graph.

use std::sync::Arc;

use dstruct_graph::Overflow;
use dstruct_model::{Call, Name, NodeKind, Structure};
use rustc_hash::FxHashMap;

use super::{Definitions, Lowered, Origin};
use crate::{ExprId, InstanceId, InstanceTree, Tree};

/// The graph of an instance tree.
pub struct LoweredInstanceTree {
    pub structure: Arc<Structure>,
    /// Each instance that is a node of the graph, or of a host node's child, with the call that it
    /// has there. In that call, the ports of enclosing subtrees are replaced by their arguments.
    pub calls: Vec<(InstanceId, Arc<Call>)>,
}

#[derive(Default)]
struct LoweredTrees<'a>(FxHashMap<&'a Name, (&'a Tree, Lowered)>);

impl Definitions for LoweredTrees<'_> {
    fn get(&self, name: &Name) -> (&Tree, &Lowered) {
        let (tree, lowered) = &self.0[name];
        (tree, lowered)
    }
}

impl InstanceTree {
    pub fn lower(&self) -> Result<LoweredInstanceTree, Overflow> {
        let mut trees = LoweredTrees::default();
        // A copy of a definition comes after the copies inside it.
        for node in self.instances().rev().filter(|it| it.expr_id() == it.tree().root()) {
            let tree = node.tree();
            if !trees.0.contains_key(&tree.name) {
                let lowered = tree.lower(&trees)?;
                trees.0.insert(&tree.name, (tree, lowered));
            }
        }
        let lowered = |copy: InstanceId| trees.get(&self.get(copy).tree().name).1;
        let instances = self.instances_by_copy();
        let root = &lowered(InstanceId::ROOT).body;
        let (mut calls, mut pending) =
            (Vec::new(), vec![(InstanceId::ROOT, root, &root.structure)]);
        while let Some((outer, located, structure)) = pending.pop() {
            for (node, &origin) in structure.nodes().iter().zip(&located.origins) {
                let (mut copy, mut origin): (_, Origin) = (outer, origin);
                while let Some(inner) = origin.inner() {
                    // The copy is the only child of its use.
                    copy = InstanceId::new(instances[&(copy, origin.expr)].index() + 1);
                    origin = lowered(copy).body.origins[inner];
                }
                calls.push((instances[&(copy, origin.expr)], Arc::clone(&node.call)));
                if node.call.kind == NodeKind::Host {
                    let parts = &lowered(copy).parts[lowered(copy).parts_of(origin.expr)];
                    let children = parts.iter().zip(&node.call.children);
                    pending.extend(children.map(|(part, child)| (copy, &part.body, child)));
                }
            }
        }
        calls.sort_unstable_by_key(|&(instance, _)| instance);
        Ok(LoweredInstanceTree { structure: Arc::clone(&root.structure), calls })
    }

    /// Indexes the instances by two things: the root of the copy of the definition that they are
    /// in, and their expression in that definition.
    fn instances_by_copy(&self) -> FxHashMap<(InstanceId, ExprId), InstanceId> {
        let mut copies: Vec<InstanceId> = Vec::new();
        let keyed = self.instances().map(|node| {
            let parent = node.parent().filter(|parent| parent.expr().definition().is_none());
            let copy = parent.map_or(node.id(), |parent| copies[parent.id().index()]);
            copies.push(copy);
            ((copy, node.expr_id()), node.id())
        });
        keyed.collect()
    }
}
