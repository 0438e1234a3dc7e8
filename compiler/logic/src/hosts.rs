//! Which host nodes are the same action: those with equal names, arguments and children.

use std::sync::Arc;

use dstruct_graph::Graph;
use dstruct_model::{Call, Formula, Name, NodeKind, Structure};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A call with its children replaced by their numbers.
type CallShape = (Name, NodeKind, Vec<usize>);

/// A structure's graph, and each node's call, negation and guard.
type Shape<'a> = (&'a Graph, Vec<(CallShape, bool, Option<&'a Formula>)>);

/// Names the host nodes of some structures, as a state's `returns` does.
#[derive(Default)]
pub(crate) struct Hosts<'a> {
    /// For each [`Call::key`], the different lists of children that it has, in node order.
    variants: FxHashMap<Name, IndexSet<Vec<usize>, FxBuildHasher>>,
    shapes: IndexSet<Shape<'a>, FxBuildHasher>,
    /// By address, so that a child shared 2ⁿ times is read once.
    numbers: FxHashMap<*const Structure, usize>,
}

impl<'a> Hosts<'a> {
    pub(crate) fn new(structures: &[&'a Structure]) -> Hosts<'a> {
        let mut hosts = Hosts::default();
        let nodes = structures.iter().flat_map(|structure| structure.nodes());
        let calls = nodes.map(|node| &*node.call).filter(|call| call.kind == NodeKind::Host);
        let mut by_key: FxHashMap<Name, Vec<&Call>> = FxHashMap::default();
        calls.for_each(|call| by_key.entry(call.key()).or_default().push(call));
        // A host that is alone with its key needs no look at its children.
        for (key, calls) in by_key.into_iter().filter(|(_, calls)| calls.len() > 1) {
            calls.iter().for_each(|call| hosts.number_children(call));
            let variants: IndexSet<_, _> = calls.iter().map(|call| hosts.children(call)).collect();
            if variants.len() > 1 {
                hosts.variants.insert(key, variants);
            }
        }
        hosts
    }

    /// The key of a call of those structures. Different hosts that share one get `#1`, `#2`, ….
    pub(crate) fn key(&self, call: &Call) -> Name {
        let key = call.key();
        let variants = self.variants.get(&key).filter(|_| call.kind == NodeKind::Host);
        match variants.and_then(|variants| variants.get_index_of(&self.children(call))) {
            Some(index) => format!("{key}#{}", index + 1).into(),
            None => key,
        }
    }

    fn children(&self, call: &Call) -> Vec<usize> {
        call.children.iter().map(|child| self.numbers[&Arc::as_ptr(child)]).collect()
    }

    fn number_children(&mut self, call: &'a Call) {
        let unvisited = |call: &'a Call| call.children.iter().map(|child| (child, false));
        let mut pending: Vec<_> = unvisited(call).collect();
        while let Some((structure, children_done)) = pending.pop() {
            if children_done {
                let nodes = structure.nodes().iter().map(|node| {
                    let call = (node.call.key(), node.call.kind, self.children(&node.call));
                    (call, node.negated, node.guard.as_ref())
                });
                let shape = (structure.graph(), nodes.collect());
                self.numbers.insert(Arc::as_ptr(structure), self.shapes.insert_full(shape).0);
            } else if !self.numbers.contains_key(&Arc::as_ptr(structure)) {
                pending.push((structure, true));
                pending.extend(structure.nodes().iter().flat_map(|node| unvisited(&node.call)));
            }
        }
    }
}
