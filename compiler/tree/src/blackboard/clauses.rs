//! The comparisons, assignments and effects of a node, and what the names in them stand for.

use std::rc::Rc;

use dstruct_model::{
    Assigned, Assignment, Formula, KeyName, KeyScope, Name, Occasion, Reference, Value, World, deep,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::naming::{Access, MentionKind, Naming};
use crate::{Expr, Instance};

/// A part of a node that has expressions of the language itself, as a port may have a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clause {
    /// The formula of a condition or of a rule's guard.
    Test,
    /// The `returns` of an action's model.
    Model,
    /// Those of a leaf in brackets.
    Assignments,
    Effect(Occasion),
}

/// What a name in an expression stands for.
pub enum Meaning<'a> {
    /// An entry, with the type of the port through which it is named.
    Key { name: &'a str, is_outermost: bool, ty: Option<&'a Name> },
    /// The literal that a call gives to its action's port of this type.
    Literal { value: &'a Value, ty: Option<&'a Name> },
    /// A port that the call leaves out.
    Absent,
}

impl Clause {
    /// What stands for it where a script has the name of its port.
    pub fn port(self) -> &'static str {
        match self {
            Clause::Test => "[…]",
            Clause::Model => "returns … when",
            Clause::Assignments => "[… := …]",
            Clause::Effect(Occasion::Success) => "on success",
            Clause::Effect(Occasion::Failure) => "on failure",
            Clause::Effect(Occasion::Halt) => "on halt",
        }
    }

    /// The reverse of [`Clause::port`].
    pub fn of_port(port: &str) -> Option<Clause> {
        let mut all = [Clause::Test, Clause::Model, Clause::Assignments]
            .into_iter()
            .chain(Occasion::ALL.map(Clause::Effect));
        all.find(|clause| clause.port() == port)
    }

    pub fn meaning<'a>(self, node: Instance<'a>, key: &'a KeyName) -> Meaning<'a> {
        let name = &key.name;
        match (&key.scope, self) {
            (KeyScope::Local, Clause::Test | Clause::Assignments) => {
                let port = node.tree().ports.iter().flatten().find(|it| it.name == *name);
                Meaning::Key { name, is_outermost: false, ty: port.and_then(|it| it.ty.as_ref()) }
            }
            (KeyScope::Local, Clause::Model | Clause::Effect(_)) => {
                let Some(call) = node.call() else { return Meaning::Absent };
                let port = call.ty.as_ref().and_then(|ty| ty.port(name));
                let ty = port.and_then(|it| it.ty.as_ref());
                let Some(value) = call.argument(name).or_else(|| port?.default.as_ref()) else {
                    return Meaning::Absent;
                };
                match Reference::in_port(name, value.text()) {
                    Some(it) => Meaning::Key { name: it.key, is_outermost: false, ty },
                    None => Meaning::Literal { value, ty },
                }
            }
            _ => Meaning::Key { name, is_outermost: true, ty: None },
        }
    }
}

/// Finds the keys that formulas read, through defined conditions too.
pub struct Readings<'a> {
    world: &'a World,
    /// `None` for a condition that has no comparison.
    of_defined: FxHashMap<&'a Name, Option<Rc<[&'a KeyName]>>>,
}

type KeyNames<'a> = IndexSet<&'a KeyName, FxBuildHasher>;

impl<'a> Readings<'a> {
    pub fn new(world: &'a World) -> Readings<'a> {
        Readings { world, of_defined: FxHashMap::default() }
    }

    /// Whether the name is that of a defined condition which depends on a comparison.
    pub fn compares(&mut self, name: &Name) -> bool {
        self.of_condition(name).is_some()
    }

    /// The keys that the node's clauses name.
    pub(super) fn namings(&mut self, node: Instance<'a>) -> Vec<Naming> {
        let (world, mut all) = (self.world, Vec::new());
        let mut add = |clause: Clause, key: &KeyName, access| {
            if let Meaning::Key { name, is_outermost, ty } = clause.meaning(node, key) {
                let kind = MentionKind::Bare { is_outermost, ty: ty.cloned() };
                let (key, port) = (name.into(), clause.port().into());
                all.push(Naming { key, port, argument: None, range: 0..0, kind, access });
            }
        };
        let call = if let Expr::Call(call) = node.expr() { Some(call) } else { None };
        let test = match node.expr() {
            Expr::Guard(formula) => Some(&**formula),
            _ => call.and_then(|call| call.formula.as_ref().or(world.defined.get(&call.action))),
        };
        let model = call.and_then(|call| world.model(&call.action));
        let returns = model.into_iter().flat_map(|model| &model.returns);
        let formulas = test.map(|it| (Clause::Test, it)).into_iter();
        for (clause, formula) in formulas.chain(returns.map(|it| (Clause::Model, &it.1))) {
            let keys = self.of_formula(formula).unwrap_or_default();
            keys.into_iter().for_each(|key| add(clause, key, Access::Read));
        }
        let effects = call.iter().flat_map(|call| &call.ty).flat_map(|ty| &ty.effects);
        let effects = effects.map(|it| (Clause::Effect(it.occasion), &it.assignments));
        let own = call.map(|call| (Clause::Assignments, &call.assignments));
        for (clause, assignments) in own.into_iter().chain(effects) {
            for Assignment { target, value } in assignments {
                let keys = match value {
                    Assigned::Value(value) => value.keys().into_iter().collect(),
                    Assigned::Truth(formula) => self.of_formula(formula).unwrap_or_default(),
                };
                let access = if keys.contains(target) { Access::Update } else { Access::Write };
                let others = keys.into_iter().filter(|&key| key != target);
                others.for_each(|key| add(clause, key, Access::Read));
                add(clause, target, access);
            }
        }
        all
    }

    /// `None` if it has no comparison.
    fn of_formula(&mut self, formula: &'a Formula) -> Option<KeyNames<'a>> {
        let mut keys: Option<KeyNames<'a>> = None;
        for test in formula.tests() {
            keys.get_or_insert_default().extend(test.keys());
        }
        for inner in formula.atoms().filter_map(|name| self.of_condition(name)) {
            keys.get_or_insert_default().extend(inner.iter().copied());
        }
        keys
    }

    fn of_condition(&mut self, name: &Name) -> Option<Rc<[&'a KeyName]>> {
        let (name, formula) = self.world.defined.get_key_value(name)?;
        if let Some(known) = self.of_defined.get(name) {
            return known.clone();
        }
        let keys = deep(|| self.of_formula(formula)).map(Rc::from_iter);
        self.of_defined.insert(name, keys.clone());
        keys
    }
}
