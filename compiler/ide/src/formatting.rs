//! The formatter's result as small edits, so that cursors and marks stay where they are.

use dstruct_db::{Db, File};
use dstruct_syntax::{Edit, SourceFile, TextRange, TokenKind, apply_edits};

/// With more edits than this, editors are quicker to apply a single edit that holds them all.
const MOST_EDITS: usize = 2000;

/// Formats the items that `range` touches. `None` if the file has syntax errors, or is XML.
pub fn format(db: &dyn Db, file: File, range: TextRange) -> Option<Vec<Edit>> {
    let old = file.syntax(db);
    if old.text().len() != file.text(db).len() || file.is_xml(db) {
        return None;
    }
    let new = SourceFile::parse(dstruct_syntax::format(old)?);
    // A byte-order mark stays, as it does in `dstruct fmt`.
    let mark = old.text().len() - old.text().strip_prefix('\u{FEFF}').unwrap_or(old.text()).len();
    let (mut old_start, mut new_start) = (mark, 0);
    let cuts = cuts(old).into_iter().zip(cuts(&new)).chain([(old.text().len(), new.text().len())]);
    let edits = cuts.filter_map(|(old_end, new_end)| {
        let piece = TextRange::new(std::mem::replace(&mut old_start, old_end), old_end);
        let text = &new.text()[std::mem::replace(&mut new_start, new_end)..new_end];
        (old.text()[piece] != *text).then(|| Edit::replace(piece, text))
    });
    let ends = [range.start, range.end].into_iter().filter_map(|offset| old.item_at(offset));
    let range = ends.fold(range, |range, item| range.cover(item.full_range()));
    let is_in_range = |edit: &Edit| edit.range.start <= range.end && range.start <= edit.range.end;
    let edits: Vec<Edit> = edits.filter(is_in_range).collect();
    Some(if edits.len() > MOST_EDITS { vec![merge(old.text(), &edits)] } else { edits })
}

/// Merges `edits` into one. They must be in order, and there must be at least one.
fn merge(text: &str, edits: &[Edit]) -> Edit {
    let range = edits[0].range.cover(edits[edits.len() - 1].range);
    let edited = apply_edits(&text[..range.end], edits);
    Edit::replace(range, &edited[range.start..])
}

/// The offsets at which the old and the formatted text can be matched up: both ends of each
/// comment, and of each token that the formatter never adds, drops or respells.
fn cuts(file: &SourceFile) -> Vec<usize> {
    let kept = file.tokens().iter().filter(|token| match token.kind {
        // `□` becomes `G`.
        TokenKind::Identifier => !file.text()[token.range()].bytes().all(|b| b"XFG".contains(&b)),
        TokenKind::QuotedName | TokenKind::String | TokenKind::Number => true,
        kind => kind.is_keyword() || kind.is_opener() || kind.is_closer(),
    });
    let comments = file.comments().iter().map(|comment| comment.range);
    let ranges = kept.map(|token| token.range()).chain(comments);
    let mut cuts: Vec<usize> = ranges.flat_map(|range| [range.start, range.end]).collect();
    cuts.sort();
    cuts
}
