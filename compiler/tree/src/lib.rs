//! Internal to dstruct: the resolved tree, which every front end makes and everything else reads.
//!
//! A [`Tree`] is one definition as it was written, with its names resolved and no places. A
//! [`Whole`] is a tree with the definitions that it uses put in, as an engine instantiates it.

pub mod blackboard;
mod cpp_type;
pub mod diff;
mod figures;
mod literal;
mod lower;
pub mod recover;
mod scalar;
pub mod script;
mod size;
mod tree;
mod whole;

pub use cpp_type::Type;
pub use figures::{count_graph, has_memory};
pub use literal::Conversion;
pub use lower::{Definitions, Located, Lowered, LoweredWhole, MAX_ARCS, Origin, Part};
pub use scalar::Scalar;
pub use size::Size;
pub use tree::{Expr, ExprId, Tree, TreeBuilder};
pub use whole::{Instance, InstanceId, Whole};
