use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::{Formula, Label, Library, Name, NodeType, Release};

/// Values by name, in a fixed order.
pub type Table<T> = IndexMap<Name, T, FxBuildHasher>;

/// The declarations and assumptions of a file and its imports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct World {
    pub enums: Vec<Enum>,
    /// The conditions that a state sets freely: those declared without a formula, and undeclared
    /// names that formulas use. Enum values are not among them.
    pub conditions: IndexSet<Name, FxBuildHasher>,
    /// The conditions that a formula defines. Each uses only those before it.
    pub defined: Table<Formula>,
    /// The named temporal formulas. Each uses only those before it.
    pub specs: Table<Formula>,
    /// The declared actions.
    pub actions: Table<Action>,
    /// Every declared action, condition, control node and decorator, a library's included.
    pub types: Table<Arc<NodeType>>,
    /// The blackboard keys that the host program sets, a library's included.
    pub keys: Table<HostKey>,
    /// The library in use. Each of Nav2's includes `btcpp`.
    pub library: Option<Library>,
    pub initially: Vec<Formula>,
    pub always: Vec<Formula>,
}

/// A `key` declaration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HostKey {
    pub ty: Option<Name>,
    /// Whether a library declares it.
    pub is_builtin: bool,
}

/// Conditions of which exactly one is true in each state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enum {
    pub name: Name,
    pub values: Vec<Name>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Action {
    /// `None` if it is unmodelled: it may return anything, and guarantees nothing.
    pub model: Option<ActionModel>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ActionModel {
    /// The first true clause gives the value. With none true, the action is running.
    pub returns: Vec<(Label, Formula)>,
    pub ensures: Vec<Formula>,
}

impl World {
    /// Whether BehaviorTree.CPP runs its trees: the file is XML, imports XML, or uses a library.
    /// XML that names no library is read with one all the same.
    pub fn has_engine(&self) -> bool {
        self.library.is_some()
    }

    /// The engine whose rules hold. Without one, those of the latest do.
    pub fn release(&self) -> Release {
        self.library.map_or(Release::V4_10, Library::release)
    }

    pub fn model(&self, action: &str) -> Option<&ActionModel> {
        self.actions.get(action)?.model.as_ref()
    }
}
