//! Near names and new declarations, for fixes.

use dstruct_db::{Db, File, SymbolKind};
use dstruct_model::Name;
use dstruct_syntax::ast::ItemKind;
use dstruct_syntax::{Edit, TextRange, line_ending};

/// A search for a near name reads every name, so a file gets only so many.
#[derive(Default)]
pub(super) struct Speller {
    searches: usize,
    /// Where a new declaration goes, and the text before it.
    declaration_site: Option<(usize, &'static str)>,
}

impl Speller {
    const MAX_SEARCHES: usize = 200;

    pub(super) fn nearest<'db>(
        &mut self,
        db: &'db dyn Db,
        root: File,
        name: &Name,
        kinds: &'static [SymbolKind],
    ) -> Option<&'db Name> {
        self.searches += 1;
        (self.searches <= Speller::MAX_SEARCHES)
            .then(|| root.nearest_name(db, name.clone(), kinds))?
    }

    pub(super) fn declare(&mut self, db: &dyn Db, root: File, declaration: &str) -> Edit {
        let (offset, separator) =
            *self.declaration_site.get_or_insert_with(|| declaration_site(db, root));
        Edit::insert(offset, format!("{separator}{declaration}"))
    }
}

/// The line after the file's last declaration or import. A file with neither has no warnings.
fn declaration_site(db: &dyn Db, file: File) -> (usize, &'static str) {
    let syntax = file.syntax(db);
    let last = syntax.items().rev().find(|item| {
        use ItemKind::*;
        let kind = &item.ast().kind;
        matches!(
            kind,
            Import { .. }
                | Use { .. }
                | Controls(_)
                | Decorators(_)
                | Actions(_)
                | ModelledAction { .. }
                | Conditions(_)
                | DefinedCondition { .. }
                | Enum { .. }
        )
    });
    let end = last.map_or(0, |item| item.full_range().end);
    let line_end = file.lines(db).line(syntax.text(), file.lines(db).line_of(end)).end;
    let trailing = syntax.comments_in(TextRange::new(end, line_end)).first();
    let trailing =
        trailing.filter(|comment| syntax.text()[end..comment.range.start].trim().is_empty());
    (trailing.map_or(end, |comment| comment.range.end), line_ending(syntax.text()))
}
