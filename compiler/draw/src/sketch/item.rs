//! One shape of a picture, and what it stands for.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::face::Face;
use crate::mark::Mark;
use crate::text::clip;

const MAX_NOTES: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DrawnNode {
    /// The value of its `data-node` attribute in SVG.
    pub id: usize,
    pub label: String,
}

pub(crate) struct Item {
    /// `None` for a module, and for the rest of a long list of children.
    pub node: Option<DrawnNode>,
    /// The number that opens or collapses it.
    pub toggle: Option<u64>,
    /// Whether it stands for nodes that are not drawn.
    pub is_collapsed: bool,
    pub face: Face,
    /// The ids of the nodes that it stands for.
    pub nodes: RangeInclusive<usize>,
    pub children: Vec<usize>,
    /// In the tree view, the role that it has in its parent.
    pub caption: Option<String>,
    pub marks: BTreeSet<Mark>,
    /// The printable lines of its tooltip.
    pub notes: Vec<String>,
}

impl Item {
    pub(super) fn new(node: Option<DrawnNode>, face: Face, nodes: RangeInclusive<usize>) -> Item {
        Item {
            node,
            toggle: None,
            is_collapsed: false,
            face,
            nodes,
            children: Vec::new(),
            caption: None,
            marks: BTreeSet::new(),
            notes: Vec::new(),
        }
    }

    /// Whether `id`, which is one of its `nodes`, is the drawn node itself or a declaration around
    /// it, and not a hidden descendant.
    pub(crate) fn is_node(&self, id: usize) -> bool {
        self.node.as_ref().is_some_and(|node| id <= node.id)
    }

    pub(crate) fn add_note(&mut self, note: &str) {
        let note = clip(note, 200);
        if self.notes.len() < MAX_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
