//! The runs of lines that an editor can fold away.

use dstruct_db::{Db, File};
use dstruct_syntax::TextRange;
use dstruct_syntax::ast::ItemKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

/// A range to fold. The line that holds its start stays visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub range: TextRange,
    pub kind: FoldKind,
}

/// The folds of a file, in order, with at most one for each line.
pub fn folds(db: &dyn Db, file: File) -> Vec<Fold> {
    let (syntax, lines) = (file.syntax(db), file.lines(db));
    let mut folds: Vec<Fold> = Vec::new();
    let join = |folds: &mut Vec<Fold>, range: TextRange, kind| match folds.last_mut() {
        Some(last)
            if last.kind == kind
                && lines.line_of(last.range.end) + 1 >= lines.line_of(range.start) =>
        {
            last.range.end = range.end;
        }
        _ => folds.push(Fold { range, kind }),
    };
    for comment in syntax.comments().iter().filter(|comment| comment.starts_line) {
        join(&mut folds, comment.range, FoldKind::Comment);
    }
    for item in syntax.items() {
        if let ItemKind::Import { .. } = item.ast().kind {
            join(&mut folds, item.full_range(), FoldKind::Imports);
            continue;
        }
        let tokens = item.tokens();
        // A closing bracket that starts its line stays visible too.
        let mut add = |first: usize, last: usize| {
            let stays = last > first && tokens[last].kind.is_closer() && tokens[last].starts_line;
            let range = tokens[first].range().cover(tokens[last - usize::from(stays)].range());
            folds.push(Fold { range, kind: FoldKind::Code });
        };
        let keyword = item.ast().definition().map_or(0, |definition| definition.keyword as usize);
        add(keyword.min(tokens.len() - 1), tokens.len() - 1);
        let mut open = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            if token.kind.is_opener() {
                open.push(index);
            } else if let Some(opener) = open.pop_if(|_| token.kind.is_closer()) {
                add(opener, index);
            }
        }
    }
    folds.retain(|fold| lines.line_of(fold.range.start) < lines.line_of(fold.range.end));
    folds.sort_by_key(|fold| fold.range.start);
    folds.dedup_by_key(|fold| lines.line_of(fold.range.start));
    folds
}
