//! What a compiled file means: structures with their actions, the world they act in, and which
//! action each state selects. Nothing here knows where in a file it came from.

mod formula;
mod namespace;
mod node;
mod select;
mod structure;
mod world;

pub use dstruct_graph::Label;
pub use formula::{BinaryOp, Formula, FormulaBuilder, Subformula, Term, UnaryOp};
pub use namespace::Namespace;
pub use node::{Argument, Call, Node, NodeKind, Value};
pub use select::{Selection, State, Valuation};
pub use structure::{Definition, Program, Structure};
pub use world::{Action, ActionModel, Enum, Table, World};

/// An identifier in Unicode normal form C, without backticks.
pub type Name = smol_str::SmolStr;

/// Runs one level of a recursion that follows the input's nesting, on a new stack if need be.
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
