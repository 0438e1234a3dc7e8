//! The inside of a tag.

use dstruct_syntax::{Edit, SyntaxError, TextRange, normalize};
use rustc_hash::FxHashSet;

use super::Scanner;
use crate::document::{Attribute, Run};

impl Scanner<'_> {
    /// Consumes a name. The range is empty if there is none.
    pub(super) fn name(&mut self) -> Run {
        let start = self.at;
        self.at += name_length(self.rest());
        Run::new(start, self.at)
    }

    /// Consumes the attributes of the innermost open element, and the end of its opening tag. Gives
    /// the attributes' indexes and the range of that end, which is empty if it is missing.
    pub(super) fn attributes(&mut self) -> (Run, Run) {
        let (first, mistakes) = (self.document.attributes.len(), self.mistakes);
        let end = loop {
            let before = self.at;
            self.skip_space();
            match self.rest().as_bytes() {
                [b'>', ..] => break self.take(1),
                [b'/', b'>', ..] => break self.take(2),
                [] | [b'<', ..] => break self.missing_end(before, self.mistakes > mistakes),
                _ if self.has_given_up => break self.take(0),
                _ if name_length(self.rest()) > 0 => self.attribute(),
                _ => self.junk(self.mistakes > mistakes),
            }
        };
        self.check_distinct(first);
        (Run::new(first, self.document.attributes.len()), end)
    }

    pub(super) fn take(&mut self, length: usize) -> Run {
        self.at += length;
        Run::new(self.at - length, self.at)
    }

    fn missing_end(&mut self, at: usize, is_reported: bool) -> Run {
        if !is_reported {
            let error = SyntaxError::new(TextRange::empty(at), "this tag does not end");
            let error = error.help("end it with `/>`, or with `>` if it has children");
            self.mistake(error.fix("Add `/>`", vec![Edit::insert(at, "/>")]));
        }
        Run::new(self.at, self.at)
    }

    fn junk(&mut self, is_reported: bool) {
        let first = self.rest().chars().next().map_or(0, char::len_utf8);
        let range = self.take(first + word_length(&self.rest()[first..])).range();
        let shown: String = self.text[range].chars().take(40).collect();
        let error =
            SyntaxError::new(range, format!("`{shown}` cannot be the name of an attribute"));
        let error = error.help("look for a missing quote or `>` in this tag");
        if is_reported { self.consequence(error) } else { self.mistake(error) }
    }

    fn attribute(&mut self) {
        let name = self.name();
        self.skip_space();
        let (equals, (quoted, value)) = if self.rest().starts_with('=') {
            (self.take(1), self.value())
        } else {
            self.at = name.range().end;
            let message = "expected `=` and a value after the attribute's name";
            self.mistake(SyntaxError::new(name.range(), message));
            (self.take(0), (self.take(0), self.take(0)))
        };
        self.document.attributes.push(Attribute { name, equals, quoted, value });
    }

    /// Consumes an attribute's value, and gives its range with the quotes and without them.
    fn value(&mut self) -> (Run, Run) {
        let after_equals = self.at;
        self.skip_space();
        let start = self.at;
        let Some(quote) = self.rest().chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            self.at = after_equals;
            let word = self.take(word_length(self.rest()));
            let error =
                SyntaxError::new(word.range(), "an attribute's value needs straight quotes");
            let inner = self.text[word.range()].trim_matches(['“', '”', '‘', '’', '"', '\'']);
            let edit = Edit::replace(word.range(), format!("\"{inner}\""));
            self.mistake(error.fix("Put it in quotes", vec![edit]));
            return (word, word);
        };
        let inside = &self.rest()[1..];
        if let Some(length) = inside.find(quote).filter(|&at| can_follow_value(&inside[at + 1..])) {
            return (self.take(length + 2), Run::new(start + 1, start + 1 + length));
        }
        // The next quote, if any, opens another value.
        let length = inside.find(['\n', '\r', '<', '>', quote]).unwrap_or(inside.len());
        let length = inside[..length].trim_end_matches('/').len();
        let quoted = self.take(1 + length);
        let error = SyntaxError::new(quoted.range(), "this value has no closing quote");
        self.mistake(error.help(format!("inside a value, write `{quote}` as `{}`", entity(quote))));
        (quoted, Run::new(start + 1, self.at))
    }

    /// Reports repeated attributes among those from `first` on. Two Unicode spellings of an
    /// accented name count as the same name.
    fn check_distinct(&mut self, first: usize) {
        const FEW: usize = 8;
        let (text, attributes) = (self.text, &self.document.attributes[first..]);
        let name = |attribute: &Attribute| &text[attribute.name.range()];
        let repeated = if attributes.len() <= FEW && attributes.iter().all(|it| name(it).is_ascii())
        {
            let repeats = |&(index, it): &(usize, &Attribute)| {
                attributes[..index].iter().any(|earlier| name(earlier) == name(it))
            };
            attributes.iter().enumerate().find(repeats).map(|(_, attribute)| attribute)
        } else {
            let mut seen = FxHashSet::default();
            attributes.iter().find(|attribute| !seen.insert(normalize(name(attribute))))
        };
        if let Some(range) = repeated.map(|attribute| attribute.name.range()) {
            self.mistake(SyntaxError::new(range, "this attribute is given twice"));
        }
    }
}

fn entity(quote: char) -> &'static str {
    if quote == '"' { "&quot;" } else { "&apos;" }
}

/// Whether `rest` can come after a closing quote. That includes another attribute, since the engine
/// needs no space between attributes.
fn can_follow_value(rest: &str) -> bool {
    match rest.as_bytes() {
        [] | [b'>' | b'<', ..] | [b'/', b'>', ..] => true,
        [first, ..] if first.is_ascii_whitespace() => true,
        _ => {
            let name = name_length(rest);
            name > 0 && rest[name..].trim_start().starts_with('=')
        }
    }
}

fn name_length(text: &str) -> usize {
    let is_part = |c: char| match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | ':' | '-' | '.' => true,
        _ => !(c.is_ascii() || c.is_whitespace() || matches!(c, '“' | '”' | '‘' | '’')),
    };
    match text.as_bytes() {
        [b'0'..=b'9' | b'-' | b'.', ..] => 0,
        _ => text.find(|c| !is_part(c)).unwrap_or(text.len()),
    }
}

/// The number of bytes up to the next white space or the end of the tag.
fn word_length(text: &str) -> usize {
    let end = text.find(|c: char| c.is_ascii_whitespace() || c == '<' || c == '>');
    let end = end.unwrap_or(text.len());
    end - usize::from(text[..end].ends_with('/') && text[end..].starts_with('>'))
}
