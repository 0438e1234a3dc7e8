//! The diagnostics of a file: their codes, the checks that find them, and their wording and fixes.
//! It does no I/O.

mod allow;
mod approximations;
mod atoms;
mod cancel;
mod classes;
mod codes;
mod diagnostic;
mod expansions;
mod file;
mod files;
mod finding;
mod graphs;
mod keys;
mod markup;
mod models;
mod names;
mod namespace;
mod nodes;
mod options;
mod parameters;
mod paths;
mod place;
mod primes;
mod releases;
pub mod repair;
mod repeats;
mod speller;
mod ticks;
mod types;
mod unreachable;
mod values;
mod wording;

pub use allow::{is_allowed, is_allowed_at};
pub use approximations::approximations;
pub use codes::{Code, Severity};
pub use diagnostic::{Diagnostic, DiagnosticAt, Fix, Related};
pub use file::{Compiled, compile, diagnostics, name_error, release};
pub use files::{imports_with_errors, syntax_diagnostics};
pub use keys::clashes_in_engine;
pub use markup::not_kept;
pub use options::Options;
pub use repeats::merge_repeats;
