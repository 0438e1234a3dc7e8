//! Internal to dstruct: the intermediate representation (IR) of a tree's behaviour.
//!
//! A [`Machine`] has the code of each node of an instance tree, in the small language that `ir.rs`
//! describes, and the key slots and expressions of `data.rs`. `dstruct-engine` writes it. The
//! simulator, the explorer, the comparer and the generators read it, and know no node type.

mod blackboard;
mod cell;
mod data;
mod dominance;
pub mod dsl;
mod evaluate;
mod expressions;
mod functions;
mod input;
mod interface;
mod ir;
mod key;
mod key_uses;
mod machine;
mod matching;
mod names;
mod protocol;
mod resolve;
mod status;
mod throw;

pub use blackboard::Blackboard;
pub use cell::{Cell, WrittenBy};
pub use data::{Binding, Computation, Data, Op, Read, SetRule, TakeItem, Usage};
pub use dominance::is_written_before;
pub use evaluate::{Domain, Evaluated, evaluate};
pub use expressions::{lower_expression, lower_test};
pub use functions::{Binary, Unary, queue_items};
pub use input::{Choice, Input, Period, Source};
pub use interface::{BoundPort, Interface};
pub use ir::{
    Arcs, Block, Callee, Cond, Effect, Expr, Node, Note, Procedure, Routine, RoutineId, Stmt,
    Traits, Var, Variable,
};
pub use key::{Key, KeyId};
pub use key_uses::{KeyAccess, KeyEffect, KeyUse, KeyUses, Statement};
pub use machine::{Machine, Parts};
pub use matching::Matching;
pub use names::Names;
pub use resolve::{Resolved, Scope, lower_script};
pub use status::{Status, Values};
pub use throw::{MAX_TEXT_BYTES, Throw};
