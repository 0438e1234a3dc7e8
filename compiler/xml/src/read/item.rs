//! The reader's state, and the tokens of an element.

use dstruct_syntax::ast::{Ident, ItemKind, Span, Value};
use dstruct_syntax::{BuiltItem, ItemBuilder, Markup, SyntaxError, TextRange, TokenKind};

use super::earlier::Earlier;
use super::remarks::Remarks;
use super::subtrees::Subtrees;
use super::version::Version;
use crate::document::{Attribute, Element};
use crate::engine::is_script;
use crate::text::to_name;

pub(super) struct Reader<'a> {
    pub(super) text: &'a str,
    pub(super) version: Version,
    pub(super) subtrees: Subtrees<'a>,
    pub(super) earlier: Earlier<'a>,
    /// The item being built.
    pub(super) item: ItemBuilder,
    pub(super) is_broken: bool,
    pub(super) items: Vec<BuiltItem>,
    pub(super) markup: Markup,
    /// The comments between items that none has claimed yet.
    pub(super) loose_comments: Vec<String>,
    pub(super) remarks: Remarks,
    errors: &'a mut Vec<SyntaxError>,
}

/// The tokens of an opening tag.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub(super) start: u32,
}

impl Opening {
    pub(super) fn name(self) -> u32 {
        self.start + 1
    }

    /// The name, `=` and value of the attribute with this index.
    pub(super) fn attribute(self, index: usize) -> Span {
        let start = self.start + 2 + 3 * index as u32;
        Span { start, end: start + 3 }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        text: &'a str,
        root: Element<'a>,
        earlier: Earlier<'a>,
        errors: &'a mut Vec<SyntaxError>,
    ) -> Self {
        let version = Version::of(root);
        Reader {
            text,
            version,
            subtrees: Subtrees::new(root, version),
            earlier,
            item: ItemBuilder::default(),
            is_broken: false,
            items: Vec::new(),
            markup: Markup::default(),
            loose_comments: Vec::new(),
            remarks: Remarks::default(),
            errors,
        }
    }

    /// Adds the tokens of an opening tag. `names` lists the attributes whose values are names and
    /// not strings.
    pub(super) fn open(&mut self, element: Element<'a>, names: &[&str]) -> Opening {
        let (tags, name) = (element.tags(), element.name_range());
        self.is_broken |= tags.is_damaged;
        let start =
            self.item.token(TokenKind::TagStart, TextRange::new(name.start - 1, name.start));
        self.item.token(TokenKind::Identifier, name);
        for (name, attribute) in element.attributes() {
            self.item.token(TokenKind::Identifier, attribute.name.range());
            self.item.token(TokenKind::Equals, attribute.equals.range());
            match names.contains(&name) {
                true => self.item.token(TokenKind::QuotedName, attribute.value.range()),
                false => self.item.token(TokenKind::String, attribute.quoted.range()),
            };
        }
        let end = if tags.closing.is_some() { TokenKind::TagEnd } else { TokenKind::EmptyTagEnd };
        self.item.token(end, tags.opening_end.range());
        self.note_comments(element, start);
        Opening { start }
    }

    /// Makes room for all of a tree at once.
    pub(super) fn reserve(&mut self, tree: Element<'a>) {
        let tokens = |element: Element<'_>| {
            3 * (1 + element.attributes().len() + usize::from(element.tags().closing.is_some()))
        };
        self.item.reserve(tree.descendants().map(tokens).sum(), tree.descendants().count() - 1);
    }

    /// Adds the tokens of the closing tag, and gives the span of the entire element.
    pub(super) fn close(&mut self, element: Element<'a>, opening: Opening) -> Span {
        if let Some((name, end)) = element.tags().closing {
            let name = name.range();
            let is_written = !name.is_empty() || self.text[..name.start].ends_with("</");
            let start = name.start - if is_written { 2 } else { 0 };
            self.item.token(TokenKind::EndTagStart, TextRange::new(start, name.start));
            self.item.token(TokenKind::Identifier, name);
            self.item.token(TokenKind::TagEnd, end.range());
        }
        Span { start: opening.start, end: self.item.next_token() }
    }

    /// Adds the tokens of an ignored element and of everything inside it.
    pub(super) fn pass(&mut self, element: Element<'a>) {
        let opening = self.open(element, &[]);
        dstruct_model::deep(|| element.children().for_each(|child| self.pass(child)));
        self.close(element, opening);
    }

    /// The value of an attribute as a name, unless it is empty.
    pub(super) fn named_by(
        &mut self,
        element: Element<'a>,
        opening: Opening,
        name: &str,
    ) -> Option<Ident> {
        let (token, attribute) = value_token(element, opening, name)?;
        let ident = self.item.name(&to_name(&element.value_of(attribute)), token);
        ident.symbol().map(|_| ident)
    }

    pub(super) fn finish_item(&mut self, kind: ItemKind) {
        let is_broken = std::mem::take(&mut self.is_broken);
        self.items.push(std::mem::take(&mut self.item).finish(kind, is_broken));
    }

    /// Marks the current item as broken and reports `error`. The report is left out if `element` is
    /// damaged, since that may be the cause.
    pub(super) fn mistake(&mut self, element: Element<'a>, error: SyntaxError) {
        const MOST: usize = 200;
        self.is_broken = true;
        if self.errors.len() < MOST && !element.is_damaged() {
            self.errors.push(error);
        }
    }
}

pub(super) fn value_token(
    element: Element<'_>,
    opening: Opening,
    name: &str,
) -> Option<(u32, Attribute)> {
    let (index, (_, attribute)) = element.attributes().enumerate().find(|(_, it)| it.0 == name)?;
    Some((opening.attribute(index).end - 1, attribute))
}

/// Reads an attribute as a number or a Boolean if source text would spell that the same way, and
/// otherwise as a string.
pub(super) fn value(attribute: &str, text: &str) -> Value {
    let is_text = || {
        matches!(attribute, "name" | "ID" | "_description" | "_uid" | "_fullpath")
            || is_script(attribute)
    };
    match text {
        "true" | "false" if !is_text() => Value::Bool(text == "true"),
        _ if is_plain_number(text) && !is_text() => Value::Number(text.into()),
        _ => Value::String(text.into()),
    }
}

/// Whether JSON allows this spelling, and any reader of it gets the number without loss.
fn is_plain_number(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    unsigned.len() <= 15 && unsigned.starts_with(|c: char| c.is_ascii_digit()) && {
        let (integer, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        is_digits(integer) && is_digits(fraction) && (integer == "0" || !integer.starts_with('0'))
    }
}
