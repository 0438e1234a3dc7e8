//! Finds the decomposition in one pass over the nodes. `docs/theory.md` explains why it works.
//!
//! The pass is bound by memory, so its records are small, and become [`Module`]s only at the end.

use super::{Module, ModuleKind, PathLabels, arcs_within};
use crate::{Graph, LabelId, NodeId, bounds};

/// Marks the absence of a module, or of a single label.
const NONE: u32 = u32::MAX;

/// A module among the nodes swept so far that is not yet inside a larger one. Its last node is the
/// one before the next block's first.
#[derive(Clone, Copy)]
struct Block {
    first: u32,
    /// Its index among the modules found, unless it is a single node.
    module: u32,
}

#[derive(Clone, Copy)]
struct Found {
    first: u32,
    last: u32,
    parent: u32,
    cyclomatic: u32,
    /// For a path, the last node of any child except the last child. That node's arcs give the
    /// path's labels.
    link: u32,
    /// For a path with one label, that label.
    label: u32,
}

pub(super) fn modules(graph: &Graph) -> Box<[Module]> {
    into_preorder(graph, &sweep(graph))
}

fn sweep(graph: &Graph) -> Vec<Found> {
    let entry_labels = entry_labels(graph);
    let mut found: Vec<Found> = Vec::with_capacity(graph.node_count() - 1);
    let mut blocks: Vec<Block> = Vec::new();
    // The blocks that no arc has yet jumped over to enter a later node, as (first node, index).
    let mut live: Vec<(u32, u32)> = Vec::new();
    bounds::scan(graph, |node, entry, lowest| {
        while live.pop_if(|(first, _)| *first > entry).is_some() {}
        let mut top = Block { first: node, module: NONE };
        while let Some((first, start)) = live.pop_if(|(first, _)| *first >= lowest) {
            let module = match blocks[start as usize..] {
                [head] => path(graph, &entry_labels, [head, top], node, &mut found),
                ref heads => prime(graph, heads, top, node, &mut found),
            };
            blocks.truncate(start as usize);
            top = Block { first, module };
        }
        live.push((top.first, blocks.len() as u32));
        blocks.push(top);
    });
    found
}

/// For each node but the source, the label of the arcs into it, if they all have one.
fn entry_labels(graph: &Graph) -> Vec<u32> {
    let mut labels = vec![NONE; graph.node_count()];
    for edge in &graph.edges {
        labels[edge.target()] = edge.label() as u32;
    }
    for edge in &graph.edges {
        if labels[edge.target()] != edge.label() as u32 {
            labels[edge.target()] = NONE;
        }
    }
    labels
}

/// Records that `tail`, which ends at `last`, follows `head`. Returns the path's index.
fn path(
    graph: &Graph,
    entry_labels: &[u32],
    [head, tail]: [Block; 2],
    last: u32,
    found: &mut Vec<Found>,
) -> u32 {
    let link = tail.first - 1;
    // Only `head` has arcs to `tail`.
    let label = entry_labels[tail.first as usize];
    let count = if label == NONE { labels(graph, link, last).count() as u32 } else { 1 };
    let continues = |path: &Found| {
        let same_labels = || labels(graph, path.link, link).eq(labels(graph, link, last));
        path.label == label && (label != NONE || path.link != NONE && same_labels())
    };
    if let Some(path) = found.get_mut(head.module as usize).filter(|path| continues(path)) {
        path.last = last;
        path.cyclomatic += count - 1;
        adopt(tail, head.module, found);
        return head.module;
    }
    let (index, first) = (found.len() as u32, head.first);
    adopt(head, index, found);
    adopt(tail, index, found);
    found.push(Found { first, last, parent: NONE, cyclomatic: count, link, label });
    index
}

/// Records the module whose children are `heads` and `tail`, and returns its index.
fn prime(graph: &Graph, heads: &[Block], tail: Block, last: u32, found: &mut Vec<Found>) -> u32 {
    let (index, first) = (found.len() as u32, heads[0].first);
    adopt(heads[0], index, found);
    let mut cyclomatic = 1;
    for &next in heads[1..].iter().chain([&tail]) {
        // The previous child adds one to the complexity for each of its arcs beyond the first.
        cyclomatic += labels(graph, next.first - 1, last).skip(1).count() as u32;
        adopt(next, index, found);
    }
    found.push(Found { first, last, parent: NONE, cyclomatic, link: NONE, label: NONE });
    index
}

fn labels(graph: &Graph, node: u32, last: u32) -> impl Iterator<Item = LabelId> {
    arcs_within(graph, node as NodeId, last as NodeId).map(|edge| edge.label())
}

fn adopt(child: Block, parent: u32, found: &mut [Found]) {
    if let Some(child) = found.get_mut(child.module as usize) {
        child.parent = parent;
    }
}

/// Puts the modules in preorder, with a counting sort by first node. Of two modules that start at
/// the same node, the outer one was found later.
fn into_preorder(graph: &Graph, found: &[Found]) -> Box<[Module]> {
    let mut starting_by = vec![0u32; graph.node_count()];
    for module in found {
        starting_by[module.first as usize] += 1;
    }
    let mut total = 0;
    for count in &mut starting_by {
        total += std::mem::replace(count, total);
    }
    let (mut place, mut order) = (vec![0u32; found.len()], vec![0u32; found.len()]);
    for (index, module) in found.iter().enumerate().rev() {
        let next = &mut starting_by[module.first as usize];
        (place[index], order[*next as usize]) = (*next, index as u32);
        *next += 1;
    }
    let module = |&index: &u32| {
        let Found { first, last, parent, cyclomatic, link, label } = found[index as usize];
        let kind = match (link, label) {
            (NONE, _) => ModuleKind::Prime,
            (_, NONE) => ModuleKind::Path(labels(graph, link, last).collect()),
            _ => ModuleKind::Path(PathLabels::one(label as LabelId)),
        };
        Module {
            kind,
            first: first as NodeId,
            last: last as NodeId,
            cyclomatic: cyclomatic as usize,
            parent: place.get(parent as usize).map(|&parent| parent as usize),
            end: starting_by[last as usize] as usize,
        }
    };
    order.iter().map(module).collect()
}
