//! A parsed file.

use std::ops::Range;
use std::sync::Arc;

use crate::ast::{Ast, Span};
use crate::builder::BuiltItem;
use crate::error::{ErrorKind, SyntaxError};
use crate::lexer::{Lexed, lex};
use crate::limits::MAX_FILE_BYTES;
use crate::markup::{Markup, NoteKind};
use crate::parser::ItemParser;
use crate::range::TextRange;
use crate::split;
use crate::token::{Comment, Token, range_of};

/// A file's text, tokens, comments, items and syntax errors, each in the order written.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SourceFile {
    text: Arc<str>,
    tokens: Vec<Token>,
    comments: Vec<Comment>,
    items: Vec<(Range<usize>, Arc<Ast>)>,
    errors: Vec<SyntaxError>,
    /// Set for XML. The list says for each item how many of its tokens lie in its own text.
    markup: Option<Box<(Markup, Vec<usize>)>>,
}

impl SourceFile {
    pub fn parse(text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile::default().reparse(text)
    }

    /// Gives what [`SourceFile::parse`] gives, but shares the trees of the items before and after
    /// those that differ from this file's.
    pub fn reparse(&self, text: impl Into<Arc<str>>) -> SourceFile {
        let text: Arc<str> = text.into();
        if text.len() > MAX_FILE_BYTES {
            return SourceFile { text, errors: vec![SyntaxError::too_large()], ..Self::default() };
        }
        let Lexed { mut tokens, comments, mut errors } = lex(&text);
        let ranges = split::items(&text, &mut tokens, &mut errors);

        let unchanged =
            |(old, new): &(Item<'_>, &Range<usize>)| old.has_text(&text, &tokens[(*new).clone()]);
        let before = self.items().zip(&ranges).take_while(unchanged).count();
        let after = self.items().rev().zip(ranges.iter().rev()).take_while(unchanged).count();
        let mut parser = ItemParser::new(&text);
        let items = ranges.iter().enumerate().map(|(index, range)| {
            let from_end = ranges.len() - index;
            let old = match index {
                _ if index < before => Some(&self.items[index].1),
                _ if from_end <= after => Some(&self.items[self.items.len() - from_end].1),
                _ => None,
            };
            // A broken item is parsed again for the sake of its errors.
            let old = old.filter(|ast| !ast.broken).cloned();
            let parse = || Arc::new(parser.parse(&tokens[range.clone()], &mut errors));
            (range.clone(), old.unwrap_or_else(parse))
        });
        let items = items.collect();
        drop(parser);
        errors.sort_by_key(|error| error.range);
        SourceFile { text, tokens, comments, items, errors, markup: None }
    }

    /// A file that was read from XML.
    pub fn from_markup(
        text: Arc<str>,
        built: Vec<BuiltItem>,
        comments: Vec<Comment>,
        mut errors: Vec<SyntaxError>,
        markup: Markup,
    ) -> SourceFile {
        let own_tokens = built.iter().map(|item| item.own_tokens).collect();
        let mut tokens = Vec::with_capacity(built.iter().map(|item| item.tokens.len()).sum());
        let items = built.into_iter().map(|item| {
            let start = tokens.len();
            tokens.extend(item.tokens);
            (start..tokens.len(), item.ast)
        });
        let items = items.collect();
        errors.sort_by_key(|error| error.range);
        let markup = Some(Box::new((markup, own_tokens)));
        SourceFile { text, tokens, comments, items, errors, markup }
    }

    /// `None` for source text.
    pub fn markup(&self) -> Option<&Markup> {
        self.markup.as_ref().map(|markup| &markup.0)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub fn comments(&self) -> &[Comment] {
        &self.comments
    }

    /// The comments inside `range`.
    pub fn comments_in(&self, range: TextRange) -> &[Comment] {
        let before = |offset| self.comments.partition_point(|comment| comment.range.start < offset);
        &self.comments[before(range.start)..before(range.end)]
    }

    /// The text of each `///` comment inside `range`.
    pub(crate) fn doc_lines(&self, range: TextRange) -> impl Iterator<Item = &str> {
        self.comments_in(range).iter().filter_map(|comment| {
            let line = self.text[comment.range].strip_prefix("///")?;
            (!line.starts_with('/')).then(|| line.strip_prefix(' ').unwrap_or(line))
        })
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Every token belongs to exactly one item.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = Item<'_>> + ExactSizeIterator {
        (0..self.items.len()).map(|index| self.item(index))
    }

    pub fn item(&self, index: usize) -> Item<'_> {
        Item { file: self, index }
    }

    /// The last item that starts at or before `offset`.
    pub fn item_before(&self, offset: usize) -> Option<Item<'_>> {
        let starts_by =
            |(tokens, _): &(Range<usize>, _)| self.tokens[tokens.start].range().start <= offset;
        self.items.partition_point(starts_by).checked_sub(1).map(|index| self.item(index))
    }

