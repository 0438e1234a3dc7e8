use std::collections::VecDeque;

use crate::{Graph, Label, NodeId};

/// The place at which two graphs first differ. Each pair holds the first graph's value, and then
/// the second's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The labels that lead from the sources to `nodes`.
    pub route: Vec<Label>,
    pub nodes: [NodeId; 2],
    pub label: Label,
    /// The nodes to which `label` leads from `nodes`. Either one graph has no such arc, or the two
    /// heads cannot correspond because of `matched`.
    pub heads: [Option<NodeId>; 2],
    /// Two nodes that an earlier arc made correspond. Exactly one of them is among `heads`.
    pub matched: Option<[NodeId; 2]>,
}

impl Graph {
    /// The difference nearest to the sources, or `None` if the graphs are structurally equivalent.
    pub fn first_difference(&self, other: &Graph) -> Option<Difference> {
        let graphs = [self, other];
        let mut pairs = graphs.map(|graph| vec![None; graph.node_count()]);
        let mut reached_by: Vec<Option<(NodeId, &Label)>> = vec![None; self.node_count()];
        let mut queue = VecDeque::from([[0, 0]]);
        while let Some(nodes) = queue.pop_front() {
            for label in labels_out(self, nodes[0]).chain(labels_out(other, nodes[1])) {
                let heads = [0, 1].map(|side| graphs[side].successor(nodes[side], label));
                let mut matched = None;
                if let [Some(left), Some(right)] = heads {
                    let pair = [left, right];
                    matched = pairs[0][left].or(pairs[1][right]);
                    if matched.is_none() {
                        (pairs[0][left], pairs[1][right]) = (Some(pair), Some(pair));
                        reached_by[left] = Some((nodes[0], label));
                        queue.push_back(pair);
                    }
                    if matched.is_none_or(|earlier| earlier == pair) {
                        continue;
                    }
                }
                let steps = std::iter::successors(reached_by[nodes[0]], |step| reached_by[step.0]);
                let mut route: Vec<Label> = steps.map(|(_, label)| label.clone()).collect();
                route.reverse();
                return Some(Difference { route, nodes, label: label.clone(), heads, matched });
            }
        }
        None
    }
}

fn labels_out(graph: &Graph, node: NodeId) -> impl Iterator<Item = &Label> {
    graph.out(node).iter().map(|edge| graph.label(edge.label()))
}
