//! From graphs back to trees: the opposite of lowering.

mod copies;
mod definitions;
mod headings;
mod operators;
mod pieces;

pub use definitions::{equivalent, program};
pub use operators::{expression, is_conditional};
