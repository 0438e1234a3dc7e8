//! XML as BehaviorTree.CPP reads it: raw `&` and `<` may stand in attributes, line breaks in them
//! are kept, and only the five standard entities and character references are expanded.

use std::borrow::Cow;
use std::sync::Arc;

use dstruct_core::Code;
use dstruct_model::Name;
use dstruct_syntax::{MAX_NESTING, TextRange};
use quick_xml::Reader;
use quick_xml::errors::Error;
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};

use crate::problem::{Fallible, Place, Problem, Source};
use crate::spelling::is_blank;

#[derive(Debug, Default)]
pub(crate) struct Element {
    pub(crate) tag: Name,
    pub(crate) attributes: Attributes,
    pub(crate) children: Vec<Element>,
    /// The text directly inside, without the white space around it.
    pub(crate) text: String,
    pub(crate) comments_before: Vec<String>,
    /// Those after its last child.
    pub(crate) comments_inside: Vec<String>,
    /// The start of its opening tag, to the end of the tag's name.
    pub(crate) range: TextRange,
}

/// Names and values, in the order written.
#[derive(Debug, Default)]
pub(crate) struct Attributes(pub(crate) Vec<(Name, Name)>);

impl Attributes {
    pub(crate) fn get(&self, name: &str) -> Option<&Name> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    pub(crate) fn remove(&mut self, name: &str) -> Option<Name> {
        let index = self.0.iter().position(|(key, _)| key == name)?;
        Some(self.0.remove(index).1)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.0.iter().map(|(name, _)| name)
    }
}

/// `<root>`, `<BehaviorTree>` and a leaf add no nesting to the source text.
const MAX_DEPTH: usize = MAX_NESTING + 3;

/// The document's element. Comments after it count as inside it.
pub(crate) fn parse(source: &Arc<Source>) -> Fallible<Element> {
    let mut parser = Parser { source, open: Vec::new(), comments: Vec::new(), root: None };
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().allow_unmatched_ends = true;
    reader.config_mut().check_end_names = false;
    // The reader's offsets leave out a byte-order mark.
    let mark = if source.text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
    loop {
        let start = mark + reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| parser.malformed(start, &error))?;
        let range = TextRange::new(start, mark + reader.buffer_position() as usize);
        match event {
            Event::Start(tag) => parser.open(&tag, start)?,
            Event::Empty(tag) => {
                parser.open(&tag, start)?;
                parser.close(tag.name().0, range)?;
            }
            Event::End(tag) => parser.close(tag.name().0, range)?,
            Event::Comment(comment) => parser.comments.push(comment.into_inner().into_owned()),
            Event::Text(_) | Event::GeneralRef(_) => {
                parser.text(&unescape(&source.text[range]), start)?
            }
            Event::CData(data) => parser.text(&data.into_inner(), start)?,
            Event::DocType(_) => parser.refuse_entities(range)?,
            Event::Decl(_) | Event::PI(_) => {}
            Event::Eof => return parser.finish(),
        }
    }
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    open: Vec<Element>,
    /// Those since the last tag.
    comments: Vec<String>,
    root: Option<Element>,
}

