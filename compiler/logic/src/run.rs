//! Runs a structure on states that users give, which may be impossible or misspelt.

use std::collections::BTreeSet;
use std::sync::Arc;

use dstruct_model::{
    Enum, Fault, Formula, Hosts, Label, Name, NodeKind, Reference, Selection, State, Structure,
    StructureNode, Valuation, World, nearest,
};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StateError {
    #[error("no {what} is called `{name}`{}", suggest(.nearest))]
    Unknown { what: &'static str, name: Name, nearest: Option<Name> },
    #[error("`{0}` is an action, so it returns a value and is not true or false")]
    NotACondition(Name),
    #[error("`{0}` is a condition, so it is true or false and takes no return value")]
    NotAnAction(Name),
    #[error("`{0}` follows from its formula; set the conditions that the formula uses")]
    Defined(Name),
    #[error(
        "what `{0}` returns follows from its `returns` clauses; set the conditions that they use"
    )]
    Modelled(Name),
    #[error("`{name}` is an enum; give one of its values: {}", list(.values))]
    Enum { name: Name, values: Vec<Name> },
    #[error("enum `{name}` has no value in this state; exactly one of {} must be true", list(.values))]
    NoValue { name: Name, values: Vec<Name> },
    #[error("enum `{name}` has several values in this state; only one of {} can be true", list(.values))]
    SeveralValues { name: Name, values: Vec<Name> },
    #[error("`{0}` is a key or variable, so it takes a value, as in `{0}=true` among the keys")]
    IsAKey(Name),
    #[error("{0}")]
    Misfit(Fault),
}

fn suggest(nearest: &Option<Name>) -> String {
    nearest.as_ref().map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

fn list(names: &[Name]) -> String {
    const SHOWN: usize = 12;
    let shown = names.iter().take(SHOWN).map(|name| format!("`{name}`"));
    shown.chain((names.len() > SHOWN).then(|| "…".into())).collect::<Vec<_>>().join(", ")
}

/// What a state may say about a name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Condition,
    Defined,
    Unmodelled,
    Modelled,
}

/// Selects in one structure, state after state.
pub struct Runner<'a> {
    world: &'a World,
    structure: &'a Structure,
    hosts: Hosts,
    roles: FxHashMap<Name, Role>,
    /// The names that formulas and leaves use as conditions.
    tested: FxHashSet<Name>,
    /// The keys that expressions and arguments name, declared or not.
    keys: BTreeSet<Name>,
    read: FxHashSet<*const Structure>,
}

