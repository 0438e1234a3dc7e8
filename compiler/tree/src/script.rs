//! The engine's scripting language, as of BehaviorTree.CPP 4.10: its syntax, its static types and
//! what its operators compute.

mod arguments;
mod ast;
mod kinds;
mod lexer;
pub mod operators;
mod parser;
#[cfg(test)]
mod tests;

pub(crate) use arguments::scripts_of;
pub use arguments::{is_script, is_script_port};
pub use ast::{
    Arithmetic, Assign, Assignment, Comparison, Expr, ExprKind, Infix, KeyUse, Prefix, Script,
};
pub use kinds::Kinds;
pub use parser::{MAX_BYTES, MAX_NESTING, SyntaxError};

/// A script as a tree holds it.
pub type Parsed = Result<Script, SyntaxError>;
