use crate::{Decomposition, Graph};

/// The kinds of architecture that can be written with a given graph as their decision structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Classes {
    /// A behavior tree: a k-BT with at most two labels, whatever their names.
    pub bt: bool,
    /// A behavior tree with any number of labels.
    pub kbt: bool,
    /// A decision tree.
    pub dt: bool,
    /// A teleo-reactive program: a k-BT with at most one label.
    pub tr: bool,
}

/// The classes and complexities of a graph, with the module decomposition that they follow from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Analysis {
    pub cyclomatic: usize,
    /// The largest cyclomatic complexity of a quotient.
    pub essential: usize,
    pub classes: Classes,
    pub decomposition: Decomposition,
}

impl Analysis {
    pub fn new(graph: &Graph) -> Analysis {
        let decomposition = Decomposition::new(graph);
        let quotients = decomposition.modules().iter().map(|module| module.cyclomatic);
        let essential = quotients.max().unwrap_or(1);
        let (kbt, labels) = (essential == 1, graph.labels().len());
        // Every node but the source has an incoming arc, so with n − 1 arcs in all, no node has
        // two.
        let is_tree = graph.edge_count() + 1 == graph.node_count();
        let is_binary = graph.nodes().all(|node| matches!(graph.out(node).len(), 0 | 2));
        let dt = labels <= 2 && is_tree && is_binary;
        let classes = Classes { bt: kbt && labels <= 2, kbt, dt, tr: kbt && labels <= 1 };
        Analysis { cyclomatic: graph.cyclomatic(), essential, classes, decomposition }
    }
}
