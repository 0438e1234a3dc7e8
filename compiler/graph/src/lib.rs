//! Decision structures as bare graphs: expansion, modules, classes and repair.
//!
//! Terms are those of Biggar, Zamani and Shames (ACM TCPS 2022, doi:10.1145/3511606). This crate
//! knows no text, and nothing in it recurses on a graph's size or depth.

mod analysis;
mod bounds;
mod budget;
mod builder;
mod contraction;
mod decomposition;
mod difference;
mod expansion;
mod graph;
mod label;
mod repair;
mod shape;

pub use analysis::{Analysis, Classes};
pub use bounds::Bounds;
pub use budget::{Budget, Spent};
pub use builder::{Builder, Canonical};
pub use contraction::Contraction;
pub use decomposition::{Child, Decomposition, Module, ModuleKind, PathLabels, Step};
pub use difference::Difference;
pub use expansion::{Expansion, Overflow};
pub use graph::{Edge, Graph, LabelId, NodeId};
pub use label::Label;
pub use repair::{AddedArc, NoRepair, Repair};
pub use shape::ShapeError;
