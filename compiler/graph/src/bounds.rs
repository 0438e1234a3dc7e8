use std::ops::RangeInclusive;

use crate::{Edge, Graph, NodeId};

/// Two numbers a node that describe all of a graph's modules, which may number n²/2.
///
/// `i..=j` is a module exactly when no node after `i` in it has a predecessor before `i`, and
/// `i >= lowest_start(j)`.
#[derive(Clone, Debug)]
pub struct Bounds {
    first_predecessor: Vec<u32>,
    lowest_start: Vec<u32>,
}

/// The latest arc with some label, and the unbroken run of nodes with that label that it ends.
#[derive(Clone, Copy)]
struct Run {
    start: NodeId,
    end: NodeId,
    target: NodeId,
}

impl Bounds {
    pub fn new(graph: &Graph) -> Bounds {
        let mut first_predecessor = vec![u32::MAX; graph.node_count()];
        let mut lowest_start = Vec::with_capacity(graph.node_count());
        let mut runs: Vec<Option<Run>> = vec![None; graph.labels().len()];
        // Arcs that may jump over the current node, latest tail on top.
        let mut pending: Vec<(u32, Edge)> = Vec::new();
        for node in graph.nodes() {
            let mut lowest = 0;
            for edge in graph.out(node) {
                let first = &mut first_predecessor[edge.target()];
                *first = (*first).min(node as u32);
                let run = &mut runs[edge.label()];
                let start = run.filter(|run| run.end + 1 == node).map_or(node, |run| run.start);
                *run = Some(Run { start, end: node, target: edge.target() });
                lowest = lowest.max(start);
            }
            while let Some(&(tail, edge)) = pending.last() {
                let shared = |run: Run| run.end == node && run.target == edge.target();
                if edge.target() > node && !runs[edge.label()].is_some_and(shared) {
                    lowest = lowest.max(tail as NodeId + 1);
                    break;
                }
                pending.pop();
            }
            pending.extend(graph.out(node).iter().map(|&edge| (node as u32, edge)));
            lowest_start.push(lowest as u32);
        }
        Bounds { first_predecessor, lowest_start }
    }

    pub(crate) fn first_predecessor(&self, node: NodeId) -> NodeId {
        self.first_predecessor[node] as NodeId
    }

    /// The lowest `i` for which all arcs that leave `i..=node` agree with the arcs of `node`.
    pub(crate) fn lowest_start(&self, node: NodeId) -> NodeId {
        self.lowest_start[node] as NodeId
    }

    pub fn is_module(&self, nodes: RangeInclusive<NodeId>) -> bool {
        let (first, last) = nodes.into_inner();
        first >= self.lowest_start(last)
            && (first + 1..=last).all(|node| self.first_predecessor(node) >= first)
    }

    /// The smallest module that holds all of `nodes`, or `None` if there are none.
    pub fn smallest_module(
        &self,
        nodes: impl IntoIterator<Item = NodeId>,
    ) -> Option<RangeInclusive<NodeId>> {
        let widen = |range: Option<(NodeId, NodeId)>, node| {
            Some(range.map_or((node, node), |(low, high)| (low.min(node), high.max(node))))
        };
        let (mut first, mut last) = nodes.into_iter().fold(None, widen)?;
        // The nodes from `closed + 1` to `last` have no predecessor before `first`.
        let mut closed = last;
        loop {
            while closed > first {
                first = first.min(self.first_predecessor(closed));
                closed -= 1;
            }
            if first >= self.lowest_start(last) {
                return Some(first..=last);
            }
            last += 1;
            first = first.min(self.first_predecessor(last));
        }
    }
}
