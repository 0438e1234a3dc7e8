//! Rewrites XML for a later library.
//!
//! The rules work on the document's elements and not on its items, so they do not depend on which
//! engine the file is read with. Each rule leaves its own result alone, so a second run changes
//! nothing.

mod document;
mod nav2;
mod origin;
mod precondition;
mod rewriter;
mod subtrees;
mod tag;
mod version3;

use dstruct_check::Diagnostic;
use dstruct_db::{Db, File};
use dstruct_model::Library;
use dstruct_syntax::{Edit, TextRange};

pub use self::origin::{Unreachable, origin};
use self::rewriter::Rewriter;
use crate::{ActionKind, CodeAction};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Migration {
    /// They do not overlap. There are none if a diagnostic is an error, since a file that is half
    /// migrated runs on neither engine.
    pub edits: Vec<Edit>,
    /// What cannot be migrated, and what may not do as it did. Their places are in the old text.
    pub diagnostics: Vec<Diagnostic>,
}

impl Migration {
    pub fn is_refused(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// `from` is the file's [`origin`].
pub fn migrate(db: &dyn Db, file: File, from: Library, to: Library) -> Migration {
    let mut migration = Migration::default();
    migration.diagnostics.extend(dstruct_check::syntax_diagnostics(db, file));
    migration.diagnostics.retain(Diagnostic::is_error);
    let document = dstruct_xml::scan(file.text(db));
    let Some(root) = document.root().filter(|_| !migration.is_refused()) else { return migration };
    let mut rewriter = Rewriter::new(db, file, from, to);
    document::rewrite(&mut rewriter, root);
    migration.diagnostics = rewriter.diagnostics;
    migration.diagnostics.sort_by_key(|it| it.location.range);
    if !migration.is_refused() {
        migration.edits = rewriter.edits;
    }
    migration
}

/// The edits that make each `use` in source text name `library`.
pub fn use_library(db: &dyn Db, file: File, library: Library) -> Vec<Edit> {
    let wanted = File::of_library(db, library);
    let uses =
        file.imports(db).iter().filter(|it| it.target.is_library(db) && !file.is_library(db));
    uses.filter(|it| it.target != wanted)
        .map(|it| Edit::replace(it.range, library.name()))
        .collect()
}

/// The migrations of an XML file that change it. They are offered on `<root>`, and on the lines
/// that they change.
pub(crate) fn actions(db: &dyn Db, file: File, range: TextRange) -> Vec<CodeAction> {
    let Some(markup) = file.syntax(db).markup() else { return Vec::new() };
    let (lines, is_nav2) = (file.lines(db), file.library(db).is_some_and(Library::is_nav2));
    let is_here = |place: TextRange| lines.line_of(place.start) == lines.line_of(range.start);
    // All releases of version 4 spell a tree alike.
    let is_target = |to: &Library| if is_nav2 { to.is_nav2() } else { *to == Library::Btcpp };
    let mut actions: Vec<CodeAction> = Vec::new();
    for to in Library::ALL.into_iter().filter(is_target) {
        let Ok(from) = origin(db, file, to) else { continue };
        let edits = migrate(db, file, from, to).edits;
        let is_meant = is_here(markup.root) || edits.iter().any(|edit| is_here(edit.range));
        if is_meant && !edits.is_empty() {
            let title = format!("Migrate from {} to {}", from.full_name(), to.full_name());
            actions.push(CodeAction::new(title, ActionKind::Rewrite, edits));
        }
    }
    actions
}
