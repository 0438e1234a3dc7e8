//! Internal to dstruct: each node's tick and halt, written once, and a simulator.
//!
//! A [`Machine`] gives each node of a whole tree its code, in the small form that `form.rs`
//! describes. A [`Simulator`] runs that code on [`Step`]s.

pub mod compare;
mod confirm;
mod draft;
pub mod explore;
mod form;
mod key_uses;
mod labels;
pub mod lints;
pub mod literals;
mod machine;
pub mod mismatch;
mod names;
mod nodes;
mod outside;
mod report;
mod simulator;
mod status;
mod step;

pub use confirm::{Unconfirmed, confirm, unset_keys};
pub use form::{Arcs, Block, Cond, Effect, Expr, Node, Stmt, Var, Variable};
pub use machine::Machine;
pub use names::Names;
pub use nodes::watches_goal;
pub use outside::{Choice, Input, Period, Reading, Source};
pub use report::{Activity, Event, EventKind, Happening, Outcome, Report};
pub use simulator::Simulator;
pub use status::{Status, Values};
pub use step::{BadStep, Expected, Step};
