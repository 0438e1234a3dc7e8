//! The definitions as they are written, on sets of nodes held as bits.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use dstruct_graph::{Graph, LabelId, NodeId};

pub(crate) type Set = u32;

pub(crate) fn set(nodes: RangeInclusive<NodeId>) -> Set {
    nodes.map(|node| 1 << node).sum()
}

pub(crate) fn has(set: Set, node: NodeId) -> bool {
    set >> node & 1 == 1
}

pub(crate) fn members(set: Set) -> impl Iterator<Item = NodeId> + Clone {
    (0..(Set::BITS - set.leading_zeros()) as usize).filter(move |&node| has(set, node))
}

pub(crate) fn is_subset(part: Set, superset: Set) -> bool {
    part & !superset == 0
}

fn is_module(graph: &Graph, x: Set) -> bool {
    let entered = graph.arcs().filter(|arc| has(x, arc.0)).fold(0, |all, arc| all | 1 << arc.2);
    let sources = x & !entered;
    let agree = |label, head| {
        members(x).all(|node| graph.successor(node, label).is_some_and(|v| v == head || has(x, v)))
    };
    sources.count_ones() == 1
        && graph.arcs().all(|(tail, label, head)| match (has(x, tail), has(x, head)) {
            (false, true) => has(sources, head),
            (true, false) => agree(label, head),
            _ => true,
        })
}

pub(crate) fn modules(graph: &Graph) -> Vec<Set> {
    (1..1 << graph.node_count()).filter(|&x| is_module(graph, x)).collect()
}

pub(crate) type Quotient = BTreeSet<(usize, LabelId, usize)>;

pub(crate) fn quotient(graph: &Graph, children: &[Set]) -> Quotient {
    let place = |node| children.iter().position(|&child| has(child, node));
    let arc = |(tail, label, head)| Some((place(tail)?, graph.label_id(label)?, place(head)?));
    graph.arcs().filter_map(arc).filter(|(tail, _, head)| tail != head).collect()
}

pub(crate) fn cyclomatic(arcs: &Quotient, nodes: usize) -> usize {
    let sinks = (0..nodes).filter(|&node| arcs.iter().all(|arc| arc.0 != node)).count();
    arcs.len() + sinks + 1 - nodes
}

/// The children of `module`, and the labels that join them if it is a path.
pub(crate) fn children(
    graph: &Graph,
    all: &[Set],
    module: Set,
) -> (Vec<Set>, Option<Vec<LabelId>>) {
    let within =
        |superset| all.iter().copied().filter(move |&x| x != module && is_subset(x, superset));
    let holds_source = |x: &Set| has(*x, module.trailing_zeros() as NodeId);
    let first = within(module).filter(holds_source).max_by_key(|x| x.count_ones()).unwrap();
    let rest = module & !first;
    let is_maximal = |&x: &Set| !within(rest).any(|y| y != x && is_subset(x, y));
    // Maximal modules can overlap here too. The earlier one then wins, as the first child did.
    let mut found = vec![first];
    let mut left = rest;
    while left != 0 {
        let holds_next = |x: &Set| has(*x, left.trailing_zeros() as NodeId);
        found.push(within(left).filter(holds_next).max_by_key(|x| x.count_ones()).unwrap());
        left &= !found[found.len() - 1];
    }
    assert!(found[1..].iter().all(is_maximal));
    if found.len() > 2 {
        return (found, None);
    }
    let labels = Some(quotient(graph, &found).iter().map(|arc| arc.1).collect());
    if first.count_ones() > 1
        && let (inner, inner_labels) = children(graph, all, first)
        && inner_labels == labels
    {
        found.splice(..1, inner);
    }
    (found, labels)
}
