//! Source text: the comments that belong to a piece of it, and how new text fits in.

use dstruct_syntax::ast::{Ident, Role};
use dstruct_syntax::{
    Comment, Edit, Item, SourceFile, TextRange, apply_edits, format, line_ending,
};

pub(crate) const LINE_BREAKS: [char; 2] = ['\r', '\n'];

/// From the first to the last token that `range` overlaps; its start if there is none.
pub(crate) fn trim_to_tokens(file: &SourceFile, range: TextRange) -> TextRange {
    let tokens = file.tokens();
    let first = tokens.partition_point(|token| token.range().end <= range.start);
    let end = tokens.partition_point(|token| token.range().start < range.end);
    if range.is_empty() || first >= end {
        return TextRange::empty(range.start);
    }
    tokens[first].range().cover(tokens[end - 1].range())
}

/// The name that `range` lies in.
pub(crate) fn mention_at(item: Item<'_>, range: TextRange) -> Option<(Ident, Role)> {
    let mut found = None;
    item.ast().for_each_mention(|name, role| {
        if item.range(name.span()).contains(range) && found.is_none() {
            found = Some((name, role));
        }
    });
    found
}

pub(crate) fn is_doc(file: &SourceFile, comment: &Comment) -> bool {
    file.text()[comment.range].starts_with("///")
}

/// Where the comments about the item start: its documentation, and all just above that.
pub(crate) fn leading_start(item: Item<'_>) -> usize {
    let (file, mut start) = (item.file(), item.full_range().start);
    let previous = item.index().checked_sub(1).map_or(0, |index| file.item(index).full_range().end);
    let comments = file.comments_in(TextRange::new(previous, start));
    let doc = comments.iter().find(|comment| is_doc(file, comment));
    start = doc.map_or(start, |doc| doc.range.start);
    for comment in file.comments_in(TextRange::new(previous, start)).iter().rev() {
        let gap = &file.text()[comment.range.end..start];
        if !comment.starts_line || gap.matches(line_ending(gap)).count() > 1 {
            break;
        }
        start = comment.range.start;
    }
    start
}

/// Where the comments end that follow the token before `offset` on its line.
pub(crate) fn trailing_end(file: &SourceFile, offset: usize) -> usize {
    let mut end = offset;
    for comment in file.comments_in(TextRange::new(offset, file.text().len())) {
        let gap = &file.text()[end..comment.range.start];
        if is_doc(file, comment) || !gap.trim_matches([' ', '\t', ';']).is_empty() {
            break;
        }
        end = comment.range.end;
    }
    end
}

pub(crate) fn start_line(text: &mut String) {
    if !text.ends_with(LINE_BREAKS) {
        text.push('\n');
    }
}

/// Writes comments so that anything may follow. Those that had a line to themselves keep one.
pub(crate) fn write_comments(text: &mut String, file: &SourceFile, comments: &[Comment]) {
    for comment in comments {
        let written = &file.text()[comment.range];
        if comment.starts_line {
            start_line(text);
        }
        text.extend([" ", written]);
        text.push(if comment.starts_line || written.starts_with("//") { '\n' } else { ' ' });
    }
}

/// The text of `range`, with edits whose ranges count from the start of the file.
pub(crate) fn edited(file: &SourceFile, range: TextRange, edits: &[Edit]) -> String {
    let shifted = edits.iter().map(|edit| {
        let (start, end) = (edit.range.start - range.start, edit.range.end - range.start);
        Edit::replace(TextRange::new(start, end), edit.text.as_str())
    });
    apply_edits(&file.text()[range], &shifted.collect::<Vec<_>>())
}

/// Whole items formatted, with the line ends of `file`. `None` if they nest too deeply.
pub(crate) fn formatted(file: &SourceFile, items: &str) -> Option<String> {
    format(&SourceFile::parse([line_ending(file.text()), items.trim_start()].concat()))
}

/// Puts whole items, formatted, in the place of `range`.
pub(crate) fn replace(file: &SourceFile, range: TextRange, items: &str) -> Option<Edit> {
    let mut text = formatted(file, items)?;
    let last_line = text.trim_end().rsplit(LINE_BREAKS).next().unwrap_or_default();
    let rest = &file.text()[range.end..];
    // A line comment must not swallow what follows the range.
    if !last_line.contains("//") || rest.is_empty() || rest.starts_with(LINE_BREAKS) {
        text.truncate(text.trim_end().len());
    }
    Some(Edit::replace(range, text))
}

/// Makes an edit inside `item`. A formatted item stays formatted, and any other keeps its layout.
pub(crate) fn edit_within(item: Item<'_>, edit: Edit) -> Option<Edit> {
    let (file, range) = (item.file(), item.full_range());
    let replaced = replace(file, range, &edited(file, range, std::slice::from_ref(&edit)))?;
    if formatted(file, &file.text()[range])?.trim_end() == &file.text()[range] {
        return Some(replaced);
    }
    let text = edit.text.replace("\r\n", "\n").replace(LINE_BREAKS, line_ending(file.text()));
    Some(Edit { text, ..edit })
}

/// Replaces `range`, with a space on each side where `text` would run into a word.
pub(crate) fn spaced(file: &SourceFile, range: TextRange, text: &str) -> Edit {
    let space = |neighbour: Option<char>| match neighbour {
        Some(c) if !c.is_whitespace() && (!c.is_ascii_punctuation() || "_`".contains(c)) => " ",
        _ => "",
    };
    let before = space(file.text()[..range.start].chars().next_back());
    Edit::replace(range, [before, text, space(file.text()[range.end..].chars().next())].concat())
}
