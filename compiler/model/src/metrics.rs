//! What is measured of a whole tree, through its host nodes and subtrees.

use crate::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metrics {
    /// As the engine counts them, composites included.
    pub nodes: usize,
    /// The nodes on the longest way down from the root.
    pub depth: usize,
    /// The host nodes that keep state between ticks, or may.
    pub memory: usize,
    /// Of the skeleton: the structure along which control first passes.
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
    /// Those on ports whose direction is not known.
    pub unknown: Vec<Name>,
}
