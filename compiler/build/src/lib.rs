//! Compiles `.dstruct` files from a build script, and selects actions from the result.
//!
//! In `build.rs`, [`compile`] turns `trees/guard.dstruct` into `$OUT_DIR/guard.json`:
//!
//! ```no_run
//! fn main() -> Result<(), dstruct_build::Error> {
//!     dstruct_build::compile("trees")
//! }
//! ```
//!
//! The program embeds that with `include_str!(concat!(env!("OUT_DIR"), "/guard.json"))`, loads it
//! as a [`Graph`], and asks on each tick what a [`State`] selects:
//!
//! ```
//! use dstruct_build::{Graph, State};
//!
//! let json = dstruct_build::compile_str(
//!     "condition hungry  action Eat, Play  tree Cat = hungry -> Eat ? Play",
//! )?;
//! let graph = Graph::from_json(&json)?;
//! let cat = graph.structure("Cat")?;
//! assert_eq!(cat.select(&State::new()).node().action(), "Play");
//! assert_eq!(cat.select(State::new().set("hungry", true)).node().action(), "Eat");
//! # Ok::<(), dstruct_build::Error>(())
//! ```
//!
//! Those types come from `dstruct-runtime`. A program that compiles nothing as it runs needs only
//! that much smaller crate.
//!
//! [`generate`] writes Rust instead, which ticks and halts a tree with no dependency at all.

#![warn(missing_docs)]
#![allow(clippy::needless_doctest_main, reason = "the example is a whole build script")]

mod config;
mod generate;

pub use config::{Config, compile, compile_str};
pub use dstruct_runtime::{Error, Graph, Node, Scalar, Selection, State, Structure, Value};
pub use generate::generate;
