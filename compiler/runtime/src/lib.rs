//! Loads a JSON graph that dstruct compiled, and selects actions from it. It holds no compiler:
//! `dstruct compile` or a build script with `dstruct-build` writes the graph.
//!
//! ```
//! use dstruct_runtime::{Graph, State};
//!
//! // tree Cat = hungry -> Eat
//! let graph = Graph::from_json(
//!     r#"{"format": "dstruct", "version": 1, "structures": [{
//!         "name": "Cat",
//!         "nodes": [{"id": 0, "action": "hungry", "kind": "condition"},
//!                   {"id": 1, "action": "Eat", "kind": "action"}],
//!         "edges": [{"source": 0, "target": 1, "label": "s"}]}]}"#,
//! )?;
//! let cat = graph.structure("Cat")?;
//! assert_eq!(cat.select(&State::new()).returned(), Some("f"));
//! assert_eq!(cat.select(State::new().set("hungry", true)).node().action(), "Eat");
//! # Ok::<(), dstruct_runtime::Error>(())
//! ```

#![warn(missing_docs)]

mod error;
mod graph;
#[doc(hidden)]
pub mod json;
mod scalar;
mod state;
mod structure;

pub use error::Error;
pub use graph::Graph;
pub use scalar::Scalar;
pub use state::State;
pub use structure::{Node, Selection, Structure, Value};
