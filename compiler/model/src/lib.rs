//! What a compiled file means: structures with their actions, the world they act in, and which
//! action each state selects. Nothing here knows where in a file it came from.

mod arity;
mod assignment;
pub mod exported;
mod expression;
mod facts;
mod formula;
mod hosts;
mod identity;
mod library;
mod metrics;
mod namespace;
mod node_path;
mod node_type;
mod reference;
pub mod registry;
mod scalar_type;
mod select;
#[cfg(feature = "spelling")]
mod spelling;
mod structure;
mod value;
mod world;

pub use arity::Arity;
pub use assignment::{Assigned, Assignment, Effect, Occasion};
pub use dstruct_graph::{Budget, Label, Spent};
pub use expression::{
    ArithmeticError, Expression, Function, KeyName, KeyScope, Literal, MAX_INTEGER, Relation,
    ValueTest,
};
pub use facts::{AtZero, Facts, Flow, Memory, PortRole, Purpose, QueueItem};
pub use formula::{BinaryOp, Event, Formula, FormulaBuilder, Subformula, Term, UnaryOp};
pub use hosts::Hosts;
pub use identity::{CallIdentity, Comparison, NodeIdentity, StructureIdentity};
pub use library::{Library, Release};
pub use metrics::{Metrics, ModuleKeys};
pub use namespace::Namespace;
pub use node_path::{NodePath, PathStep};
pub use node_type::{
    Behavior, Category, Direction, NodeType, Port, SCRIPT_ATTRIBUTES, Timing, is_attribute,
};
pub use reference::Reference;
pub use scalar_type::{ScalarType, cpp_integer};
pub use select::{Fault, Selection, State, Valuation};
#[cfg(feature = "spelling")]
pub use spelling::{edit_distance, nearest};
pub use structure::{Call, Definition, NodeKind, Program, Structure, StructureNode};
pub use value::{Argument, Value};
pub use world::{Action, ActionModel, Domain, Enum, HostKey, Table, Variable, World};

/// An identifier in Unicode normal form C, without backticks.
pub type Name = smol_str::SmolStr;

/// Spells a name. The compiler passes `dstruct_syntax::quote_atom`, which adds backticks.
pub type Quote = fn(&str) -> std::borrow::Cow<'_, str>;

/// Runs one level of a recursion that follows the input's nesting, on a new stack if need be.
#[cfg(feature = "deep")]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
