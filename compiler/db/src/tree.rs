//! From an item's syntax to its resolved tree, with a source map beside it.

mod arguments;
mod build;
mod graph;
mod source_map;
mod subtrees;
mod version3;

pub use graph::GraphProblem;
pub use graph::{WrittenGraph, WrittenNode};
pub use source_map::Written;
pub use version3::SubtreeSyntax;
