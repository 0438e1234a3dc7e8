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
    /// How many more nodes of children it may read.
    budget: usize,
}

impl<'a> Hosts<'a> {
    pub(crate) fn new(structures: &[&'a Structure]) -> Hosts<'a> {
        Hosts::with_budget(structures, usize::MAX)
    }

    /// Reads at most `budget` nodes of children, and takes those it has not read to differ.
    pub(crate) fn with_budget(structures: &[&'a Structure], budget: usize) -> Hosts<'a> {
        let mut hosts = Hosts { budget, ..Hosts::default() };
        let nodes = structures.iter().flat_map(|structure| structure.nodes());
        let calls = nodes.map(|node| &*node.call).filter(|call| call.kind == NodeKind::Host);
        let mut by_key: FxHashMap<Name, Vec<&Call>> = FxHashMap::default();
        calls.for_each(|call| by_key.entry(call.key()).or_default().push(call));
        let addresses = |call: &'a Call| call.children.iter().map(Arc::as_ptr);
        by_key.retain(|_, calls| calls.iter().any(|call| addresses(call).ne(addresses(calls[0]))));
        for (key, calls) in by_key {
            calls.iter().for_each(|call| hosts.number_children(call));
            let variants: IndexSet<_, _> = calls.iter().map(|call| hosts.children(call)).collect();
            if variants.len() > 1 {
                hosts.variants.insert(key, variants);
            }
        }
        hosts
    }

    /// The key of a call of those structures, numbered if different hosts share it.
    pub(crate) fn key(&self, call: &Call) -> Name {
        let key = call.key();
        let shared = call.kind == NodeKind::Host && self.variants.contains_key(&key);
        if shared { self.numbered_key(call) } else { key }
    }

    /// A host's key with `#1`, `#2`, … after it: its place among the different hosts with that key.
    pub(crate) fn numbered_key(&self, call: &Call) -> Name {
        let key = call.key();
        let index = self.variants.get(&key).and_then(|all| all.get_index_of(&self.children(call)));
        format!("{key}#{}", index.unwrap_or(0) + 1).into()
    }

    /// The key in a name that has such a number.
    pub(crate) fn unnumbered(name: &str) -> Option<&str> {
        let (key, number) = name.rsplit_once('#')?;
        number.parse::<std::num::NonZeroUsize>().is_ok().then_some(key)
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
            } else if self.numbers.contains_key(&Arc::as_ptr(structure)) {
                continue;
            } else if structure.nodes().len() > self.budget {
                self.numbers.insert(Arc::as_ptr(structure), usize::MAX - self.numbers.len());
            } else {
                self.budget -= structure.nodes().len();
                pending.push((structure, true));
                pending.extend(structure.nodes().iter().flat_map(|node| unvisited(&node.call)));
            }
        }
    }
}
