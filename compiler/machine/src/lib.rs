//! Internal to dstruct: the intermediate representation (IR) of a tree's behaviour.
//!
//! A [`Machine`] has the code of each node of an instance tree, in the small language that `ir.rs`
//! describes. `dstruct-engine` writes it. The simulator, the explorer, the comparer and the
//! generators read it, and know no node type.

pub mod dsl;
mod input;
mod ir;
pub mod literals;
mod machine;
mod names;
mod protocol;
mod status;

pub use input::{Choice, Input, Period, Reading, Source};
pub use ir::{
    Arcs, Block, Callee, Cond, Effect, Expr, Node, Note, Procedure, Routine, RoutineId, Stmt,
    Traits, Var, Variable,
};
pub use machine::Machine;
pub use names::Names;
pub use status::{Status, Values};
