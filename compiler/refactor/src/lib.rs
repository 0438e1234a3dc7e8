//! Refactorings, as plain functions from a place in a file to edits.
//!
//! None loses a comment. Each keeps what every tree does in every tick, as `dstruct diff` judges
//! it, or is not offered. There are three exceptions, and their titles say so: some change the
//! order of a halt and a start within a tick, a swap for a node's twin is meant to change more, and
//! a migration hands the tree to another engine.

mod convert;
mod declare;
mod extract;
mod inline;
mod locals;
mod migrate;
mod observed;
mod requirements;
mod reset;
mod source;
mod statements;
mod ticks;
mod twins;

use std::cell::LazyCell;

pub use convert::{BodyKind, Conversion, Refusal, convert};
use dstruct_db::{Db, File};
use dstruct_model::Name;
use dstruct_syntax::{Edit, TextRange};
pub use migrate::{Migration, Unreachable, migrate, origin, use_library};
pub use observed::names_in_importers;
pub use requirements::with_all_used;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Rewrite,
    Extract,
    Inline,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodeAction {
    pub title: String,
    pub kind: ActionKind,
    /// The edits to the file that was asked about. They do not overlap.
    pub edits: Vec<Edit>,
    /// The names by which a formula could mean a node that it removes, as in `running(fly)`. No
    /// claim in the file's own namespace relies on them, but a file that imports it may.
    pub dropped_names: Vec<Name>,
}

impl CodeAction {
    pub fn new(title: String, kind: ActionKind, edits: Vec<Edit>) -> CodeAction {
        CodeAction { title, kind, edits, dropped_names: Vec::new() }
    }
}

/// Editors ask for actions whenever the cursor moves, so larger items get none.
const MAX_TOKENS: usize = 100_000;

/// For the same reason, only the command migrates a larger file.
const MAX_MIGRATED_BYTES: usize = 256 << 10;

/// What can be done at `range`, besides the fixes that diagnostics carry.
pub fn code_actions(db: &dyn Db, file: File, range: TextRange) -> Vec<CodeAction> {
    let mut actions = item_actions(db, file, range);
    if file.text(db).len() <= MAX_MIGRATED_BYTES {
        actions.extend(migrate::actions(db, file, range));
    }
    actions
}

fn item_actions(db: &dyn Db, file: File, range: TextRange) -> Vec<CodeAction> {
    let syntax = file.syntax(db);
    let range = source::trim_to_tokens(syntax, range);
    let Some(item) = syntax.item_at(range.start) else { return Vec::new() };
    if !item.full_range().contains(range) || item.tokens().len() > MAX_TOKENS {
        return Vec::new();
    }
    let member = file.own_members(db)[item.index()];
    let mut actions = twins::actions(db, member, range);
    if item.ast().is_xml() {
        actions.extend(extract::element(db, member, range));
        return actions;
    }
    actions.extend(declare::action(db, member, range));
    if member.lowered(db).is_some() {
        actions.extend(convert::actions(db, member, range));
        actions.extend(extract::actions(db, member, range));
        actions.extend(inline::action(db, member, range));
    }
    let observed = LazyCell::new(|| observed::names(db, file));
    actions.retain(|action| !action.dropped_names.iter().any(|name| observed.contains(name)));
    actions
}
