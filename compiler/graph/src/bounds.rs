use std::ops::RangeInclusive;

use crate::{Edge, Graph, NodeId};

/// Describes all of a graph's modules, of which there may be n²/2, with two numbers for each node.
///
/// `i..=j` is a module exactly when no node after `i` in it has a predecessor before `i`, and
/// `i >= lowest_start(j)`.
#[derive(Clone, Debug)]
pub struct Bounds {
    first_predecessor: Vec<u32>,
    lowest_start: Vec<u32>,
}

/// For one label: the target of the latest arc with that label, and the consecutive nodes, up to
/// that arc's tail, that all have an arc with the label.
#[derive(Clone, Copy, Default)]
struct Run {
    start: u32,
    /// The node after the run.
    next: u32,
    target: u32,
}

/// Visits each node in order. `visit` gets the node, its first predecessor and its [lowest
/// start](Bounds::lowest_start).
pub(crate) fn scan(graph: &Graph, mut visit: impl FnMut(u32, u32, u32)) {
    let mut first_predecessor = vec![u32::MAX; graph.node_count()];
    let mut runs = vec![Run::default(); graph.labels().len()];
    // A stack of the arcs that may jump over the current node, each with the number after its
    // tail's.
    let mut pending: Vec<(u32, Edge)> = Vec::new();
    for node in 0..graph.node_count() as u32 {
        let (out, next) = (graph.out(node as NodeId), node + 1);
        let mut lowest = 0;
        for &edge in out {
            let first = &mut first_predecessor[edge.target()];
            *first = node.min(*first);
            let run = &mut runs[edge.label()];
            let start = if run.next == node { run.start } else { node };
            *run = Run { start, next, target: edge.target() as u32 };
            lowest = lowest.max(start);
        }
        while let Some(&(after_tail, edge)) = pending.last() {
            let (run, target) = (runs[edge.label()], edge.target() as u32);
            if target > node && (run.next, run.target) != (next, target) {
                lowest = lowest.max(after_tail);
                break;
            }
            pending.pop();
        }
        pending.extend(out.iter().map(|&edge| (next, edge)));
        visit(node, first_predecessor[node as NodeId], lowest);
    }
}

impl Bounds {
    pub fn new(graph: &Graph) -> Bounds {
        let mut first_predecessor = Vec::with_capacity(graph.node_count());
        let mut lowest_start = Vec::with_capacity(graph.node_count());
        scan(graph, |_, first, lowest| {
            first_predecessor.push(first);
            lowest_start.push(lowest);
        });
        Bounds { first_predecessor, lowest_start }
    }

    fn first_predecessor(&self, node: NodeId) -> NodeId {
        self.first_predecessor[node] as NodeId
    }

    /// The lowest `i` for which all arcs that leave `i..=node` agree with the arcs of `node`.
    fn lowest_start(&self, node: NodeId) -> NodeId {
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
