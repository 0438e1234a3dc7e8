//! The edits on offer at a place.

use dstruct_core::{Db, Diagnostic, File, Options};
use dstruct_refactor::{ActionKind, CodeAction, code_actions};
use dstruct_syntax::{Edit, TextRange};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    pub edits: Vec<Edit>,
    /// What it corrects.
    pub diagnostic: Option<Diagnostic>,
}

/// The fixes of the diagnostics that `range` touches, and then the refactorings.
pub fn actions(db: &dyn Db, file: File, range: TextRange, options: &Options) -> Vec<Action> {
    let mut actions = Vec::new();
    for mut diagnostic in file.diagnostics(db, options) {
        let place = diagnostic.location;
        if place.file == file && place.range.start <= range.end && range.start <= place.range.end {
            actions.extend(std::mem::take(&mut diagnostic.fixes).into_iter().map(|fix| Action {
                title: fix.title,
                kind: ActionKind::QuickFix,
                edits: fix.edits,
                diagnostic: Some(diagnostic.clone()),
            }));
        }
    }
    let refactorings = code_actions(db, file, range).into_iter();
    actions.extend(refactorings.map(|CodeAction { title, kind, edits }| Action {
        title,
        kind,
        edits,
        diagnostic: None,
    }));
    actions
}
