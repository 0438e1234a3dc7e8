//! What each name means.

mod node_types;
mod resolve;
mod scope;

pub use node_types::{NodeTypes, read_ports};
pub use resolve::{Meaning, Resolved, Use};
pub use resolve::{NameProblem, is_about_one_state};
pub use scope::{Scope, Symbol, SymbolKind};
