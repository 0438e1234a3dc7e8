//! Internal to dstruct: how BehaviorTree.CPP, Nav2 and the language's own operators tick, written
//! once. [`lower`] turns an instance tree into a machine, and nothing after it knows a node type.

mod changes;
mod construction;
mod draft;
mod formulas;
mod interface;
mod labels;
mod lazy;
pub mod load_doubt;
mod lower;
mod nodes;
mod port;
mod releases;
mod slots;
mod traits;
mod twins;

pub use changes::{Change, changes};
pub use construction::{Constructor, is_in_real_subtree};
pub use lazy::LazyMachine;
pub use lower::{lower, lower_unrolled};
pub use nodes::{behavior, builtin_facts, facts_of, known_nodes, library_of, likely_facts};
pub use releases::unchanged_since;
pub use twins::{twin, without_memory};
