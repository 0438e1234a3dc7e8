//! A document's elements, stored flat and as places in its text.

use std::borrow::Cow;
use std::ops::Range;

use dstruct_syntax::{SyntaxError, TextRange};
use rustc_hash::FxHashMap;

use crate::text::unescape;

/// A range of bytes or of indexes, half the size of a `Range<usize>`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run(u32, u32);

impl Run {
    pub(crate) fn new(start: usize, end: usize) -> Run {
        Run(start as u32, end as u32)
    }

    pub fn range(self) -> TextRange {
        TextRange::new(self.0 as usize, self.1 as usize)
    }

    fn indexes(self) -> Range<usize> {
        self.range().into()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Tags {
    /// The element's name in the opening tag, right after the `<`.
    pub(crate) name: Run,
    pub(crate) attributes: Run,
    /// The `>` or `/>` of the opening tag.
    pub(crate) opening_end: Run,
    /// The name in the closing tag, and its `>`. `None` if the element ends with its opening tag.
    pub(crate) closing: Option<(Run, Run)>,
    /// The first element after its descendants.
    pub(crate) next: u32,
    pub(crate) comments_before: Run,
    /// The comments after its last child.
    pub(crate) last_comments: Run,
    /// Whether an error lies in it, outside its children.
    pub(crate) is_damaged: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    pub name: Run,
    pub(crate) equals: Run,
    /// The value, including its quotes.
    pub quoted: Run,
    pub(crate) value: Run,
}

#[derive(Debug, Default)]
pub struct Document<'a> {
    pub(crate) text: &'a str,
    /// The elements, in the order of their opening tags.
    pub(crate) elements: Vec<Tags>,
    pub(crate) attributes: Vec<Attribute>,
    /// The range of each comment, including its `<!--` and `-->`.
    pub(crate) comments: Vec<TextRange>,
    /// The text directly inside the elements that have any.
    pub(crate) texts: FxHashMap<usize, String>,
    /// The first text or element outside the root. It is not read.
    pub(crate) stray: Option<TextRange>,
    pub(crate) errors: Vec<SyntaxError>,
}

impl Document<'_> {
    pub fn root(&self) -> Option<Element<'_>> {
        (!self.elements.is_empty()).then_some(Element { document: self, index: 0 })
    }
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    document: &'a Document<'a>,
    index: usize,
}

impl<'a> Element<'a> {
    pub(crate) fn tags(self) -> &'a Tags {
        &self.document.elements[self.index]
    }

    pub fn tag(self) -> &'a str {
        &self.document.text[self.name_range()]
    }

    pub fn name_range(self) -> TextRange {
        self.tags().name.range()
    }

    /// The name in its closing tag, if it has one.
    pub fn closing_name(self) -> Option<TextRange> {
        self.tags().closing.map(|(name, _)| name.range())
    }

    /// The range from its `<` to the end of its name.
    pub(crate) fn start(self) -> TextRange {
        TextRange::new(self.name_range().start - 1, self.name_range().end)
    }

    pub fn range(self) -> TextRange {
        let tags = self.tags();
        self.start().cover(tags.closing.map_or(tags.opening_end, |(_, end)| end).range())
    }

    pub fn attributes(self) -> impl ExactSizeIterator<Item = (&'a str, Attribute)> {
        let attributes = &self.document.attributes[self.tags().attributes.indexes()];
        attributes.iter().map(move |&it| (&self.document.text[it.name.range()], it))
    }

    pub(crate) fn attribute(self, name: &str) -> Option<Attribute> {
        self.attributes().find(|&(other, _)| other == name).map(|(_, attribute)| attribute)
    }

    pub fn value_of(self, attribute: Attribute) -> Cow<'a, str> {
        unescape(&self.document.text[attribute.value.range()])
    }

    pub fn value(self, name: &str) -> Option<Cow<'a, str>> {
        self.attribute(name).map(|attribute| self.value_of(attribute))
    }

    pub fn has_children(self) -> bool {
        self.tags().next as usize > self.index + 1
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> + Clone {
        let end = self.tags().next as usize;
        let at = move |index| (index < end).then_some(Element { index, ..self });
        std::iter::successors(at(self.index + 1), move |child| at(child.tags().next as usize))
    }

    /// This element, and then every element inside it.
    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> + Clone {
        (self.index..self.tags().next as usize).map(move |index| Element { index, ..self })
    }

    pub(crate) fn is_damaged(self) -> bool {
        self.descendants().any(|element| element.tags().is_damaged)
    }

    pub(crate) fn text(self) -> Option<&'a str> {
        self.document.texts.get(&self.index).map(String::as_str)
    }

    pub(crate) fn comments_before(self) -> &'a [TextRange] {
        &self.document.comments[self.tags().comments_before.indexes()]
    }

    pub(crate) fn last_comments(self) -> &'a [TextRange] {
        &self.document.comments[self.tags().last_comments.indexes()]
    }
}