impl Parser<'_> {
    fn open(&mut self, tag: &BytesStart<'_>, start: usize) -> Fallible<()> {
        let name = tag.name().0;
        let range = TextRange::new(start, start + 1 + name.len());
        if !is_name(name) {
            let error = self.error(range, "a name must follow `<`");
            return Err(error.help("outside attributes, write `&lt;` for a less-than sign").into());
        } else if self.root.is_some() {
            return Err(self
                .error(range, format!("`<{name}>` stands after the end of the document"))
                .into());
        } else if self.open.len() == MAX_DEPTH {
            let error =
                self.error(range, format!("this is nested more than {MAX_NESTING} levels deep"));
            let help = "move the inner part into a `<BehaviorTree>` of its own";
            return Err(Problem { code: Code::Limit, ..error.help(help) }.into());
        }
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| self.bad_attribute(start + 1, &error))?;
            let key = attribute.key.0;
            if !is_name(key) {
                let shown: String = key.chars().take(40).collect();
                let error =
                    self.error(range, format!("`{shown}` cannot be the name of an attribute"));
                return Err(error.help("look for a missing quote or `>` in this tag").into());
            }
            attributes.push((key.into(), unescape(&attribute.value).into()));
        }
        attributes.shrink_to_fit();
        let (attributes, comments_before) =
            (Attributes(attributes), std::mem::take(&mut self.comments));
        self.open.push(Element {
            tag: name.into(),
            attributes,
            comments_before,
            range,
            ..Element::default()
        });
        Ok(())
    }

    fn close(&mut self, name: &str, range: TextRange) -> Fallible<()> {
        let Some(mut element) = self.open.pop() else {
            return Err(self.error(range, format!("`</{name}>` closes nothing")).into());
        };
        if element.tag != name {
            let tag = &element.tag;
            let error = self.error(range, format!("expected `</{tag}>`, found `</{name}>`"));
            let error = error.related(Place::new(self.source, element.range), "this is still open");
            return Err(error.help("a node without children ends in `/>`").into());
        }
        element.comments_inside = std::mem::take(&mut self.comments);
        element.text.truncate(element.text.trim_end().len());
        element.children.shrink_to_fit();
        match self.open.last_mut() {
            Some(parent) => parent.children.push(element),
            None => self.root = Some(element),
        }
        Ok(())
    }

    fn text(&mut self, text: &str, start: usize) -> Fallible<()> {
        match self.open.last_mut() {
            Some(element) if element.text.is_empty() => element.text.push_str(text.trim_start()),
            Some(element) => element.text.push_str(text),
            None if text.chars().all(is_blank) => {}
            None => {
                let at = start + self.source.text[start..].find(|c| !is_blank(c)).unwrap_or(0);
                return Err(self
                    .error(TextRange::empty(at), "this text stands outside `<root>`")
                    .into());
            }
        }
        Ok(())
    }

    fn refuse_entities(&self, doctype: TextRange) -> Fallible<()> {
        let Some(at) = self.source.text[doctype].find("<!ENTITY") else { return Ok(()) };
        let range = TextRange::new(doctype.start + at, doctype.start + at + "<!ENTITY".len());
        let error =
            self.error(range, "entities are not expanded, as BehaviorTree.CPP expands none");
        Err(error.help("write the entity's text where it is used").into())
    }

    fn finish(mut self) -> Fallible<Element> {
        if let Some(element) = self.open.last() {
            let error = self.error(element.range, format!("`<{}>` is never closed", element.tag));
            return Err(error.help("the file may be cut short").into());
        }
        let empty = self.error(TextRange::default(), "this file holds no XML element");
        let mut root = self.root.ok_or(empty)?;
        root.comments_inside.append(&mut self.comments);
        Ok(root)
    }

    fn malformed(&self, start: usize, error: &Error) -> Problem {
        let message = match error {
            Error::Syntax(error) => error.to_string(),
            Error::IllFormed(error) => error.to_string(),
            other => other.to_string(),
        };
        self.error(TextRange::empty(start), message)
    }

    fn bad_attribute(&self, tag_start: usize, error: &AttrError) -> Problem {
        let (at, message) = match *error {
            AttrError::ExpectedEq(at) => {
                (at, "expected `=` and a value after the attribute's name")
            }
            AttrError::ExpectedValue(at) => (at, "expected a value after `=`"),
            AttrError::UnquotedValue(at) => (at, "an attribute's value needs straight quotes"),
            AttrError::ExpectedQuote(at, _) => (at, "this value has no closing quote"),
            AttrError::Duplicated(at, _) => (at, "this attribute is given twice"),
        };
        self.error(TextRange::empty(self.source.text.floor_char_boundary(tag_start + at)), message)
    }

    fn error(&self, range: TextRange, message: impl Into<String>) -> Problem {
        Place::new(self.source, range).problem(Code::Syntax, message)
    }
}

fn is_name(name: &str) -> bool {
    let starts = |c: char| {
        c.is_ascii_alphabetic() || matches!(c, '_' | ':') || !(c.is_ascii() || c.is_whitespace())
    };
    name.starts_with(starts)
        && name.chars().all(|c| starts(c) || matches!(c, '0'..='9' | '-' | '.'))
}

/// Expands references and makes line ends LF. Any other `&` stands for itself.
pub(crate) fn unescape(raw: &str) -> Cow<'_, str> {
    const LONGEST_REFERENCE: usize = 16;
    if !raw.contains(['&', '\r']) {
        return raw.into();
    }
    let raw = raw.replace("\r\n", "\n").replace('\r', "\n");
    let (mut rest, mut text) = (raw.as_str(), String::new());
    while let Some(at) = rest.find('&') {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let end = rest.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';');
        let expanded =
            end.and_then(|end| Some((quick_xml::escape::unescape(&rest[..=end]).ok()?, end)));
        let (expanded, end) = expanded.unwrap_or(("&".into(), 0));
        text.push_str(&expanded);
        rest = &rest[end + 1..];
    }
    (text + rest).into()
}
