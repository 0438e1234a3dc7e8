//! The engine's scripting language, as of BehaviorTree.CPP 4.10.
//!
//! A script is compiled to a flat list of steps, so running or dropping one never recurses.

mod code;
mod lexer;
mod operators;
mod parser;
mod run;
mod shapes;
#[cfg(test)]
mod tests;

pub use code::{Arithmetic, Assign, KeyUse, Role, Script};
pub use parser::{MAX_BYTES, MAX_NESTING, SyntaxError};
pub use run::{Blackboard, MAX_TEXT_BYTES, Throw};
pub use shapes::{Ending, Endings, KeyShape, Shape};
