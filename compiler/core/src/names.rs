//! What each name means.

mod node_types;
mod resolve;
mod scope;

pub use node_types::{NodeTypes, read_ports};
pub(crate) use resolve::NameProblem;
pub use resolve::{Meaning, Resolved, Use};
pub use scope::{Scope, Symbol, SymbolKind};
