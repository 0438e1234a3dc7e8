//! Structures in words, for the terminal and the editor.

mod equivalence;
mod instance_tree;
mod memory;
mod outline;
mod rails;
mod report;
mod smallest_module;

pub use equivalence::equivalence;
pub use outline::{module_title, outline};
pub use report::{definition_summary, report};
pub use smallest_module::{call_key, smallest_module};
