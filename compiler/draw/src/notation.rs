//! What DOT and Mermaid share: the walk that lists definitions, boxes, nodes and edges.

use crate::face::{Face, Silhouette};
use crate::picture::Picture;
use crate::sketch::Sketch;
use crate::text::{Font, clip};
use crate::view::View;

/// What a box stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BoxKind {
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

    fn open(id: &str, kind: BoxKind, title: &str) -> String;
    fn node(id: &str, face: &Face) -> String;
    fn edge(from: &str, to: &str, label: Option<&str>, view: View) -> String;
}

pub(crate) fn write<N: Notation>(pictures: &[Picture]) -> String {
    let out = N::START.to_string();
    let mut writer = NotationWriter { out, depth: 1, view: View::Graph, prefix: String::new() };
    for (index, picture) in pictures.iter().enumerate() {
        (writer.prefix, writer.view) = (format!("d{index}"), picture.view);
        writer.picture::<N>(picture);
    }
    writer.out + N::END
}

struct NotationWriter {
    out: String,
    depth: usize,
    view: View,
    /// Keeps the ids of different definitions apart.
    prefix: String,
}

impl NotationWriter {
    fn picture<N: Notation>(&mut self, Picture { name, summary, sketch, .. }: &Picture) {
        let title = format!("{}: {}", clip(name, 80), clip(summary, 160));
        self.open(&N::open(&self.prefix, BoxKind::Definition, &title));
        self.item::<N>(sketch, 0);
        for link in &sketch.links {
            let (from, to) = (self.id(link.from), self.id(link.to));
            self.line(&N::edge(&from, &to, Some(&link.text), self.view));
        }
        self.close(N::CLOSE);
    }

    fn item<N: Notation>(&mut self, sketch: &Sketch, index: usize) {
        let (item, id) = (&sketch.items[index], self.id(index));
        if self.view == View::Graph && !item.children.is_empty() {
            let kind = if item.face.silhouette == Silhouette::Prime {
                BoxKind::Prime
            } else {
                BoxKind::Path
            };
            self.open(&N::open(&id, kind, item.face.tag()));
            item.children.iter().for_each(|&child| self.item::<N>(sketch, child));
            return self.close(N::CLOSE);
        }
        let mut face = item.face.clone();
        face.lines
            .extend(item.marks.iter().map(|mark| (Font::Detail, format!("({})", mark.word()))));
        self.line(&N::node(&id, &face));
        for &child in &item.children {
            self.item::<N>(sketch, child);
            let caption = sketch.items[child].caption.as_deref();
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
