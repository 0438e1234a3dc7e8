//! What each name means.

mod resolve;
mod scope;

pub(crate) use resolve::NameProblem;
pub use resolve::{Meaning, Resolved, Use};
pub use scope::{Scope, Symbol, SymbolKind};
