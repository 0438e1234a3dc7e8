//! The new tree, with the removed nodes put back where they were.

use std::sync::Arc;

use dstruct_model::Name;
use rustc_hash::FxHashMap;

use super::{Change, Diff, Kind};
use crate::{InstanceTree, TreeBuilder};

pub(super) struct Merged {
    /// Which tree the node is taken from: 0, the old one, for a removed node, and otherwise 1.
    side: usize,
    index: usize,
    children: usize,
}

impl Diff {
    /// One tree with the nodes of both, and the changes of each of its instances. `None` if
    /// neither tree exists.
    pub fn merged(&self, name: Name) -> Option<(InstanceTree, Vec<Vec<Change<'_>>>)> {
        let (nodes, mut builder, mut pending) =
            (self.merged_nodes(), TreeBuilder::default(), Vec::new());
        for node in nodes.iter().rev() {
            let children: Vec<_> = pending.drain(pending.len() - node.children..).rev().collect();
            pending.push(builder.add(self.nodes()[node.side][node.index].expr.clone(), &children));
        }
        let tree = Arc::new(pending.first().map(|_| builder.finish(name, None))?);
        let instance_tree =
            InstanceTree::new(tree, |_| unreachable!("an outline uses no definition"));
        Some((instance_tree, nodes.iter().map(|node| self.changes_of(node)).collect()))
    }

    pub(super) fn changes_of(&self, node: &Merged) -> Vec<Change<'_>> {
        let (own, partner) =
            (&self.nodes()[node.side][node.index], &self.matching.partners[node.side]);
        let (old, new) = match partner[node.index] {
            _ if self.is_same => return Vec::new(),
            None if node.side == 0 => {
                return vec![Change { kind: Kind::Removed, old: Some(own), new: None }];
            }
            None => return vec![Change { kind: Kind::Added, old: None, new: Some(own) }],
            Some(old) => (&self.old.nodes[old], own),
        };
        let kinds =
            [(Kind::Moved, self.matching.is_moved[new.index]), (Kind::Changed, !old.is_like(new))];
        let kinds = kinds.into_iter().filter(|&(_, is)| is);
        kinds.map(|(kind, _)| Change { kind, old: Some(old), new: Some(new) }).collect()
    }

    /// The nodes of the merged tree, in preorder.
    pub(super) fn merged_nodes(&self) -> Vec<Merged> {
        let (matching, mut nodes) = (&self.matching, Vec::new());
        let is_removed = |old: &usize| !self.is_same && matching.partners[0][*old].is_none();
        let mut pending = Vec::new();
        pending.extend(self.new.children(None).map(|root| (1, root)));
        pending.extend(
            self.old.children(None).filter(|_| self.new.nodes.is_empty()).map(|root| (0, root)),
        );
        while let Some((side, index)) = pending.pop() {
            let children: Vec<_> = match side {
                0 => self.old.children(Some(index)).filter(is_removed).map(|it| (0, it)).collect(),
                _ => self.interleaved(index, is_removed),
            };
            nodes.push(Merged { side, index, children: children.len() });
            pending.extend(children.into_iter().rev());
        }
        nodes
    }

    /// The children of a node of the new tree, with each removed child after the sibling that it
    /// used to follow. A removed root becomes a child of the new root.
    fn interleaved(
        &self,
        parent: usize,
        is_removed: impl Fn(&usize) -> bool,
    ) -> Vec<(usize, usize)> {
        let mut after: FxHashMap<Option<usize>, Vec<(usize, usize)>> = FxHashMap::default();
        let root = self.old.children(None).filter(|_| parent == 0);
        let former = self.matching.partners[1][parent].into_iter();
        let mut last = None;
        for old in root.filter(&is_removed).chain(former.flat_map(|it| self.old.children(Some(it))))
        {
            if is_removed(&old) {
                after.entry(last).or_default().push((0, old));
            }
            let stays = |&new: &usize| self.new.nodes[new].parent == Some(parent);
            last = self.matching.partners[0][old].filter(stays).or(last);
        }
        let mut children = after.remove(&None).unwrap_or_default();
        for child in self.new.children(Some(parent)) {
            children.push((1, child));
            children.extend(after.remove(&Some(child)).into_iter().flatten());
        }
        children
    }
}
