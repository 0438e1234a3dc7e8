mod node;

use std::collections::BTreeSet;
use std::ptr;
use std::sync::Arc;

use dstruct_graph::{Analysis, Graph, NodeId};
use rustc_hash::FxHashSet;

pub use self::node::{Call, NodeKind, StructureNode};
use crate::{Category, KeyScope, Metrics, ModuleKeys, Name, Port, Variable, World};

/// A decision structure: a graph, what each node does, and its analysis.
#[derive(Debug, Eq)]
pub struct Structure {
    graph: Graph,
    nodes: Box<[StructureNode]>,
    analysis: Analysis,
}

/// A named structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: Name,
    pub structure: Arc<Structure>,
    /// `None` if it has no list of ports.
    pub ports: Option<Box<[Port]>>,
    /// The names of the children that a use passes. See [`Call::parameter`].
    pub parameters: Box<[Name]>,
    /// Its private variables, and then those of the subtrees in its graph, such as `used#1`.
    pub variables: Box<[(Name, Variable)]>,
    /// Set if it is the body of a control node or decorator.
    pub describes: Option<Category>,
    /// `None` unless it is compiled from source for output.
    pub metrics: Option<Metrics>,
    /// The keys that each node with children exchanges, and whether that list is complete. It is
    /// empty unless there is an engine, or its ports say in which direction keys flow.
    pub module_keys: (Vec<ModuleKeys>, bool),
}

impl Definition {
    pub fn new(name: impl Into<Name>, structure: Arc<Structure>) -> Definition {
        Definition {
            name: name.into(),
            structure,
            ports: None,
            parameters: Box::default(),
            variables: Box::default(),
            describes: None,
            metrics: None,
            module_keys: (Vec::new(), true),
        }
    }

    /// `world` as the definition's graph sees it, which has one blackboard for all variables.
    pub fn world(&self, world: &Arc<World>) -> Arc<World> {
        let mut world = Arc::clone(world);
        if !self.variables.is_empty() {
            Arc::make_mut(&mut world).variables.extend(self.variables.iter().cloned());
        }
        world
    }
}

/// A compiled file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The file's own definitions, in the order written.
    pub definitions: Vec<Definition>,
    /// The bodies of control nodes and decorators, imported ones included.
    pub bodies: Vec<Definition>,
    pub world: Arc<World>,
}

impl Structure {
    /// `nodes` follows the numbering of `graph`.
    pub fn new(graph: Graph, nodes: Vec<StructureNode>) -> Structure {
        assert_eq!(graph.node_count(), nodes.len(), "each node of the graph does one thing");
        Structure { analysis: Analysis::new(&graph), graph, nodes: nodes.into() }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn nodes(&self) -> &[StructureNode] {
        &self.nodes
    }

    pub fn node(&self, id: NodeId) -> &StructureNode {
        &self.nodes[id]
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// The children of all its host nodes, in order.
    pub fn children(&self) -> impl Iterator<Item = &Structure> {
        self.nodes.iter().flat_map(|node| &node.call.children).map(Arc::as_ref)
    }

    /// Its nodes, and those in the children of its host nodes, in no particular order.
    pub fn nodes_at_any_depth(&self) -> impl Iterator<Item = &StructureNode> {
        let mut pending = vec![self];
        let structures = std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children());
            Some(next)
        });
        structures.flat_map(Structure::nodes)
    }

    /// The ports and private variables that its expressions name, at any depth.
    pub fn local_keys(&self) -> BTreeSet<&Name> {
        let keys = self.nodes_at_any_depth().flat_map(StructureNode::keys);
        keys.filter(|key| key.scope == KeyScope::Local).map(|key| &key.name).collect()
    }

    /// Moves the children that only this structure's host nodes own to `orphans`.
    fn release_children(&mut self, orphans: &mut Vec<Arc<Structure>>) {
        let calls = std::mem::take(&mut self.nodes).into_iter().map(|node| node.call);
        orphans.extend(calls.filter_map(Arc::into_inner).flat_map(|call| call.children));
    }
}

// A chain of definitions can nest host nodes to any depth. Derived implementations of the next two
// traits would recurse that deep, so they are written by hand.

impl PartialEq for Structure {
    fn eq(&self, other: &Structure) -> bool {
        let (mut pending, mut seen) = (vec![(self, other)], FxHashSet::default());
        while let Some((one, other)) = pending.pop() {
            let mut nodes = one.nodes.iter().zip(&other.nodes);
            if one.graph != other.graph
                || !nodes.all(|(one, other)| equal_but_for_children(one, other))
            {
                return false;
            }
            pending.extend(one.children().zip(other.children()).filter(|&(one, other)| {
                !ptr::eq(one, other) && seen.insert((ptr::from_ref(one), ptr::from_ref(other)))
            }));
        }
        true
    }
}

fn equal_but_for_children(one: &StructureNode, other: &StructureNode) -> bool {
    let StructureNode { call, name, negated, guard } = one;
    let Call { action, kind, args, children, formula, assignments, parameter, ty } = &**call;
    let same_call = |call: &Call| {
        (action, kind, args, formula, assignments)
            == (&call.action, &call.kind, &call.args, &call.formula, &call.assignments)
            && (parameter, ty) == (&call.parameter, &call.ty)
            && children.len() == call.children.len()
    };
    (name, negated, guard) == (&other.name, &other.negated, &other.guard)
        && (Arc::ptr_eq(call, &other.call) || same_call(&other.call))
}

impl Drop for Structure {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.release_children(&mut orphans);
        while let Some(orphan) = orphans.pop() {
            if let Some(mut structure) = Arc::into_inner(orphan) {
                structure.release_children(&mut orphans);
            }
        }
    }
}
