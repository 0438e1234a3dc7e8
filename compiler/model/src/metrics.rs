//! The metrics of an instance tree, which count what is inside its host nodes and subtrees too.

use crate::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metrics {
    /// The number of nodes as the engine counts them, control nodes and decorators included.
    pub nodes: usize,
    /// The number of nodes on the longest path from the root to a leaf.
    pub depth: usize,
    /// The number of host nodes that keep state between ticks, or that may do so.
    pub memory: usize,
    /// The cyclomatic complexity of the skeleton, which is the graph with each host node read as an
    /// operator.
    pub cyclomatic: usize,
    pub essential: usize,
}

/// The keys that a node with children exchanges with the rest of its tree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ModuleKeys {
    /// Its instance name, or else its type or operator.
    pub name: Name,
    /// Its first and last node, in the preorder of [`Metrics::nodes`].
    pub first: usize,
    pub last: usize,
    pub takes: Vec<Name>,
    pub gives: Vec<Name>,
    /// The keys on ports whose direction is not known.
    pub unknown: Vec<Name>,
}
