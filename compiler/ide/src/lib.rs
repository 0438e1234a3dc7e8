//! Editor features, as plain functions of the database, a file and byte offsets.
//!
//! Nothing here knows the Language Server Protocol, lines and columns, or the disk. A function that
//! looks across files takes `workspace`, the files that the user is working on. Offsets must lie on
//! character boundaries within the file's text.

mod actions;
mod annotations;
mod calls;
mod colors;
mod completion;
mod cursor;
mod diagnostics;
mod folding;
mod formatting;
mod hover;
mod imports;
mod kind;
mod markup;
mod navigation;
mod nodes;
mod outline;
mod preview;
mod rename;
mod reports;
mod selection;
mod signature;
mod target;

use std::sync::Arc;

pub use actions::{Action, actions};
pub use annotations::{Hint, Lens, LensKind, definition_lenses, hints, verdict_lenses};
pub use calls::{Call, definition_at, incoming_calls, outgoing_calls};
pub use colors::{Color, Colored, colors};
pub use completion::{Completion, Completions, Entry, complete};
pub use cursor::line_in_file;
pub use diagnostics::diagnostics;
use dstruct_core::verify::{Outcome, Problem};
pub use dstruct_refactor::ActionKind;
pub use folding::{Fold, FoldKind, folds};
pub use formatting::format;
pub use hover::{Hover, hover};
pub use imports::move_files;
pub use kind::Kind;
pub use markup::Markup;
pub use navigation::{Jump, definition, highlights, links, references};
pub use outline::{Named, Section, outline, workspace_symbols};
pub use preview::{Counterexample, Inputs, Picture, Preview, PreviewNode, Question, Run, preview};
pub use rename::{FileEdits, Refusal, prepare_rename, rename};
pub use reports::{Report, decomposition, smallest_module, verdict};
pub use selection::selection_ranges;
pub use signature::{Signature, signature};
pub use target::Occurrence;

/// The outcome of a `verify` line's problem, if it has been decided.
pub type Outcomes<'a> = &'a dyn Fn(&Arc<Problem>) -> Option<Arc<Outcome>>;
