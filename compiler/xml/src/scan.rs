//! Text to elements. It goes on after a mistake, since an editor asks about half-typed text.
//!
//! No XML library serves here: they stop at the first mistake, and the strict ones also at the raw
//! `&&` and `<` that the engine takes in attributes.

mod nesting;
mod tag;

use dstruct_syntax::{ErrorKind, SyntaxError, TextRange};

use crate::document::{Document, Run};
use crate::text::{is_blank, unescape};

/// A text with more mistakes than this is taken not to be XML, and the rest of it is not read.
const MAX_MISTAKES: usize = 100;

/// The elements as they are written, for a rewrite that does not go through the items.
pub fn scan(text: &str) -> Document<'_> {
    let document = Document { text, ..Document::default() };
    let mut scanner = Scanner { text, document, ..Scanner::default() };
    while scanner.at < text.len() && !scanner.has_given_up {
        scanner.step();
    }
    scanner.finish()
}

#[derive(Default)]
struct Scanner<'a> {
    text: &'a str,
    at: usize,
    document: Document<'a>,
    /// The elements whose closing tags are still to come.
    open: Vec<usize>,
    /// How many comments belong to some element.
    claimed_comments: usize,
    /// The number of mistakes so far, including those that were not reported.
    mistakes: usize,
    /// Whether an earlier mistake in this child of the root may be why tags do not pair up.
    is_unsure: bool,
    has_given_up: bool,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn step(&mut self) {
        match self.rest().as_bytes() {
            [b'<', b'/', ..] => self.closing_tag(),
            [b'<', b'!', b'-', b'-', ..] => {
                if let Some(range) = self.enclosed("<!--", "-->", "comment") {
                    self.document.comments.push(range);
                }
            }
            [b'<', b'!', b'[', ..] if self.rest().starts_with("<![CDATA[") => {
                if let Some(range) = self.enclosed("<![CDATA[", "]]>", "CDATA section") {
                    let inner = TextRange::new(range.start + 9, range.end - 3);
                    self.add_text(&self.text[inner], inner);
                }
            }
            [b'<', b'!', ..] => self.document_type(),
            [b'<', b'?', ..] => _ = self.enclosed("<?", "?>", "declaration"),
            [b'<', ..] => self.opening_tag(),
            _ => self.plain_text(),
        }
    }

    fn enclosed(&mut self, opener: &str, closer: &str, what: &str) -> Option<TextRange> {
        let (start, inside) = (self.at, self.at + opener.len());
        let Some(length) = self.text[inside..].find(closer) else {
            let message = format!("this {what} is never closed");
            let error = SyntaxError::new(TextRange::new(start, inside), message);
            self.give_up(error.help(format!("end it with `{closer}`")));
            return None;
        };
        self.at = inside + length + closer.len();
        Some(TextRange::new(start, self.at))
    }

    fn document_type(&mut self) {
        let Some(range) = self.enclosed("<!", ">", "declaration") else { return };
        if let Some(at) = self.text[range].find("<!ENTITY") {
            let range = TextRange::new(range.start + at, range.start + at + "<!ENTITY".len());
            let message = "entities are not expanded, as BehaviorTree.CPP expands none";
            let error = SyntaxError::new(range, message);
            self.give_up(error.help("write the entity's text where it is used"));
        }
    }

    fn plain_text(&mut self) {
        let start = self.at;
        self.skip_space();
        if !self.rest().starts_with('<') {
            self.at += self.rest().find('<').unwrap_or(self.rest().len());
            let range = TextRange::new(start, self.at);
            self.add_text(&unescape(&self.text[range]), range);
        }
    }

    fn add_text(&mut self, text: &str, range: TextRange) {
        // The `]>` that ends a document type is left over once the declarations inside it are
        // skipped.
        let is_type_end = self.document.elements.is_empty() && text.trim() == "]>";
        if text.chars().all(is_blank) || is_type_end {
            return;
        }
        match self.open.last() {
            Some(&element) => self.document.texts.entry(element).or_default().push_str(text),
            None => {
                let at = range.start + self.text[range].find(|c| !is_blank(c)).unwrap_or(0);
                self.outside_root(TextRange::empty(at));
            }
        }
    }

    /// That is no XML, but the engine's parser passes over most of it. After a mistake, it is rather
    /// a consequence.
    fn outside_root(&mut self, range: TextRange) {
        if self.mistakes == 0 {
            self.document.stray.get_or_insert(range);
        }
    }

    fn skip_space(&mut self) {
        self.at += self.rest().bytes().take_while(u8::is_ascii_whitespace).count();
    }

    /// The comments since the last tag.
    fn claim_comments(&mut self) -> Run {
        let end = self.document.comments.len();
        Run::new(std::mem::replace(&mut self.claimed_comments, end), end)
    }

    /// Reports a mistake in the innermost open element.
    fn mistake(&mut self, error: SyntaxError) {
        self.is_unsure = false;
        self.consequence(error);
    }

    /// Like [`Self::mistake`], but reports nothing if an earlier mistake may be the cause.
    fn consequence(&mut self, error: SyntaxError) {
        if let Some(&element) = self.open.last() {
            self.document.elements[element].is_damaged = true;
        }
        self.mistakes += 1;
        if self.mistakes == MAX_MISTAKES {
            self.has_given_up = true;
            let message = format!("after {MAX_MISTAKES} mistakes, the rest is not read");
            let error = SyntaxError::new(error.range, message);
            self.document.errors.push(SyntaxError { kind: ErrorKind::Limit, ..error });
        } else if !self.is_unsure && self.mistakes < MAX_MISTAKES {
            self.document.errors.push(error);
        }
        self.is_unsure = true;
    }

    fn give_up(&mut self, error: SyntaxError) {
        self.mistake(error);
        self.has_given_up = true;
    }

    fn finish(mut self) -> Document<'a> {
        if self.document.elements.is_empty() {
            self.consequence(SyntaxError::new(
                TextRange::default(),
                "this file holds no XML element",
            ));
        }
        self.abandon(0, self.at, "the file may be cut short");
        // Comments after the root count as inside it.
        let after = self.claim_comments().range();
        if let Some(root) = self.document.elements.first_mut().filter(|_| !after.is_empty()) {
            root.last_comments = Run::new(root.last_comments.range().start, after.end);
        }
        self.document
    }
}
