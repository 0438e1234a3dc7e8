//! Seeded random programs with keys, variables and effects, and an interpreter that ticks them
//! straight from their syntax. It uses no part of the compiler, so tests can hold that against it.
//!
//! A [`Program`] prints as source text whose main tree is `T`. Only its tree, its constant, its
//! variables and its actions' bodies differ from one seed to the next.

mod interpret;
mod print;
mod program;
mod random;

pub use interpret::{Event, Interpreter, Question, Status, Tick};
pub use program::{Action, Name, Program};
