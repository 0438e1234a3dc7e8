//! Reads the node types that a project's C++ registers, with no compiler and no build.
//!
//! 1. `files` picks the files that matter, and resolves their includes.
//! 2. `directives` and `macros` preprocess each into tokens, and `outline` finds its items.
//! 3. `registrations` finds the items that register something.
//! 4. `run` interprets those and the functions that they need. Only these are parsed, by `parse`.
//!    `lookup` says what their names stand for.
//! 5. `summary` makes the [`Registry`].
//!
//! What is not understood is marked as unread. Nothing here fails.

mod classes;
mod code;
mod directives;
mod files;
mod host;
mod item;
mod keys;
mod lookup;
mod macros;
mod name;
mod outline;
mod outside;
mod parse;
mod program;
mod registrations;
mod run;
mod summary;
mod token;
mod versions;

use dstruct_model::registry::Registry;
pub use dstruct_model::registry::Source;

use crate::files::Files;
use crate::program::Program;

/// A larger file is not read.
pub const MAX_FILE_BYTES: usize = 1 << 20;

/// Reads all the C++ files of a project. Their order does not matter.
pub fn read(sources: &[Source]) -> Registry {
    summary::registry(&Program::new(Files::select(sources)))
}
