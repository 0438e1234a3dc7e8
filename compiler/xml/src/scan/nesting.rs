//! Pairs opening tags with closing ones.

use dstruct_syntax::{Edit, ErrorKind, MAX_NESTING, SyntaxError, TextRange, line_ending};

use super::Scanner;
use crate::document::{Run, Tags};
use crate::engine::{MODEL, TREE};

/// `<root>`, `<BehaviorTree>` and a leaf add no nesting to a tree as source text.
const MAX_DEPTH: usize = MAX_NESTING + 3;

const SLASH: &str = "a node without children ends in `/>`";

impl<'a> Scanner<'a> {
    pub(super) fn opening_tag(&mut self) {
        let start = self.at;
        self.at += 1;
        let name = self.name();
        let (range, tag) = (TextRange::new(start, self.at), &self.text[name.range()]);
        if matches!(tag, TREE | MODEL) {
            self.abandon(1, start, SLASH);
        }
        if self.open.is_empty() && !self.document.elements.is_empty() {
            self.outside_root(range);
            self.has_given_up = true;
            return;
        } else if self.open.len() == MAX_DEPTH {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            let error = SyntaxError { kind: ErrorKind::Limit, ..SyntaxError::new(range, message) };
            return self
                .give_up(error.help("move the inner part into a `<BehaviorTree>` of its own"));
        }
        if matches!(tag, TREE | MODEL) {
            self.is_unsure = false;
        }
        let (index, comments_before) = (self.document.elements.len(), self.claim_comments());
        self.document.elements.push(Tags { name, comments_before, ..Tags::default() });
        self.open.push(index);
        if tag.is_empty() {
            return self.nameless(index, range);
        }
        let (attributes, opening_end) = self.attributes();
        let element = &mut self.document.elements[index];
        (element.attributes, element.opening_end) = (attributes, opening_end);
        // Whatever follows an unfinished tag is more likely its sibling than its child.
        let is_unfinished_section =
            opening_end.range().is_empty() && matches!(tag, "root" | TREE | MODEL);
        if &self.text[opening_end.range()] != ">" && !is_unfinished_section {
            self.close(None);
        }
    }

    fn nameless(&mut self, index: usize, range: TextRange) {
        let error = SyntaxError::new(range, "a name must follow `<`");
        if self.rest().starts_with("<<<<<<") {
            self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            let error = SyntaxError::new(range, "this is the marker of a merge conflict");
            self.mistake(error.help("resolve the conflict"));
        } else {
            self.mistake(error.help("outside attributes, write `&lt;` for a less-than sign"));
        }
        self.document.elements[index].opening_end = Run::new(range.end, range.end);
        self.close(None);
        // It is no root, and must not keep the real one from being read.
        if index == 0 {
            self.document.elements.clear();
        }
    }

    pub(super) fn closing_tag(&mut self) {
        let start = self.at;
        self.at += 2;
        let name = self.name();
        self.skip_space();
        let end = self.take(usize::from(self.rest().starts_with('>')));
        let (tag, range) = (&self.text[name.range()], TextRange::new(start, name.range().end));
        if end.range().is_empty() {
            self.mistake(SyntaxError::new(range, "this closing tag needs a name and then `>`"));
        }
        let Some(&innermost) = self.open.last() else {
            return self.consequence(SyntaxError::new(range, format!("`</{tag}>` closes nothing")));
        };
        let expected = self.tag(innermost);
        if expected != tag {
            let error =
                SyntaxError::new(range, format!("expected `</{expected}>`, found `</{tag}>`"));
            let open = self.document.elements[innermost].name.range();
            let error = SyntaxError { related: Some((open, "this is still open".into())), ..error };
            match self.open.iter().rposition(|&element| self.tag(element) == tag) {
                Some(depth) => {
                    self.consequence(self.offer_end(error, innermost, start));
                    self.abandon(depth + 1, start, SLASH);
                }
                None if self.open.len() <= 2 => return self.consequence(error),
                None => {
                    let edit = Edit::replace(name.range(), expected);
                    self.consequence(error.fix(format!("Change to `</{expected}>`"), vec![edit]));
                }
            }
        }
        self.close(Some((name, end)));
    }

    /// Adds a fix to the error about an element that never ends. If what follows is indented under
    /// the element, the fix adds a closing tag, and otherwise a `/`. The parent's closing tag is at
    /// `parent_end`.
    fn offer_end(&self, error: SyntaxError, element: usize, parent_end: usize) -> SyntaxError {
        let (elements, tag) = (&self.document.elements, self.tag(element));
        let Some((at, indentation)) = self.end_of_indented(element, parent_end) else {
            let slash = Edit::insert(elements[element].opening_end.range().start, "/");
            return error.help(SLASH).fix(format!("End `<{tag}>` with `/>`"), vec![slash]);
        };
        let line = format!("{indentation}</{tag}>{}", line_ending(self.text));
        let error = error.help(format!("add `</{tag}>` after its children"));
        error.fix(format!("Add `</{tag}>`"), vec![Edit::insert(at, line)])
    }

    /// The start of the line after the children that are indented under an open element, and that
    /// element's own indentation. `None` if it has no such children.
    fn end_of_indented(&self, element: usize, parent_end: usize) -> Option<(usize, &'a str)> {
        let elements = &self.document.elements;
        let start = |index: usize| Some(elements.get(index)?.name.range().start - 1);
        let indentation = |at: usize| {
            let before = self.text[..at].trim_end_matches([' ', '\t']);
            before.ends_with(['\r', '\n']).then(|| &self.text[before.len()..at])
        };
        let own = indentation(start(element)?)?;
        let is_deeper = |&at: &usize| indentation(at).is_none_or(|it| it.len() > own.len());
        let children = std::iter::successors(Some(element + 1), |&child| {
            elements.get(child).map(|tags| tags.next as usize)
        });
        let mut starts = children.map_while(start);
        starts.next().filter(|&first| indentation(first).is_some() && is_deeper(&first))?;
        let end = starts.chain([parent_end]).find(|at| !is_deeper(at))?;
        Some((end - indentation(end)?.len(), own))
    }

    /// Ends open elements at `at` until `depth` are left.
    pub(super) fn abandon(&mut self, depth: usize, at: usize, help: &str) {
        let Some(&innermost) = self.open.last().filter(|_| self.open.len() > depth) else { return };
        let name = self.document.elements[innermost].name.range();
        let error = SyntaxError::new(name, format!("`<{}>` is never closed", self.tag(innermost)));
        self.consequence(error.help(help));
        while self.open.len() > depth {
            self.close(Some((Run::new(at, at), Run::new(at, at))));
        }
    }

    fn close(&mut self, closing: Option<(Run, Run)>) {
        let Some(index) = self.open.pop() else { return };
        let (next, last_comments) = (self.document.elements.len() as u32, self.claim_comments());
        let element = &mut self.document.elements[index];
        (element.closing, element.next, element.last_comments) = (closing, next, last_comments);
    }

    fn tag(&self, element: usize) -> &'a str {
        &self.text[self.document.elements[element].name.range()]
    }
}