    /// The item that a cursor at `offset` touches.
    pub fn item_at(&self, offset: usize) -> Option<Item<'_>> {
        self.item_before(offset).filter(|item| item.full_range().touches(offset))
    }
}

impl SyntaxError {
    /// The error for a file of more than [`MAX_FILE_BYTES`].
    pub fn too_large() -> SyntaxError {
        let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        let error = SyntaxError::new(TextRange::default(), message);
        SyntaxError {
            kind: ErrorKind::Limit,
            ..error.help("split it into files that import each other")
        }
    }
}

/// An item's tree together with its place in the file.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    file: &'a SourceFile,
    index: usize,
}

impl<'a> Item<'a> {
    pub fn file(self) -> &'a SourceFile {
        self.file
    }

    /// Its place among the file's items.
    pub fn index(self) -> usize {
        self.index
    }

    pub fn ast(self) -> &'a Arc<Ast> {
        &self.file.items[self.index].1
    }

    /// The tokens that a [`Span`] counts. In XML, a tree's are followed by those of its model,
    /// wherever that is.
    pub fn tokens(self) -> &'a [Token] {
        &self.file.tokens[self.file.items[self.index].0.clone()]
    }

    /// From the first token, an attribute's included, to the last.
    pub fn full_range(self) -> TextRange {
        let markup = self.file.markup.as_ref();
        let own = markup.map_or(self.tokens().len(), |markup| markup.1[self.index]);
        range_of(self.tokens(), Span { start: 0, end: own as u32 })
    }

    pub fn range(self, span: Span) -> TextRange {
        range_of(self.tokens(), span)
    }

    /// The source text of `span`, with any comments inside it.
    pub fn text(self, span: Span) -> &'a str {
        &self.file.text[self.range(span)]
    }

    /// The text of the `///` comments just before a token: 0 for the item's own documentation.
    /// In XML it is the description of the element that starts there, or else its comments.
    pub fn doc(self, token: u32) -> Option<String> {
        if self.file.markup.is_some() {
            let kinds = [NoteKind::Description, NoteKind::Comment].into_iter();
            let mut notes = kinds.map(|kind| self.notes(token, kind).collect::<Vec<_>>());
            return notes.find(|notes| !notes.is_empty()).map(|notes| notes.join("\n"));
        }
        let index = self.file.items[self.index].0.start + token as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.file.tokens[before].range().end);
        let gap = TextRange::new(start, self.file.tokens.get(index)?.range().start);
        let lines: Vec<&str> = self.file.doc_lines(gap).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The comments or descriptions that XML has for the element that starts at `token`. Source
    /// text has none.
    pub fn notes(self, token: u32, kind: NoteKind) -> impl Iterator<Item = &'a str> {
        let notes = self.file.markup().map_or(&[][..], |it| it.notes_at(self.index, token));
        notes.iter().filter(move |note| note.kind == kind).map(|note| note.text.as_str())
    }

    fn has_text(self, text: &str, tokens: &[Token]) -> bool {
        let range = range_of(tokens, Span { start: 0, end: tokens.len() as u32 });
        // What surrounds an item can make `split` or the lexer mark its outer tokens.
        let unmarked = |token: &Token| !token.damaged;
        self.file.text[self.full_range()] == text[range]
            && [tokens.first(), tokens.last()].into_iter().flatten().all(unmarked)
    }
}
