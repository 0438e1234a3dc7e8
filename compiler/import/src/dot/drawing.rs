//! A DOT graph as Graphviz would draw it.

use dstruct_model::{Name, Table};
use dstruct_syntax::TextRange;

use super::look::Look;

#[derive(Debug, Default)]
pub(super) struct Drawing {
    pub(super) name: Option<Name>,
    /// The position of the word `digraph`.
    pub(super) range: TextRange,
    /// The nodes by ID, in the order first mentioned.
    pub(super) nodes: Table<Vertex>,
    /// The visible arrows.
    pub(super) arrows: Vec<Arrow>,
}

impl Drawing {
    pub(super) fn id(&self, node: usize) -> &str {
        self.nodes.get_index(node).map_or("", |(id, _)| id)
    }
}

#[derive(Debug)]
pub(super) struct Vertex {
    pub(super) look: Look,
    /// What its label shows, if it has one that shows anything.
    pub(super) text: Option<Name>,
    /// The position of its first mention.
    pub(super) range: TextRange,
}

/// An edge of the drawing. It points to `head`, whichever way it was written.
#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub(super) tail: usize,
    pub(super) head: usize,
    /// What its label shows, if it has one that shows anything.
    pub(super) label: Option<Name>,
    pub(super) range: TextRange,
}
