//! Chooses the line breaks.
//!
//! This is Wadler's scheme ("A prettier printer", 2003) on a flat list of words. A group looks
//! ahead one line at most, and the list is emptied after each statement.

use std::ops::Range;

use super::gap::Gap;
use super::page::{MAX_LEVEL, Page};
use super::trivia::{self, Trivia};
use crate::file::SourceFile;
use crate::range::TextRange;
use crate::token::{Token, TokenKind};

const COLUMNS: usize = 100;

/// A gap, the indentation that follows if it breaks, and the group that decides whether it does.
#[derive(Clone, Copy)]
pub(super) struct Break {
    gap: Gap,
    level: u8,
    group: u32,
}

impl Break {
    pub(super) fn new(gap: Gap, level: u32, group: u32) -> Break {
        Break { gap, level: level.min(MAX_LEVEL.into()) as u8, group }
    }
}

struct Word<'a> {
    kind: TokenKind,
    /// The range of source text whose comments go before this word.
    before: TextRange,
    spelling: &'a str,
    place: Break,
    /// The columns that it takes on one line with the previous word, including the gap and its
    /// comments. It saturates.
    width: u8,
    /// Whether comments put a line break before it.
    is_pinned: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GroupStart {
    NextWord,
    /// The group starts at the next word, which is indented with the rest if the group is broken.
    Hanging,
    /// The group starts at the previous word, so the gap after that word belongs to the group.
    LastWord,
}

struct Group {
    words: Range<u32>,
    hangs: bool,
    is_broken: bool,
}

pub(super) struct Printer<'a> {
    file: &'a SourceFile,
    words: Vec<Word<'a>>,
    /// The groups, in the order in which they open.
    groups: Vec<Group>,
    /// Where the comments that are not yet placed start in the source.
    pushed_to: usize,
    page: Page<'a>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(file: &'a SourceFile) -> Self {
        Printer { file, words: Vec::new(), groups: Vec::new(), pushed_to: 0, page: Page::new(file) }
    }

    /// Whether comments in `gap` force a line break.
    pub(super) fn is_pinned(&self, gap: TextRange) -> bool {
        Trivia::read(self.file, gap).is_some_and(|trivia| trivia.is_pinned())
    }

    /// Whether a `///` comment is among those still to be placed before `token`. It would come to
    /// document the word after `token`, if that moved or went.
    pub(super) fn has_doc_before(&self, token: Token) -> bool {
        let before = TextRange::new(self.pushed_to, token.range().start.max(self.pushed_to));
        self.file.doc_lines(before).next().is_some()
    }

    pub(super) fn push(&mut self, token: Token, spelling: &'a str, place: Break) {
        let TextRange { start, end } = token.range();
        let before = TextRange::new(self.pushed_to, start.max(self.pushed_to));
        if token.kind == TokenKind::Comma && self.is_pinned(before) && !self.has_doc_before(token) {
            return self.push_after(before.start, token.kind, spelling, place);
        }
        self.push_after(before.end, token.kind, spelling, place);
        self.pushed_to = self.pushed_to.max(end);
    }

    /// Adds a word after the comments up to `offset`, wherever the word's own token stands in the
    /// source.
    pub(super) fn push_after(
        &mut self,
        offset: usize,
        kind: TokenKind,
        spelling: &'a str,
        place: Break,
    ) {
        let before = TextRange::new(std::mem::replace(&mut self.pushed_to, offset), offset);
        let trivia = Trivia::read(self.file, before);
        let gap = trivia.as_ref().map_or(Some(place.gap.has_space().into()), Trivia::width);
        let width = gap.and_then(|gap| u8::try_from(gap + trivia::width(spelling)).ok());
        let is_pinned = trivia.as_ref().is_some_and(Trivia::is_pinned);
        self.words.push(Word {
            kind,
            before,
            spelling,
            place,
            width: width.unwrap_or(u8::MAX),
            is_pinned,
        });
    }

    pub(super) fn open_group(&mut self, start: GroupStart) -> u32 {
        let first = self.words.len() as u32 - u32::from(start == GroupStart::LastWord);
        let hangs = start == GroupStart::Hanging;
        self.groups.push(Group { words: first..first, hangs, is_broken: false });
        self.groups.len() as u32 - 1
    }

    pub(super) fn close_group(&mut self, group: u32) {
        self.groups[group as usize].words.end = self.words.len() as u32;
    }

    /// Writes the words so far. No group may be open, and a new line must follow.
    pub(super) fn flush(&mut self) {
        let (mut next_group, mut flat_until) = (0, 0);
        for (index, word) in self.words.iter().enumerate() {
            let breaks = match word.place.gap {
                Gap::None | Gap::Space => false,
                Gap::Hard | Gap::Paragraph => true,
                Gap::Fill => !self.fits(word.width.into(), index + 1..index + 1),
                _ => self.groups[word.place.group as usize].is_broken,
            };
            self.page.gap(word.before, word.kind, word.place.gap, word.place.level, breaks);
            while let Some(group) = self.groups.get(next_group)
                && group.words.start as usize == index
            {
                let (end, hangs) = (group.words.end as usize, group.hangs);
                if end <= flat_until || self.fits(trivia::width(word.spelling), index + 1..end) {
                    flat_until = flat_until.max(end);
                } else {
                    self.groups[next_group].is_broken = true;
                    if hangs {
                        self.page.indent_fresh_line();
                    }
                }
                next_group += 1;
            }
            self.page.token(word.kind, word.spelling);
        }
        self.words.clear();
        self.groups.clear();
    }

    /// Whether the line has room for `first` columns, then `words`, then all that follows them up
    /// to the next chance of a break.
    fn fits(&self, first: usize, words: Range<usize>) -> bool {
        let mut column = self.page.column() + first;
        for (index, word) in self.words.iter().enumerate().skip(words.start) {
            if column > COLUMNS {
                return false;
            }
            if index >= words.end && (word.place.gap.can_break() || word.is_pinned) {
                column += usize::from(word.place.gap.ends_list());
                break;
            }
            column += usize::from(word.width);
        }
        column <= COLUMNS
    }

    pub(super) fn finish(mut self) -> String {
        self.flush();
        self.page.finish(TextRange::new(self.pushed_to, self.file.text().len()))
    }
}
