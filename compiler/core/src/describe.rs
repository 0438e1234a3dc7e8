//! Structures in words, for the terminal and the editor.

mod engines;
mod equivalence;
mod expression;
mod instance_tree;
mod memory;
mod outline;
mod printable;
mod rails;
mod report;
mod smallest_module;
mod words;

pub use engines::{library_list, mismatch_advice, mismatch_reason};
pub use equivalence::equivalence;
pub use expression::{Equivalent, expression};
pub use instance_tree::module_keys;
pub use outline::{module_title, outline};
pub use printable::{is_disturbing, printable};
pub use report::report;
pub use smallest_module::{call_key, smallest_module};
pub(crate) use words::name_list;
pub use words::{
    abridge, class, count, distinct_names, list, node_list, node_name, summary, thousands,
};
pub(crate) use words::{expr_title, instance_title, quoted};
