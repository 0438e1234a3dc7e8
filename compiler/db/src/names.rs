//! What each name means.

mod node_types;
mod resolve;
mod scope;
mod values;

pub use node_types::NodeTypes;
pub use resolve::{Meaning, Resolved, Use};
pub use resolve::{NameProblem, is_about_one_state};
pub use scope::{Scope, Symbol, SymbolKind};
pub use values::{ValueKind, ValueNames, ValueSymbol};
