//! The one place where byte offsets become lines and columns, and back.

use std::cell::Cell;

use dstruct_syntax::{LineIndex, TextRange};
use tower_lsp::lsp_types::{Position, Range, TextDocumentContentChangeEvent};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

pub(crate) struct Positions<'a> {
    text: &'a str,
    lines: &'a LineIndex,
    counts_bytes: bool,
    /// The last offset converted, and its column. Counting on from there keeps the time for all
    /// the tokens of one very long line linear.
    last: Cell<(usize, usize)>,
}

impl<'a> Positions<'a> {
    pub(crate) fn new(text: &'a str, lines: &'a LineIndex, encoding: Encoding) -> Positions<'a> {
        let counts_bytes = encoding == Encoding::Utf8 || lines.is_ascii();
        Positions { text, lines, counts_bytes, last: Cell::default() }
    }

    /// A position past the end of its line or of the text means that end, and one inside a
    /// character means its start.
    pub(crate) fn offset(&self, position: Position) -> usize {
        let line = self.lines.line(self.text, position.line as usize);
        let (content, column) = (&self.text[line], position.character as usize);
        if self.counts_bytes {
            return line.start + content.floor_char_boundary(column);
        }
        let mut units = 0;
        let holder = content.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > column
        });
        holder.map_or(line.end, |(index, _)| line.start + index)
    }

    pub(crate) fn span(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let number = self.lines.line_of(offset);
        let line = self.lines.line(self.text, number);
        let offset = offset.min(line.end);
        let units = |from, to| self.text[TextRange::new(from, to)].encode_utf16().count();
        let column = match self.last.get() {
            _ if self.counts_bytes => offset - line.start,
            (last, _) if !line.touches(last) => units(line.start, offset),
            (last, column) if last <= offset => column + units(last, offset),
            (last, column) => column - units(offset, last),
        };
        self.last.set((offset, column));
        Position::new(number as u32, column as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start), self.position(range.end))
    }
}

/// Applies `changes` in order. The positions in each refer to the text that the previous change
/// gave.
pub(crate) fn apply_changes(
    text: &str,
    changes: Vec<TextDocumentContentChangeEvent>,
    encoding: Encoding,
) -> String {
    let mut text = text.to_owned();
    // A line index, and how many of its first lines are still valid. Editors send the changes of
    // several cursors last line first, so one index serves them all.
    let mut index: Option<(LineIndex, u32)> = None;
    for change in changes {
        let Some(range) = change.range else {
            (text, index) = (change.text, None);
            continue;
        };
        let last_line = range.start.line.max(range.end.line);
        let valid = index.take().filter(|&(_, untouched)| last_line.saturating_add(1) < untouched);
        let lines = valid.map_or_else(|| LineIndex::new(&text), |(lines, _)| lines);
        let span = Positions::new(&text, &lines, encoding).span(range);
        text.replace_range(span.start..span.end, &change.text);
        let untouched = lines.line_of(span.start) as u32;
        index = Some((lines, untouched));
    }
    text
}
