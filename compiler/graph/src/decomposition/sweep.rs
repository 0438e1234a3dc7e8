//! Finds the decomposition in one pass over the nodes. `docs/theory.md` explains why it works.

use super::{Module, ModuleKind, arcs_within};
use crate::{Bounds, Graph, NodeId};

/// A module among the nodes swept so far that no larger one holds yet.
#[derive(Clone, Copy)]
struct Block {
    first: NodeId,
    last: NodeId,
    /// Its index among the modules found; `None` for a single node.
    module: Option<usize>,
}

pub(super) fn modules(graph: &Graph) -> Box<[Module]> {
    let bounds = Bounds::new(graph);
    let mut found: Vec<Module> = Vec::new();
    let mut blocks: Vec<Block> = Vec::new();
    // The blocks, by index, that no arc has yet jumped over to enter a later node from the side.
    let mut live: Vec<usize> = Vec::new();
    for node in graph.nodes() {
        let entry = bounds.first_predecessor(node);
        while live.pop_if(|start| blocks[*start].first > entry).is_some() {}
        blocks.push(Block { first: node, last: node, module: None });
        let lowest = bounds.lowest_start(node);
        while let Some(start) = live.pop_if(|start| blocks[*start].first >= lowest) {
            let module = Some(merge(graph, &blocks[start..], &mut found));
            blocks.truncate(start + 1);
            blocks[start] = Block { first: blocks[start].first, last: node, module };
        }
        live.push(blocks.len() - 1);
    }
    into_preorder(found, graph.node_count())
}

/// Records the module whose children are `blocks`, and returns its index.
fn merge(graph: &Graph, blocks: &[Block], found: &mut Vec<Module>) -> usize {
    let (head, tail) = (blocks[0], blocks[blocks.len() - 1]);
    let exits = |block: &Block| arcs_within(graph, block.last, tail.last);
    let (kind, cyclomatic) = if blocks.len() == 2 {
        let labels = || exits(&head).map(|edge| edge.label());
        if let Some(index) = head.module
            && matches!(&found[index].kind, ModuleKind::Path(own) if labels().eq(own.iter().copied()))
        {
            found[index].last = tail.last;
            found[index].cyclomatic += labels().count() - 1;
            adopt(&[tail], index, found);
            return index;
        }
        (ModuleKind::Path(labels().collect()), labels().count())
    } else {
        // A child adds its arcs, or one if it is a sink, as the last child always is.
        let inner = &blocks[..blocks.len() - 1];
        let weight: usize = inner.iter().map(|block| exits(block).count().max(1)).sum();
        (ModuleKind::Prime, weight + 1 - inner.len())
    };
    let (first, last) = (head.first, tail.last);
    found.push(Module { kind, first, last, cyclomatic, parent: None, end: 0 });
    adopt(blocks, found.len() - 1, found);
    found.len() - 1
}

fn adopt(children: &[Block], parent: usize, found: &mut [Module]) {
    for child in children.iter().filter_map(|block| block.module) {
        found[child].parent = Some(parent);
    }
}

/// A counting sort by first node. Of two modules that start together, the outer was found later.
fn into_preorder(mut found: Vec<Module>, node_count: usize) -> Box<[Module]> {
    let mut starting_before = vec![0u32; node_count + 1];
    for module in &found {
        starting_before[module.first + 1] += 1;
    }
    for node in 0..node_count {
        starting_before[node + 1] += starting_before[node];
    }
    for module in &mut found {
        module.end = starting_before[module.last + 1] as usize;
    }
    let mut place = vec![0; found.len()];
    for (index, module) in found.iter().enumerate().rev() {
        place[index] = starting_before[module.first] as usize;
        starting_before[module.first] += 1;
    }
    for module in &mut found {
        module.parent = module.parent.map(|parent| place[parent]);
    }
    for index in 0..found.len() {
        while place[index] != index {
            let destination = place[index];
            found.swap(index, destination);
            place.swap(index, destination);
        }
    }
    found.into()
}
