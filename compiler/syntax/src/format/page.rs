//! The text being written: tokens, indentation, and the comments in each gap.

use super::gap::Gap;
use super::trivia::{self, Spacing, Trivia};
use crate::file::SourceFile;
use crate::lines::line_ending;
use crate::range::TextRange;
use crate::token::TokenKind;

const INDENT: &str = "  ";

/// Deeper levels are indented no further. Otherwise the output would grow as the size times the
/// depth.
pub(super) const MAX_LEVEL: u8 = 32;

pub(super) struct Page<'a> {
    file: &'a SourceFile,
    text: String,
    line_ending: &'static str,
    column: usize,
    /// The indentation level of the current line, as long as nothing else is written on it.
    fresh_line: Option<u8>,
    previous: Option<TokenKind>,
}

impl<'a> Page<'a> {
    pub(super) fn new(file: &'a SourceFile) -> Self {
        let (text, line_ending) =
            (String::with_capacity(file.text().len()), line_ending(file.text()));
        Page { file, text, line_ending, column: 0, fresh_line: None, previous: None }
    }

    pub(super) fn column(&self) -> usize {
        self.column
    }

    pub(super) fn token(&mut self, kind: TokenKind, spelling: &str) {
        self.write(spelling);
        self.previous = Some(kind);
    }

    /// Writes the gap before the token `next`, with the comments that `source` has there. If the
    /// gap `breaks`, the token is indented to `level`.
    pub(super) fn gap(
        &mut self,
        source: TextRange,
        next: TokenKind,
        gap: Gap,
        level: u8,
        breaks: bool,
    ) {
        if breaks && gap.ends_list() {
            self.write(",");
        }
        match Trivia::read(self.file, source) {
            Some(trivia) => {
                // A line that is broken only because of a comment continues one level deeper.
                let continues = !gap.can_break() && !next.is_closer();
                self.comments(trivia, Some(next), gap, level + u8::from(continues), breaks);
            }
            None if gap == Gap::Paragraph => {
                self.new_line(Spacing::of(&self.file.text()[source]), level);
            }
            None if breaks => self.new_line(Spacing::NewLine, level),
            None if gap.has_space() => self.write(" "),
            None => {}
        }
    }

    pub(super) fn indent_fresh_line(&mut self) {
        if let Some(level) = self.fresh_line.filter(|&level| level < MAX_LEVEL) {
            self.write(INDENT);
            self.fresh_line = Some(level + 1);
        }
    }

    pub(super) fn finish(mut self, rest: TextRange) -> String {
        match Trivia::read(self.file, rest) {
            Some(trivia) => self.comments(trivia, None, Gap::Paragraph, 0, true),
            None => self.new_line(Spacing::NewLine, 0),
        }
        self.text
    }

    /// Writes a gap that has comments. `next` is `None` at the end of the file.
    fn comments(
        &mut self,
        trivia: Trivia,
        next: Option<TokenKind>,
        gap: Gap,
        level: u8,
        breaks: bool,
    ) {
        let previous = self.previous;
        let spacings = arrange(&trivia, previous, next, gap, breaks);
        let comment_level = level + u8::from(next.is_some_and(TokenKind::is_closer));
        let mut is_tight = matches!(previous, Some(TokenKind::OpenParen | TokenKind::OpenBracket));
        for (comment, &spacing) in trivia.comments.iter().zip(&spacings) {
            match spacing {
                Spacing::Inline if is_tight && comment.starts_with("/*") => {}
                Spacing::Inline => self.write(" "),
                _ => self.new_line(spacing, comment_level),
            }
            is_tight = false;
            self.comment(comment, comment_level);
        }
        use TokenKind::{CloseBracket, CloseParen, Comma};
        match spacings[trivia.comments.len()] {
            Spacing::Inline if matches!(next, Some(Comma | CloseParen | CloseBracket)) => {}
            Spacing::Inline => self.write(" "),
            spacing => self.new_line(spacing, level),
        }
    }

    /// Writes a comment. If each of its later lines starts with a star, they are indented with it.
    /// Other lines stay as they are, since they may be aligned by hand.
    fn comment(&mut self, comment: &str, level: u8) {
        let is_starred = trivia::lines(comment).skip(1).all(|line| line.trim().starts_with('*'));
        for (index, line) in trivia::lines(comment).enumerate() {
            if index > 0 {
                self.new_line(Spacing::NewLine, if is_starred { level } else { 0 });
            }
            if index > 0 && is_starred {
                self.write(" ");
                self.write(line.trim());
            } else {
                self.write(line.trim_end());
            }
        }
    }

    /// Starts a line, unless nothing is written yet.
    fn new_line(&mut self, spacing: Spacing, level: u8) {
        if !self.text.is_empty() {
            let count = if spacing == Spacing::Blank { 2 } else { 1 };
            self.text.extend(std::iter::repeat_n(self.line_ending, count));
        }
        self.text.extend(std::iter::repeat_n(INDENT, level.into()));
        (self.column, self.fresh_line) = (usize::from(level) * INDENT.len(), Some(level));
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += trivia::width(text);
        self.fresh_line = None;
    }
}

/// Decides the spacing before each comment and after the last. Formatting the result again gives
/// the same spacing.
fn arrange(
    trivia: &Trivia,
    previous: Option<TokenKind>,
    next: Option<TokenKind>,
    gap: Gap,
    breaks: bool,
) -> Vec<Spacing> {
    let last = trivia.comments.len();
    if !breaks && !trivia.is_pinned() {
        return vec![Spacing::Inline; last + 1];
    }
    let mut spacings = trivia.spacings.clone();
    let closes = next.is_none_or(TokenKind::is_closer);
    if previous.is_none() {
        spacings[0] = Spacing::NewLine;
    }
    if next.is_none() {
        spacings[last] = Spacing::NewLine;
    }
    if spacings.iter().all(|&spacing| spacing == Spacing::Inline) {
        // After a comma or an opening bracket, a comment is about what follows.
        let leads = previous.is_some_and(|kind| kind == TokenKind::Comma || kind.is_opener());
        spacings[if leads && !closes { 0 } else { last }] = Spacing::NewLine;
    }
    for (index, spacing) in spacings.iter_mut().enumerate() {
        let at_edge = (index == 0 && gap != Gap::Paragraph && !closes) || (index == last && closes);
        if at_edge || !gap.is_hard() {
            *spacing = Spacing::NewLine.min(*spacing);
        }
    }
    spacings
}
