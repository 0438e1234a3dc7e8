use std::ops::Range;

use crate::Label;

/// A node's place in the canonical numbering. The source is 0.
pub type NodeId = usize;

/// An index into [`Graph::labels`].
pub type LabelId = usize;

/// An arc, seen from its tail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    label: u32,
    target: u32,
}

impl Edge {
    pub(crate) fn new(label: LabelId, target: NodeId) -> Edge {
        Edge { label: label as u32, target: target as u32 }
    }

    pub fn label(self) -> LabelId {
        self.label as LabelId
    }

    pub fn target(self) -> NodeId {
        self.target as NodeId
    }
}

/// A decision structure without its actions: acyclic, with one source, and with distinct labels
/// on the arcs out of each node.
///
/// Nodes are numbered in reverse postorder of a search that takes labels in sorted order. So arcs
/// go from lower to higher numbers, every module is an interval, and `==` is structural
/// equivalence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    pub(crate) labels: Box<[Label]>,
    /// Node `v` owns `edges[offsets[v]..offsets[v + 1]]`, sorted by label.
    pub(crate) offsets: Box<[u32]>,
    pub(crate) edges: Box<[Edge]>,
}

impl Graph {
    pub fn node_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn nodes(&self) -> Range<NodeId> {
        0..self.node_count()
    }

    /// The labels that occur on arcs, sorted.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    pub fn label(&self, id: LabelId) -> &Label {
        &self.labels[id]
    }

    pub fn label_id(&self, label: &Label) -> Option<LabelId> {
        self.labels.binary_search(label).ok()
    }

    /// The arcs out of `node`, sorted by label.
    pub fn out(&self, node: NodeId) -> &[Edge] {
        &self.edges[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    /// Every arc as (tail, label, head), by tail and then label.
    pub fn arcs(&self) -> impl Iterator<Item = (NodeId, &Label, NodeId)> {
        self.nodes().flat_map(move |node| {
            self.out(node).iter().map(move |edge| (node, self.label(edge.label()), edge.target()))
        })
    }

    /// Where `node` leads when it returns `label`.
    pub fn successor(&self, node: NodeId, label: &Label) -> Option<NodeId> {
        let out = self.out(node);
        let found = out.binary_search_by(|edge| self.label(edge.label()).cmp(label));
        found.ok().map(|index| out[index].target())
    }

    /// Arcs + sinks − nodes + 1.
    pub fn cyclomatic(&self) -> usize {
        let sinks = self.nodes().filter(|&node| self.out(node).is_empty()).count();
        self.edge_count() + sinks + 1 - self.node_count()
    }
}
