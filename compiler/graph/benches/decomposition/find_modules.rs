//! The paper's FindModules, corrected to ask for one successor *for each label*.
//!
//! It is given a constant-time test for a module, and a range in place of a copy of each module.

use std::ops::RangeInclusive;

use dstruct_graph::{Graph, LabelId, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The paper's S: the successors of the nodes visited from one source.
pub(crate) trait Successors {
    fn new(nodes: usize, labels: usize) -> Self;
    /// Forgets at least the nodes from `source` on.
    fn clear(&mut self, source: NodeId);
    /// The arcs into `node` from visited nodes.
    fn arrived(&self, node: NodeId) -> u32;
    /// Counts an arc, and returns whether it is the first into `node` with `label`.
    fn insert(&mut self, node: NodeId, label: LabelId) -> bool;
    /// Returns whether `node` was a successor by `label`.
    fn remove(&mut self, node: NodeId, label: LabelId) -> bool;
}

/// Every module of two or more nodes, in O(n²k) time.
pub(crate) fn find_modules<S: Successors>(graph: &Graph) -> Vec<RangeInclusive<NodeId>> {
    let (nodes, labels) = (graph.node_count(), graph.labels().len());
    // A missing arc goes to an extra node, one for each label.
    let mut heads: Vec<NodeId> = (0..nodes * labels).map(|slot| nodes + slot % labels).collect();
    let mut in_degree = vec![0; nodes];
    for node in graph.nodes() {
        for edge in graph.out(node) {
            heads[node * labels + edge.label()] = edge.target();
            in_degree[edge.target()] += 1;
        }
    }
    let mut successors = S::new(nodes + labels, labels);
    let mut modules = Vec::new();
    for source in graph.nodes() {
        successors.clear(source);
        // Pairs of a successor and a label. Each label has at least one.
        let mut pairs = 0;
        let mut visit = |successors: &mut S, node: NodeId| {
            for (label, &head) in heads[node * labels..][..labels].iter().enumerate() {
                pairs += usize::from(successors.insert(head, label));
                pairs -= usize::from(successors.remove(node, label));
            }
            pairs == labels
        };
        visit(&mut successors, source);
        for (node, &in_degree) in in_degree.iter().enumerate().skip(source + 1) {
            if successors.arrived(node) == in_degree && visit(&mut successors, node) {
                modules.push(source..=node);
            }
        }
    }
    modules
}

/// S as the paper has it: a map that holds only the current successors.
#[derive(Default)]
pub(crate) struct Maps {
    arrived: FxHashMap<NodeId, u32>,
    by_label: FxHashSet<(NodeId, LabelId)>,
}

impl Successors for Maps {
    fn new(_: usize, _: usize) -> Maps {
        Maps::default()
    }

    fn clear(&mut self, _: NodeId) {
        self.arrived.clear();
        self.by_label.clear();
    }

    fn arrived(&self, node: NodeId) -> u32 {
        self.arrived.get(&node).copied().unwrap_or(0)
    }

    fn insert(&mut self, node: NodeId, label: LabelId) -> bool {
        *self.arrived.entry(node).or_default() += 1;
        self.by_label.insert((node, label))
    }

    fn remove(&mut self, node: NodeId, label: LabelId) -> bool {
        let was_successor = self.by_label.remove(&(node, label));
        if was_successor {
            self.arrived.remove(&node);
        }
        was_successor
    }
}

/// S as flat arrays, which is the fastest form that we know.
pub(crate) struct Arrays {
    labels: usize,
    arrived: Vec<u32>,
    by_label: Vec<bool>,
}

impl Successors for Arrays {
    fn new(nodes: usize, labels: usize) -> Arrays {
        Arrays { labels, arrived: vec![0; nodes], by_label: vec![false; nodes * labels] }
    }

    fn clear(&mut self, source: NodeId) {
        self.arrived[source..].fill(0);
        self.by_label[source * self.labels..].fill(false);
    }

    fn arrived(&self, node: NodeId) -> u32 {
        self.arrived[node]
    }

    fn insert(&mut self, node: NodeId, label: LabelId) -> bool {
        self.arrived[node] += 1;
        !std::mem::replace(&mut self.by_label[node * self.labels + label], true)
    }

    fn remove(&mut self, node: NodeId, label: LabelId) -> bool {
        self.by_label[node * self.labels + label]
    }
}
