//! A DOT graph, with the few attributes that bear on its meaning.

use dstruct_model::{Name, Table};
use dstruct_syntax::TextRange;

#[derive(Debug, Default)]
pub(super) struct Drawing {
    pub(super) name: Option<Name>,
    /// Of the word `digraph`.
    pub(super) range: TextRange,
    /// Whether arcs between the same two nodes are one.
    pub(super) is_strict: bool,
    /// By ID, in the order first mentioned.
    pub(super) nodes: Table<Shape>,
    pub(super) arrows: Vec<Arrow>,
}

impl Drawing {
    pub(super) fn id(&self, node: usize) -> &str {
        self.nodes.get_index(node).map_or("", |(id, _)| id)
    }
}

#[derive(Debug)]
pub(super) struct Shape {
    pub(super) look: Look,
    /// Of its first mention.
    pub(super) range: TextRange,
}

#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub(super) tail: usize,
    pub(super) head: usize,
    pub(super) label: Option<Name>,
    pub(super) is_invisible: bool,
    pub(super) range: TextRange,
}

impl Arrow {
    pub(super) fn new(tail: usize, head: usize, look: &Look, range: TextRange) -> Arrow {
        let (tail, head) = if look.points_back { (head, tail) } else { (tail, head) };
        let label = look
            .label
            .clone()
            .filter(|label| !label.is_empty())
            .or_else(|| look.side_label.clone());
        Arrow { tail, head, label, is_invisible: look.is_invisible == Some(true), range }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outline {
    /// A dot or bare text, as used for titles and to point at the start.
    None,
    /// An accepting state.
    Double,
    Other,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Look {
    pub(super) label: Option<Name>,
    side_label: Option<Name>,
    pub(super) outline: Option<Outline>,
    is_invisible: Option<bool>,
    points_back: bool,
}

impl Look {
    pub(super) fn set(&mut self, key: &str, value: Name) {
        match key {
            "label" => self.label = Some(value),
            "xlabel" | "taillabel" | "headlabel" => self.side_label = Some(value),
            "style" => self.is_invisible = Some(value.contains("invis")),
            "dir" => self.points_back = value == "back",
            "shape" => {
                self.outline = Some(match value.as_str() {
                    "point" | "none" | "plain" | "plaintext" | "note" => Outline::None,
                    "doublecircle" => Outline::Double,
                    _ => Outline::Other,
                });
            }
            _ => {}
        }
    }

    /// Applies a later statement about the same node.
    pub(super) fn update(&mut self, later: &Look) {
        self.label = later.label.clone().or(self.label.take());
        self.outline = later.outline.or(self.outline);
        self.is_invisible = later.is_invisible.or(self.is_invisible);
    }

    /// Whether a node looks like part of the picture rather than a step.
    pub(super) fn is_decoration(&self) -> bool {
        self.outline == Some(Outline::None)
            || self.is_invisible == Some(true)
            || self.label.as_deref() == Some("")
    }
}
