//! The fixes and refactorings that are offered at a position.

mod nodes_file;

use std::cell::LazyCell;

use dstruct_check::{Diagnostic, Options};
use dstruct_db::{Db, File};
use dstruct_refactor::{ActionKind, CodeAction, code_actions, names_in_importers};
use dstruct_syntax::{Edit, TextRange};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    /// The file to edit. It may not exist yet.
    pub file: File,
    pub edits: Vec<Edit>,
    /// What it corrects.
    pub diagnostic: Option<Diagnostic>,
}

/// The fixes of the diagnostics that `range` touches, and then the refactorings.
pub fn actions(
    db: &dyn Db,
    workspace: &[File],
    file: File,
    range: TextRange,
    options: &Options,
) -> Vec<Action> {
    if file.is_library(db) {
        return Vec::new();
    }
    let (mut actions, mut diagnostics) =
        (Vec::new(), dstruct_check::diagnostics(db, file, options));
    diagnostics.retain(|Diagnostic { location: place, .. }| {
        place.file == file && place.range.start <= range.end && range.start <= place.range.end
    });
    for diagnostic in &mut diagnostics {
        actions.extend(std::mem::take(&mut diagnostic.fixes).into_iter().map(|fix| Action {
            title: fix.title,
            kind: ActionKind::QuickFix,
            file,
            edits: fix.edits,
            diagnostic: Some(diagnostic.clone()),
        }));
    }
    if file.is_xml(db) {
        actions.extend(nodes_file::actions(db, file, range, &diagnostics));
    }
    let observed = LazyCell::new(|| names_in_importers(db, workspace, file));
    let refactorings = code_actions(db, file, range)
        .into_iter()
        .filter(|action| !action.dropped_names.iter().any(|name| observed.contains(name)));
    actions.extend(refactorings.map(|CodeAction { title, kind, edits, .. }| Action {
        title,
        kind,
        file,
        edits,
        diagnostic: None,
    }));
    actions
}
