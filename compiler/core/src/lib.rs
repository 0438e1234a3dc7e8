//! From files to analysed structures and diagnostics, as salsa queries. It does no I/O.
//!
//! A name means what it means in the namespace of a *root*: the file being checked or compiled,
//! with all that it imports. So most queries are asked of a [`Member`], which is an item as one
//! root sees it.
//!
//! ```text
//! File::syntax → File::imports → File::members → File::scope → Member::resolved
//!              → File::declarations, Member::lowered → File::diagnostics, File::program
//! ```

mod check;
mod codes;
mod db;
pub mod describe;
mod diagnostic;
mod file;
mod lower;
mod member;
mod names;
mod order;
pub mod repair;
pub mod verify;

pub use check::{Compiled, Options};
pub use codes::Code;
pub use db::{Database, Db, FileSystem, NoFiles, normalize_path};
pub use diagnostic::{Diagnostic, Fix, Location, Related, Severity};
pub use file::{Contents, File, Import};
pub use lower::{
    Body, Declarations, Located, Lowered, MAX_ARCS, MAX_NODES, Origin, Part, Shape, ShapeNode,
    Site, Tracer, lower_formula,
};
pub use member::Member;
pub use names::{Meaning, Resolved, Scope, Symbol, SymbolKind, Use};