impl<'a> Runner<'a> {
    pub fn new(world: &'a World, structure: &'a Structure) -> Runner<'a> {
        let values = world.enums.iter().flat_map(|declared| &declared.values);
        let conditions = world.conditions.iter().chain(values).map(|name| (name, Role::Condition));
        let defined =
            world.defined.keys().chain(world.specs.keys()).map(|name| (name, Role::Defined));
        let actions = world.actions.iter().map(|(name, action)| {
            (name, if action.model.is_some() { Role::Modelled } else { Role::Unmodelled })
        });
        let roles =
            conditions.chain(defined).chain(actions).map(|(name, role)| (name.clone(), role));
        let (hosts, read) = (Hosts::new(&[structure]), FxHashSet::default());
        let tested = world.state_formulas().flat_map(Formula::atoms).cloned().collect();
        let (roles, keys) = (roles.collect(), BTreeSet::new());
        let mut runner = Runner { world, structure, hosts, roles, tested, keys, read };
        runner.allow_names_of(structure);
        runner
    }

    /// Lets states mention the calls of `structure`, so that one state serves a whole file.
    pub fn allow_names_of(&mut self, structure: &'a Structure) {
        let mut pending = vec![structure];
        while let Some(structure) = pending.pop() {
            if !self.read.insert(structure) {
                continue;
            }
            structure.nodes().iter().for_each(|node| self.note_uses(node));
            for call in structure.nodes().iter().map(|node| &node.call) {
                pending.extend(call.children.iter().map(Arc::as_ref));
                if !call.is_bracketed() {
                    let undeclared = match call.kind {
                        NodeKind::Condition => Role::Condition,
                        NodeKind::Action | NodeKind::Host => Role::Unmodelled,
                    };
                    let role = *self.roles.entry(call.action.clone()).or_insert(undeclared);
                    self.roles.insert(
                        call.key(),
                        if call.kind == NodeKind::Host { undeclared } else { role },
                    );
                }
            }
        }
    }

    fn note_uses(&mut self, node: &StructureNode) {
        let call = &node.call;
        let leaf = (call.kind == NodeKind::Condition).then_some(&call.action);
        self.tested.extend(node.formulas().flat_map(Formula::atoms).chain(leaf).cloned());
        self.keys.extend(node.keys().map(|key| key.name.clone()));
        let references =
            call.args.iter().filter_map(|it| Reference::in_port(&it.name, it.value.text()));
        self.keys.extend(references.map(|reference| reference.key.trim_start_matches('@').into()));
    }

    /// Checks `state`, and selects in it.
    pub fn select(&self, state: &State) -> Result<Selection, StateError> {
        state.truths.iter().try_for_each(|name| self.check_name(name, Role::Condition))?;
        state.returns.keys().try_for_each(|name| self.check_name(name, Role::Unmodelled))?;
        state.values.keys().try_for_each(|name| self.check_key(name))?;
        let valuation = self.valuation(state);
        valuation.check().map_err(StateError::Misfit)?;
        for declared in &self.world.enums {
            let name = declared.name.clone();
            let given = || declared.values.iter().filter(|&value| state.truths.contains(value));
            match given().count() {
                0 if !self.is_tested(declared) => {}
                0 => return Err(StateError::NoValue { name, values: declared.values.clone() }),
                1 => {}
                _ => {
                    return Err(StateError::SeveralValues {
                        name,
                        values: given().cloned().collect(),
                    });
                }
            }
        }
        Ok(valuation.select(self.structure))
    }

    /// Selects without checking `state`. It is for a state that no user wrote, such as a step of a
    /// counterexample.
    pub fn select_unchecked(&self, state: &State) -> Selection {
        self.valuation(state).select(self.structure)
    }

    /// The label of each arc on the path that `state` selects.
    pub fn labels(&self, state: &State) -> Vec<Label> {
        self.valuation(state).labels(self.structure)
    }

    fn valuation<'s>(&'s self, state: &'s State) -> Valuation<'s> {
        Valuation::new(self.world, state).with_hosts(&self.hosts)
    }

    /// Whether an enum's values are conditions. Those of one that only types keys are not.
    fn is_tested(&self, declared: &Enum) -> bool {
        let mut keys = self.world.keys.keys().chain(self.world.variables.keys());
        !keys.any(|key| self.world.type_of(key) == Some(&declared.name))
            || declared.values.iter().any(|value| self.tested.contains(value))
    }

    fn check_key(&self, name: &Name) -> Result<(), StateError> {
        let declared = self.world.keys.keys().chain(self.world.variables.keys());
        let mut known = declared.chain(&self.keys);
        let all = known.clone().map(Name::as_str);
        known.find(|key| *key == name).map(drop).ok_or_else(|| {
            let nearest = nearest(name, all).map(Name::new);
            StateError::Unknown { what: "key or variable", name: name.clone(), nearest }
        })
    }

    fn check_name(&self, name: &Name, wanted: Role) -> Result<(), StateError> {
        let host = || Hosts::unnumbered(name).filter(|_| wanted == Role::Unmodelled);
        let role = self.roles.get(name).or_else(|| self.roles.get(host()?));
        let name = name.clone();
        Err(match (role, wanted) {
            (Some(&role), _) if role == wanted => return Ok(()),
            (Some(Role::Defined), Role::Condition) => StateError::Defined(name),
            (Some(_), Role::Condition) => StateError::NotACondition(name),
            (Some(Role::Modelled), _) => StateError::Modelled(name),
            (Some(_), _) => StateError::NotAnAction(name),
            (None, _) => self.unknown(name, wanted),
        })
    }

    fn unknown(&self, name: Name, wanted: Role) -> StateError {
        if let Some(declared) = self.world.enums.iter().find(|declared| declared.name == name) {
            return StateError::Enum { name, values: declared.values.clone() };
        }
        if self.check_key(&name).is_ok() {
            return StateError::IsAKey(name);
        }
        let known = self.roles.iter().filter(|&(_, &role)| role == wanted);
        let nearest = nearest(&name, known.map(|(known, _)| known.as_str())).map(Name::new);
        let what = if wanted == Role::Condition { "condition" } else { "action" };
        StateError::Unknown { what, name, nearest }
    }
}
