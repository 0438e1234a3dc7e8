//! The keys of an instance tree: what arguments refer to, which entry each key means, who reads and
//! writes it, what type it has, and what each part of the tree exchanges with the rest.

mod clauses;
mod domain;
mod interface;
mod keys;
mod naming;
mod scopes;
#[cfg(test)]
mod tests;
mod types;

pub use clauses::{Clause, Meaning, Readings};
pub use domain::KeyDomain;
pub use interface::{Interface, Interfaces};
pub use keys::{EntryId, Keys, Mention};
pub(crate) use naming::has_bare_keys;
pub use naming::{Access, MentionKind, Naming, is_plain_port, is_spelled_like_enum};
pub(crate) use scopes::defaults_in_force;
pub use scopes::{Binding, Entry, Scopes, remaps_all};
pub use types::{AtLoad, KeyType, KeyTypes, port_type};

pub use crate::script::{is_script, is_script_port};
pub use dstruct_model::Reference;
