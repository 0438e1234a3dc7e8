//! Comments and descriptions.

use dstruct_syntax::{Allowed, Note, NoteKind, TextRange};

use super::item::Reader;
use crate::document::Element;
use crate::text::dedent;

impl<'a> Reader<'a> {
    /// An item's first element also gets the comments since the last item.
    pub(super) fn note_comments(&mut self, element: Element<'a>, token: u32) {
        let loose = if token == 0 { std::mem::take(&mut self.loose_comments) } else { Vec::new() };
        for text in loose.into_iter().chain(self.comments_before(element)) {
            self.note(token, NoteKind::Comment, text);
        }
        for &comment in element.last_comments() {
            self.note(token, NoteKind::LastComment, dedent(&self.text[inside(comment)]));
        }
    }

    pub(super) fn describe(&mut self, token: u32, text: &str) {
        self.note(token, NoteKind::Description, dedent(text));
    }

    pub(super) fn note(&mut self, token: u32, kind: NoteKind, text: String) {
        if !text.is_empty() {
            self.markup.notes.push(Note { item: self.items.len(), token, kind, text });
        }
    }

    /// Records each `dstruct: allow(…)` comment before `element`, and gives the text of the other
    /// comments.
    pub(super) fn comments_before(&mut self, element: Element<'a>) -> Vec<String> {
        let mut others = Vec::new();
        for comment in element.comments_before().iter().copied().map(inside) {
            match allowed_codes(self.text, comment) {
                Some(codes) => {
                    let scope = element.range();
                    self.markup.allowed.extend(codes.map(|code| Allowed { code, scope }));
                }
                None => others.push(dedent(&self.text[comment])),
            }
        }
        others
    }

    /// Saves the comments after the last child of `<root>` or of the model, for the next item to
    /// take.
    pub(super) fn keep_last_comments(&mut self, element: Element<'a>) {
        let comments = element.last_comments().iter().map(|&it| dedent(&self.text[inside(it)]));
        self.loose_comments.extend(comments);
    }
}

fn inside(comment: TextRange) -> TextRange {
    TextRange::new(comment.start + "<!--".len(), comment.end - "-->".len())
}

/// The codes in `dstruct: allow(a, b)`, after which a reason may follow.
fn allowed_codes(text: &str, comment: TextRange) -> Option<impl Iterator<Item = TextRange>> {
    let rest = text[comment].trim_start().strip_prefix("dstruct:")?.trim_start();
    let rest = rest.strip_prefix("allow")?.trim_start().strip_prefix('(')?;
    let mut next = comment.end - rest.len();
    let codes = rest.split_once(')')?.0.split(',').map(move |part| {
        let start = next + part.len() - part.trim_start().len();
        next += part.len() + 1;
        TextRange::new(start, start + part.trim().len())
    });
    Some(codes.filter(|code| !code.is_empty()))
}
