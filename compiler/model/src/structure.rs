use std::sync::Arc;

use dstruct_graph::{Analysis, Graph, NodeId};

use crate::{Name, Node, World, deep};

/// A decision structure: a graph, what each node does, and its analysis.
#[derive(Debug, Eq)]
pub struct Structure {
    graph: Graph,
    nodes: Box<[Node]>,
    analysis: Analysis,
}

/// A named structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: Name,
    pub structure: Arc<Structure>,
}

/// A compiled file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The file's own definitions, in the order written.
    pub definitions: Vec<Definition>,
    pub world: Arc<World>,
}

impl Structure {
    /// `nodes` follows the numbering of `graph`.
    pub fn new(graph: Graph, nodes: Vec<Node>) -> Structure {
        assert_eq!(graph.node_count(), nodes.len(), "each node of the graph does one thing");
        Structure { analysis: Analysis::new(&graph), graph, nodes: nodes.into() }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// Moves the children that only this structure's host nodes own to `orphans`.
    fn release_children(&mut self, orphans: &mut Vec<Arc<Structure>>) {
        let calls = std::mem::take(&mut self.nodes).into_iter().map(|node| node.call);
        orphans.extend(calls.filter_map(Arc::into_inner).flat_map(|call| call.children));
    }
}

// A chain of definitions can nest host nodes to any depth, so neither of these may be derived.

impl PartialEq for Structure {
    fn eq(&self, other: &Structure) -> bool {
        self.graph == other.graph && deep(|| self.nodes == other.nodes)
    }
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
