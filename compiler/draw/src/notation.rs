//! What DOT and Mermaid share: the walk that lists definitions, boxes, nodes and edges.

use dstruct_model::Definition;

use crate::View;
use crate::face::{Face, Shape, summary};
use crate::outline::Outline;
use crate::text::clip;

/// What a box stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Frame {
    Definition,
    Path,
    Prime,
}

/// A text format that leaves the layout to another program. Ids are ASCII words, and all other
/// text is printable but not yet escaped.
pub(crate) trait Notation {
    const START: &str;
    const END: &str;
    const CLOSE: &str;

    fn open(id: &str, frame: Frame, title: &str) -> String;
    fn node(id: &str, face: &Face) -> String;
    fn edge(from: &str, to: &str, label: Option<&str>, view: View) -> String;
}

pub(crate) fn write<N: Notation>(definitions: &[Definition], view: View) -> String {
    let mut writer = Writer { out: N::START.to_string(), depth: 1, view, prefix: String::new() };
    for (index, definition) in definitions.iter().enumerate() {
        writer.prefix = format!("d{index}");
        writer.definition::<N>(definition);
    }
    writer.out + N::END
}

struct Writer {
    out: String,
    depth: usize,
    view: View,
    /// Keeps the ids of different definitions apart.
    prefix: String,
}

impl Writer {
    fn definition<N: Notation>(&mut self, definition: &Definition) {
        let outline = Outline::new(&definition.structure, self.view, &[]);
        let title = format!("{}: {}", clip(&definition.name, 80), summary(&definition.structure));
        self.open(&N::open(&self.prefix, Frame::Definition, &title));
        self.item::<N>(&outline, 0);
        for link in &outline.links {
            let (from, to) = (self.id(link.from), self.id(link.to));
            self.line(&N::edge(&from, &to, Some(&link.text), self.view));
        }
        self.close(N::CLOSE);
    }

    fn item<N: Notation>(&mut self, outline: &Outline, index: usize) {
        let (item, id) = (&outline.items[index], self.id(index));
        if self.view == View::Graph && !item.children.is_empty() {
            let frame = if item.face.shape == Shape::Prime { Frame::Prime } else { Frame::Path };
            self.open(&N::open(&id, frame, item.face.tag()));
            item.children.iter().for_each(|&child| self.item::<N>(outline, child));
            return self.close(N::CLOSE);
        }
        self.line(&N::node(&id, &item.face));
        for &child in &item.children {
            self.item::<N>(outline, child);
            let caption = outline.items[child].caption.as_deref();
            self.line(&N::edge(&id, &self.id(child), caption, self.view));
        }
    }

    fn id(&self, item: usize) -> String {
        format!("{}_{item}", self.prefix)
    }

    fn open(&mut self, text: &str) {
        let mut lines = text.lines();
        self.line(lines.next().unwrap_or_default());
        self.depth += 1;
        lines.for_each(|line| self.line(line));
    }

    fn close(&mut self, line: &str) {
        self.depth -= 1;
        self.line(line);
    }

    fn line(&mut self, line: &str) {
        self.out.extend([&"  ".repeat(self.depth), line, "\n"]);
    }
}
