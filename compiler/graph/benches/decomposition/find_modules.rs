//! The paper's FindModules, corrected to ask for one successor *for each label*.
//!
//! It is given every advantage: flat arrays for its sets, a constant-time test for a module, and
//! a range in place of a copy of each module that it finds.

use std::ops::RangeInclusive;

use dstruct_graph::{Graph, NodeId};

/// The nodes visited from one source, seen through the arcs that leave them.
struct Frontier {
    labels: usize,
    /// For each node, the arcs into it from visited nodes.
    arrived: Vec<u32>,
    /// For each node and label, whether it is a successor by that label.
    successor: Vec<bool>,
    /// How many of `successor` are true. Each label has at least one.
    successors: usize,
}

/// Every module of two or more nodes, in O(n²k) time.
pub(crate) fn find_modules(graph: &Graph) -> Vec<RangeInclusive<NodeId>> {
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
    let heads = |node: NodeId| &heads[node * labels..][..labels];
    let (arrived, successor) = (vec![0; nodes + labels], vec![false; (nodes + labels) * labels]);
    let mut frontier = Frontier { labels, arrived, successor, successors: 0 };
    let mut modules = Vec::new();
    for source in graph.nodes() {
        frontier.clear_from(source);
        frontier.visit(source, heads(source));
        for (node, &in_degree) in in_degree.iter().enumerate().skip(source + 1) {
            if frontier.arrived[node] == in_degree {
                frontier.visit(node, heads(node));
                if frontier.successors == labels {
                    modules.push(source..=node);
                }
            }
        }
    }
    modules
}

impl Frontier {
    fn clear_from(&mut self, source: NodeId) {
        self.arrived[source..].fill(0);
        self.successor[source * self.labels..].fill(false);
        self.successors = 0;
    }

    fn visit(&mut self, node: NodeId, heads: &[NodeId]) {
        for (label, &head) in heads.iter().enumerate() {
            self.successors -= usize::from(self.successor[node * self.labels + label]);
            let known = std::mem::replace(&mut self.successor[head * self.labels + label], true);
            self.successors += usize::from(!known);
            self.arrived[head] += 1;
        }
    }
}
