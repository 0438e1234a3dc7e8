use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::{Assignment, Call, Formula, Label, Library, Literal, Name, NodeType, Release, Value};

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
    /// The entries of the outermost blackboard that the tree owns. None has the name of a key.
    pub variables: Table<Variable>,
    /// Expressions hold the values of those that they use, so these are only for output.
    pub constants: Table<Literal>,
    /// The library in use. Each of Nav2's includes `btcpp`.
    pub library: Option<Library>,
    pub initially: Vec<Formula>,
    pub always: Vec<Formula>,
}

/// A `key` declaration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HostKey {
    /// See [`World::domain`].
    pub ty: Option<Name>,
    /// Whether a library declares it.
    pub is_builtin: bool,
}

/// A `var` declaration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// See [`World::domain`].
    pub ty: Name,
    /// Without one, a proof covers every starting value, and a run starts at the lowest.
    pub initial: Option<Literal>,
}

/// The values of a type that has a known, finite set of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain<'a> {
    Bool,
    /// The least and the greatest.
    Range(i64, i64),
    Enum(&'a Enum),
}

impl Domain<'_> {
    /// How the type of a port, key or variable spells a range, with its bounds worked out.
    pub fn spell_range(least: i64, greatest: i64) -> Name {
        format!("{least}..{greatest}").into()
    }

    /// Reads what [`Domain::spell_range`] gives.
    pub fn read_range(ty: &str) -> Option<(i64, i64)> {
        let (least, greatest) = ty.split_once("..")?;
        least.parse().ok().zip(greatest.parse().ok()).filter(|(least, greatest)| least <= greatest)
    }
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

    /// The values of the type of a port, key or variable. `None` for any C++ type but `bool`.
    pub fn domain(&self, ty: &str) -> Option<Domain<'_>> {
        match Domain::read_range(ty) {
            Some((least, greatest)) => Some(Domain::Range(least, greatest)),
            None if ty == "bool" => Some(Domain::Bool),
            None => self.enums.iter().find(|it| it.name == ty).map(Domain::Enum),
        }
    }

    /// The declared type of a key or variable.
    pub fn type_of(&self, key: &str) -> Option<&Name> {
        self.variables.get(key).map(|it| &it.ty).or_else(|| self.keys.get(key)?.ty.as_ref())
    }

    /// The formulas that a run may test: those of defined conditions, `returns` clauses and effects.
    pub fn state_formulas(&self) -> impl Iterator<Item = &Formula> {
        let models = self.actions.values().filter_map(|action| action.model.as_ref());
        let clauses = models.flat_map(|model| &model.returns).map(|(_, when)| when);
        let effects = self.types.values().flat_map(|ty| &ty.effects);
        let assigned = effects.flat_map(|it| &it.assignments).filter_map(Assignment::formula);
        self.defined.values().chain(clauses).chain(assigned)
    }

    /// What a call gives a port, or else that port's default.
    pub fn argument<'a>(&'a self, call: &'a Call, port: &str) -> Option<&'a Value> {
        call.argument(port).or_else(|| self.types.get(&call.action)?.port(port)?.default.as_ref())
    }

    pub fn model(&self, action: &str) -> Option<&ActionModel> {
        self.actions.get(action)?.model.as_ref()
    }
}
