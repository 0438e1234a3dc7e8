//! Two slow ways to find the smallest repair, which share no reasoning with the real search.

use std::collections::HashMap;

use dstruct_graph::{Analysis, Builder, Graph, LabelId, NodeId};

use crate::definitions::{Set, has, members, set};

/// The fewest added arcs, by trying every set of arcs.
pub(crate) fn by_adding_arcs(graph: &Graph) -> Option<usize> {
    let slots =
        graph.nodes().flat_map(|node| graph.labels().iter().map(move |label| (node, label)));
    let slots: Vec<_> =
        slots.filter(|(node, label)| graph.successor(*node, label).is_none()).collect();
    let count = graph.node_count();
    let added = |mut choice: usize| {
        let mut builder = Builder::with_nodes(count);
        graph.arcs().for_each(|(tail, label, head)| builder.add_arc(tail, label, head));
        for &(tail, label) in &slots {
            // A loop stands for no arc.
            if choice % count != tail {
                builder.add_arc(tail, label, choice % count);
            }
            choice /= count;
        }
        let repaired = builder.finish().ok()?.graph;
        Analysis::new(&repaired).classes.kbt.then(|| repaired.edge_count() - graph.edge_count())
    };
    (0..count.pow(slots.len() as u32)).filter_map(added).min()
}

/// Added arcs, and how many of them can be taken.
pub(crate) type Size = (usize, usize);

/// For each label, where it leads from a subtree.
type Exits = Vec<Option<NodeId>>;

/// The smallest repair, by trying every tree on the graph's nodes.
pub(crate) fn by_listing_trees(
    graph: &Graph,
    never_taken: &dyn Fn(NodeId, LabelId) -> bool,
) -> Option<Size> {
    let mut trees = Trees { graph, never_taken, known: HashMap::new() };
    trees.best(set(0..=graph.node_count() - 1), 0, vec![None; graph.labels().len()])
}

struct Trees<'a> {
    graph: &'a Graph,
    never_taken: &'a dyn Fn(NodeId, LabelId) -> bool,
    known: HashMap<(Set, NodeId, Exits), Option<Size>>,
}

impl Trees<'_> {
    /// The best tree with the leaves `nodes`, starting with `first`.
    fn best(&mut self, nodes: Set, first: NodeId, exits: Exits) -> Option<Size> {
        let mut arcs = members(nodes).flat_map(|node| self.graph.out(node));
        if !arcs.all(|arc| has(nodes, arc.target()) || exits[arc.label()] == Some(arc.target())) {
            return None;
        }
        if nodes == 1 << first {
            let is_new = |&label: &LabelId| {
                exits[label].is_some() && self.graph.out(first).iter().all(|e| e.label() != label)
            };
            let added = (0..exits.len()).filter(is_new);
            let taken = added.clone().filter(|&label| !(self.never_taken)(first, label));
            return Some((added.count(), taken.count()));
        }
        let key = (nodes, first, exits.clone());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let others = nodes & !(1 << first);
        let subsets =
            std::iter::successors(Some(others), |subset| Some(subset.checked_sub(1)? & others));
        let mut best = None;
        for right in subsets.take_while(|&subset| subset != 0) {
            let left = nodes & !right;
            let arcs = members(left).flat_map(|node| self.graph.out(node));
            // All that the source reaches is entered by some arc, and that arc fixes the operator.
            let Some(arc) = arcs.into_iter().find(|arc| has(right, arc.target())) else { continue };
            let mut left_exits = exits.clone();
            left_exits[arc.label()] = Some(arc.target());
            if let Some(b) = self.best(right, arc.target(), exits.clone())
                && let Some(a) = self.best(left, first, left_exits)
            {
                best = best.into_iter().chain([(a.0 + b.0, a.1 + b.1)]).min();
            }
        }
        self.known.insert(key, best);
        best
    }
}
