//! Maps the leaves and host nodes of an instance tree to the nodes of its graph.

use std::sync::Arc;

use dstruct_graph::{NodeId, Overflow};
use dstruct_model::{Call, Name, Structure};
use rustc_hash::FxHashMap;

use super::{Definitions, Located, Lowered};
use crate::{ExprId, InstanceId, InstanceTree, Tree};

/// The graph of an instance tree, with the body of each described node in its place.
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

    fn opens_described_nodes(&self) -> bool {
        true
    }
}

/// A structure of one definition, as a copy of that definition has it.
#[derive(Clone, Copy)]
struct Copied<'a> {
    tree: &'a Tree,
    lowered: &'a Lowered,
    located: &'a Located,
    /// The use that makes the copy; `None` for the root.
    user: Option<Path>,
}

/// The number of an expression together with the uses that lead to it. A child that a use passes
/// has one path, and an instance for each mention.
type Path = usize;

#[derive(Default)]
struct Paths {
    numbers: FxHashMap<(Option<Path>, ExprId), Path>,
    /// By path, the last first.
    instances: Vec<Vec<InstanceId>>,
}

impl Paths {
    fn new(instance_tree: &InstanceTree) -> Paths {
        let (mut paths, mut of_instance) = (Paths::default(), Vec::<Path>::new());
        for node in instance_tree.instances() {
            let user = node.used_at().map(|user| of_instance[user.id().index()]);
            let next = paths.numbers.len();
            let path = *paths.numbers.entry((user, node.expr_id())).or_insert(next);
            paths.instances.resize_with(paths.numbers.len(), Vec::new);
            paths.instances[path].push(node.id());
            of_instance.push(path);
        }
        paths.instances.iter_mut().for_each(|instances| instances.reverse());
        paths
    }
}

impl InstanceTree {
    pub fn lower(&self) -> Result<LoweredInstanceTree, Overflow> {
        let (mut trees, root) = (LoweredTrees::default(), self.root().tree());
        // The uses that are written in a definition come after each use of it.
        for tree in self.instances().rev().filter_map(|it| it.used_tree()).chain([root]) {
            if !trees.0.contains_key(&tree.name) {
                let lowered = tree.lower(&trees)?;
                trees.0.insert(&tree.name, (tree, lowered));
            }
        }
        let (tree, lowered) = trees.get(&root.name);
        let root = Copied { tree, lowered, located: &lowered.body, user: None };
        let (mut paths, mut calls) = (Paths::new(self), Vec::new());
        // The copies of a child are alike, so any order that keeps each together pairs them rightly.
        let mut pending = vec![(root, lowered.structure().nodes().iter().enumerate())];
        while let Some((within, nodes)) = pending.last_mut() {
            let (within, Some((id, node))) = (*within, nodes.next()) else {
                pending.pop();
                continue;
            };
            let (mut copies, mut owner) = (Some((within, id)), None);
            while let Some((copied, id)) = copies {
                owner = owner.or(copied.located.parts_of(id).next().map(|first| (copied, first)));
                let path = paths.numbers.get(&(copied.user, copied.located.origins[id].expr));
                copies = path.and_then(|&path| copied.original(id, path, &trees));
                if let (None, Some(&path)) = (copies, path) {
                    calls
                        .extend(paths.instances[path].pop().map(|it| (it, Arc::clone(&node.call))));
                }
            }
            let Some((owner, first)) = owner else { continue };
            for (index, child) in node.call.children.iter().enumerate().rev() {
                let part = Copied { located: &owner.lowered.parts[first + index].body, ..owner };
                pending.push((part, child.nodes().iter().enumerate()));
            }
        }
        calls.sort_unstable_by_key(|&(instance, _)| instance);
        Ok(LoweredInstanceTree { structure: Arc::clone(lowered.structure()), calls })
    }
}

impl<'a> Copied<'a> {
    /// The node of which `node` is a copy, if it is one. `path` is that of its origin.
    fn original(
        self,
        node: NodeId,
        path: Path,
        trees: &'a LoweredTrees<'_>,
    ) -> Option<(Copied<'a>, NodeId)> {
        let origin = self.located.origins[node];
        let inner = origin.inner()?;
        let (tree, lowered) = trees.get(self.tree[origin.expr].definition()?);
        let located = lowered.located(self.located.original_part(node));
        Some((Copied { tree, lowered, located, user: Some(path) }, inner))
    }
}
