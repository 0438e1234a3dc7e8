//! From files to trees, structures and machines, as salsa queries. It does no I/O.
//!
//! A name means what it means in the namespace of a *root*: the file being checked or compiled,
//! with all that it imports. So most queries are asked of a [`Member`], which is an item as one
//! root sees it.
//!
//! ```text
//! File::syntax → File::imports → File::members → File::scope → Member::typed
//!              → Member::resolved → Member::tree → File::plan → ValidDefinition::lowered, ValidDefinition::instance_tree
//!              → File::program, claims::problem
//! ```

pub mod claims;
mod context;
mod database;
mod db;
mod file;
mod library;
mod location;
mod lower;
mod member;
mod names;
mod nav2_keys;
mod order;
mod paths;
pub mod print;
mod program;
mod project;
mod tree;
mod values;
pub mod words;

pub use context::{NODES_FILE, declaring_files, nodes_file};
pub use database::{Database, FileSystem, NoFiles};
pub use db::{Contents, Db, File, Listing, MANIFEST, Project, XmlSetup};
pub use file::{Import, is_xml};
pub use library::LIBRARY_FILES;
pub use location::Location;
pub use lower::{Body, Declarations, Features, MAX_NODES, Reading, Tracer, ValidDefinition};
pub use lower::{Excess, Measure};
pub use member::Member;
pub use names::{ChildProblem, Meaning, NodeTypes, Resolved, Scope, Symbol, SymbolKind, Use};
pub use names::{NameProblem, ValueKind, ValueNames, ValueSymbol, is_about_one_state};
pub use nav2_keys::{ByName, Nav2Keys};
pub use order::dependency_order;
pub use paths::{normalize_path, relative_path};
pub use project::{Borrowed, Origin, cpp_source_text};
pub use tree::GraphProblem;
pub use tree::{SubtreeSyntax, Written, WrittenGraph, WrittenNode};
pub use values::{Need, Passed, TypeProblem, Typed, ValueType, node_path};
