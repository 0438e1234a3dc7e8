//! The comments and line breaks between two tokens.

use unicode_width::UnicodeWidthStr;

use crate::file::SourceFile;
use crate::range::TextRange;

/// What separates a comment from its neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spacing {
    Inline,
    NewLine,
    Blank,
}

impl Spacing {
    /// `text` is white space, and perhaps tokens that the formatter drops or moves.
    pub(super) fn of(text: &str) -> Spacing {
        let lines = lines(text).count();
        let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || c == '\u{200B}');
        match lines {
            1 => Spacing::Inline,
            _ if self::lines(text).take(lines - 1).skip(1).any(is_blank) => Spacing::Blank,
            _ => Spacing::NewLine,
        }
    }
}

pub(super) struct Trivia<'a> {
    pub(super) comments: Vec<&'a str>,
    /// The spacing before each comment, and after the last.
    pub(super) spacings: Vec<Spacing>,
}

impl<'a> Trivia<'a> {
    /// `None` if there is no comment in `gap`.
    pub(super) fn read(file: &'a SourceFile, gap: TextRange) -> Option<Trivia<'a>> {
        let text = file.text();
        if !text[gap].contains('/') || file.comments_in(gap).is_empty() {
            return None;
        }
        let (mut trivia, mut start) = (Trivia { comments: vec![], spacings: vec![] }, gap.start);
        for comment in file.comments_in(gap) {
            trivia.spacings.push(Spacing::of(&text[start..comment.range.start]));
            trivia.comments.push(text[comment.range].trim_end());
            start = comment.range.end;
        }
        trivia.spacings.push(Spacing::of(&text[start..gap.end]));
        Some(trivia)
    }

    /// Whether its line breaks must stay as they are: a `//` comment needs one after it, and a
    /// comment on a line of its own keeps that line.
    pub(super) fn is_pinned(&self) -> bool {
        self.comments.iter().any(|comment| comment.starts_with("//")) || self.line_breaks() > 1
    }

    fn line_breaks(&self) -> usize {
        self.spacings.iter().filter(|&&spacing| spacing != Spacing::Inline).count()
    }

    /// The most columns that it adds to a line; `None` if it does not go on one.
    pub(super) fn width(&self) -> Option<usize> {
        let spans_lines = self.comments.iter().any(|comment| comment.contains(['\r', '\n']));
        let widths = self.comments.iter().map(|comment| width(comment) + 1);
        (!spans_lines && !self.is_pinned()).then(|| widths.sum::<usize>() + 1)
    }
}

pub(super) fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// Splits at LF, CRLF and CR.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\r', '\n']))
}
