//! From files to analysed structures and diagnostics, as salsa queries. It does no I/O.
//!
//! A name means what it means in the namespace of a *root*: the file being checked or compiled,
//! with all that it imports. So most queries are asked of a [`Member`], which is an item as one
//! root sees it.
//!
//! ```text
//! File::syntax → File::imports → File::members → File::scope → Member::resolved
//!              → Member::tree → File::plan → ValidDefinition::lowered, ValidDefinition::whole
//!              → File::diagnostics, File::program
//! ```

mod check;
mod codes;
mod context;
mod database;
mod db;
pub mod describe;
mod diagnostic;
pub mod diff;
mod file;
mod library;
mod lower;
mod member;
mod names;
mod nav2_keys;
mod order;
pub mod print;
pub mod repair;
mod tree;
pub mod verify;

pub use check::{Compiled, Options};
pub use codes::{Code, Severity};
pub use context::{NODES_FILE, declaring_files, nodes_file};
pub use database::{Database, FileSystem, NoFiles, normalize_path};
pub use db::{Contents, Db, File, XmlSetup};
pub use diagnostic::{Diagnostic, Fix, Location, Related};
pub use file::{Import, is_xml};
pub use library::LIBRARY_FILES;
pub use lower::{Body, Declarations, MAX_NODES, Reading, Tracer, ValidDefinition, lower_formula};
pub use member::Member;
pub use names::{Meaning, NodeTypes, Resolved, Scope, Symbol, SymbolKind, Use, read_ports};
pub use nav2_keys::{ByName, Nav2Keys};
pub use tree::{Written, WrittenGraph, WrittenNode};
