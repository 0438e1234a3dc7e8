use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::{Formula, Label, Name};

/// Values by name, in a fixed order.
pub type Table<T> = IndexMap<Name, T, FxBuildHasher>;

/// The declarations and assumptions of a file and its imports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct World {
    pub enums: Vec<Enum>,
    /// The conditions that a state sets freely: those declared without a formula, and undeclared
    /// names that formulas use. Enum values are not among them.
    pub conditions: IndexSet<Name, FxBuildHasher>,
    /// Conditions with a formula. Each uses only those before it.
    pub defined: Table<Formula>,
    /// Each uses only those before it.
    pub specs: Table<Formula>,
    /// The declared actions.
    pub actions: Table<Action>,
    /// The ports of each declared action or condition whose signature lists them.
    pub ports: Table<Vec<Name>>,
    pub initially: Vec<Formula>,
    pub always: Vec<Formula>,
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
    pub fn model(&self, action: &str) -> Option<&ActionModel> {
        self.actions.get(action)?.model.as_ref()
    }
}
