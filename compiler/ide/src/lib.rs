//! Editor features, as plain functions of the database, a file and byte offsets.
//!
//! Nothing here knows the Language Server Protocol, lines and columns, or the disk. A function that
//! looks across files takes `workspace`, the files that the user is working on. Offsets must lie on
//! character boundaries within the file's text.

mod actions;
mod attributes;
mod calls;
mod colors;
mod completion;
mod cursor;
mod diagnostics;
mod folding;
mod formatting;
mod hints;
mod hover;
mod imports;
mod keys;
mod kind;
mod lenses;
mod markup;
mod navigation;
mod nodes;
mod occurrence;
mod outline;
mod ports;
mod preview;
mod refusal;
mod rename;
mod reports;
mod selection;
mod signature;
mod target;
mod values;

use std::sync::Arc;

pub use actions::{Action, actions};
pub use calls::{Call, definition_at, incoming_calls, outgoing_calls};
pub use colors::{Color, Colored, colors};
pub use completion::{Completion, Completions, FolderEntry, complete};
pub use cursor::{line_in_file, member_at};
pub use diagnostics::diagnostics;
pub use dstruct_refactor::ActionKind;
use dstruct_report::verify::{Outcome, Problem};
pub use folding::{Fold, FoldKind, folds};
pub use formatting::format;
pub use hints::{Hint, HintMemory, hints};
pub use hover::{Hover, hover};
pub use imports::move_files;
pub use kind::Kind;
pub use lenses::{Lens, LensKind, definition_lenses, verdict_lenses};
pub use markup::Markup;
pub use navigation::{Jump, definition, highlights, links, references};
pub use occurrence::{Occurrence, Usage};
pub use outline::{Named, Section, outline, workspace_symbols};
pub use preview::{
    ClaimStatus, Controls, Counterexample, Inputs, KeyUses, Leaf, Picture, Preview, PreviewNode,
    Question, Run, Script, ShownValue, Simulation, ValueType, preview,
};
pub use refusal::Refusal;
pub use rename::{FileEdits, prepare_rename, rename};
pub use reports::{Report, Subject, decomposition, smallest_module, verdict};
pub use selection::selection_ranges;
pub use signature::{Signature, signature};

/// The outcome of a `verify` line's problem, if it has been decided.
pub type Outcomes<'a> = &'a dyn Fn(&Arc<Problem>) -> Option<Arc<Outcome>>;
