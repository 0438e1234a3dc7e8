//! Internal to dstruct: the resolved tree, which every front end makes and everything else reads.
//!
//! A [`Tree`] is one definition as it was written, with its names resolved and without source
//! positions. An [`InstanceTree`] is a tree with every use of a definition expanded, as an engine
//! instantiates it.

pub mod blackboard;
mod cpp_type;
pub mod diff;
mod instance_tree;
mod literal;
mod lower;
mod metrics;
pub mod recover;
mod scalar;
pub mod script;
mod size;
mod tree;

pub use cpp_type::Type;
pub use instance_tree::{Instance, InstanceId, InstanceTree};
pub use literal::Conversion;
pub use lower::{Definitions, Located, Lowered, LoweredInstanceTree, MAX_ARCS, Origin, Part};
pub use metrics::{Counts, FactsOf, count_graph};
pub use scalar::Scalar;
pub use size::Size;
pub use tree::{Expr, ExprId, Tree, TreeBuilder};
