//! The one structural comparison: when two calls, nodes or structures are the same action.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ptr;

use dstruct_graph::{Budget, Graph, NodeId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Argument, Call, Formula, Name, NodeKind, Structure, StructureNode, Term};

/// Gives calls, nodes and structures identities, which are equal exactly when they are the same
/// action.
///
/// Two calls are the same if their kinds, their [keys](Call::key) or formulas, and their children
/// are. Nodes also need the same negation and guard, and structures the same arcs. Each structure
/// is read once, however often it is shared, and to any depth. Identities from two different
/// comparisons cannot be compared.
#[derive(Debug)]
pub struct Comparison<'a> {
    shapes: IndexSet<(&'a Graph, Vec<NodeIdentity<'a>>), FxBuildHasher>,
    known: FxHashMap<*const Structure, StructureIdentity>,
    as_written: bool,
    /// One step is one node read.
    budget: Budget<'a>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallIdentity<'a> {
    kind: NodeKind,
    subject: Subject<'a>,
    children: Vec<StructureIdentity>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Subject<'a> {
    Key(Name),
    Formula(&'a Formula),
    Written(&'a Name, &'a [Argument], Option<&'a Formula>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NodeIdentity<'a> {
    call: CallIdentity<'a>,
    name: Option<&'a str>,
    negated: bool,
    guard: Option<&'a Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StructureIdentity(usize);

impl Default for Comparison<'_> {
    fn default() -> Self {
        let (shapes, known) = Default::default();
        Comparison { shapes, known, as_written: false, budget: Budget::unlimited() }
    }
}

impl<'a> Comparison<'a> {
    /// Spends a step of `budget` on each node that it reads. A structure that it cannot afford to
    /// read differs from all others.
    pub fn within(self, budget: Budget<'a>) -> Comparison<'a> {
        Comparison { budget, ..self }
    }

    /// A stricter comparison, which also tells apart the names of nodes, the order of arguments,
    /// and `[a]` from `a`.
    pub fn as_written() -> Comparison<'a> {
        Comparison { as_written: true, ..Comparison::default() }
    }

    pub fn call(&mut self, call: &'a Call) -> CallIdentity<'a> {
        let children = call.children.iter().map(|child| self.structure(child)).collect();
        CallIdentity { kind: call.kind, subject: self.subject(call), children }
    }

    fn subject(&self, call: &'a Call) -> Subject<'a> {
        match &call.formula {
            formula if self.as_written => {
                Subject::Written(&call.action, &call.args, formula.as_ref())
            }
            None => Subject::Key(call.key()),
            Some(formula) => match formula.root().term() {
                Term::Atom(name) => Subject::Key(name.clone()),
                _ => Subject::Formula(formula),
            },
        }
    }

    pub fn node(&mut self, node: &'a StructureNode) -> NodeIdentity<'a> {
        NodeIdentity {
            call: self.call(&node.call),
            name: node.name.as_deref().filter(|_| self.as_written),
            negated: node.negated,
            guard: node.guard.as_ref(),
        }
    }

    pub fn structure(&mut self, structure: &'a Structure) -> StructureIdentity {
        if !self.known.contains_key(&ptr::from_ref(structure)) {
            self.read(structure);
        }
        self.known[&ptr::from_ref(structure)]
    }

    /// Whether the nodes of `outer` from `first` on, with the arcs among them, are a copy of `inner`.
    /// The answer is no once the budget runs out.
    pub fn is_copy(mut self, outer: &'a Structure, first: NodeId, inner: &'a Structure) -> bool {
        let (outer_graph, inner_graph) = (outer.graph(), inner.graph());
        let end = first + inner.nodes().len();
        end <= outer.nodes().len()
            && inner_graph.nodes().all(|node| {
                let found = outer_graph.out(first + node).iter().filter(|arc| arc.target() < end);
                let found = found.map(|arc| (outer_graph.label(arc.label()), arc.target() - first));
                let wanted = inner_graph.out(node).iter();
                self.budget.try_spend(1)
                    && found.eq(wanted.map(|arc| (inner_graph.label(arc.label()), arc.target())))
                    && self.node(outer.node(first + node)) == self.node(inner.node(node))
            })
    }

    /// Reads children first, so that [`Comparison::node`] finds them known and does not recurse.
    fn read(&mut self, structure: &'a Structure) {
        let mut pending = vec![(structure, false)];
        while let Some((structure, children_done)) = pending.pop() {
            let (address, nodes) = (ptr::from_ref(structure), structure.nodes());
            if children_done {
                let shape = (structure.graph(), nodes.iter().map(|node| self.node(node)).collect());
                self.known.insert(address, StructureIdentity(self.shapes.insert_full(shape).0));
            } else if self.known.contains_key(&address) {
                continue;
            } else if !self.budget.try_spend(nodes.len()) {
                self.known.insert(address, StructureIdentity(usize::MAX - self.known.len()));
            } else {
                pending.push((structure, true));
                pending.extend(structure.children().map(|child| (child, false)));
            }
        }
    }
}

impl Structure {
    /// A hash that is equal for structures that a [`Comparison`] finds the same. It serves where
    /// only one of them is in memory at a time. A shared child is read each time that it occurs.
    pub fn digest(&self) -> u64 {
        let (mut hasher, mut pending) = (DefaultHasher::new(), vec![self]);
        let comparison = Comparison::default();
        while let Some(structure) = pending.pop() {
            structure.graph().hash(&mut hasher);
            for StructureNode { call, negated, guard, .. } in structure.nodes() {
                (call.kind, comparison.subject(call), call.children.len(), negated, guard)
                    .hash(&mut hasher);
            }
            pending.extend(structure.children());
        }
        hasher.finish()
    }
}
