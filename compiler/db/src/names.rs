//! What each name means.

mod children;
mod node_types;
mod resolve;
mod scope;
mod values;

pub use children::ChildProblem;
pub(crate) use children::parameter_index;
pub use node_types::NodeTypes;
pub use resolve::{Meaning, Resolved, Use};
pub use resolve::{NameProblem, is_about_one_state};
pub use scope::{Scope, Symbol, SymbolKind};
pub use values::{ValueKind, ValueNames, ValueSymbol};
