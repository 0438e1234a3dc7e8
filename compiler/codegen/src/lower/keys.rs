//! Decides how generated code holds each key.
//!
//! The engine's entry may be missing or empty, and its first write decides its type. A field has
//! one type and always holds a value. The two agree because each key is one of three things:
//!
//! - A key that the host or a leaf may write is *external*. It counts as set, and has the type that
//!   the source states.
//! - A subtree's literal that nothing overwrites is a *constant*, and has no field.
//! - Only the tree's own expressions write any other key, so we know every entry that it may have.

mod entries;

use dstruct_machine::{Binding, Cell, Data, KeyAccess, KeyId, Machine, Op, queue_items};
use dstruct_model::{Name, Table};
use dstruct_tree::blackboard::{AtLoad, KeyType};
use dstruct_tree::script::{Arithmetic, Assign, Infix, Kinds, Prefix};
use dstruct_tree::{InstanceId, Scalar, Type};

pub(super) use self::entries::results_of_set;
use super::signatures::{
    Classes, Holder, Signature, guess, interfaces, literal_type, signatures, takes_items,
};

/// The largest step of a counter. It would take 2^53 of them to overflow 64 bits.
const MAX_STEP: f64 = 1024.0;

#[derive(Default)]
pub(super) struct KeyPlan<'a> {
    pub is_external: bool,
    /// The type of its field.
    pub ty: Type,
    /// Whether `ty` is its own, and no guess from the ports that it is on.
    pub is_typed: bool,
    /// The type that a declaration or a port gives it, if any does.
    pub stated: Type,
    /// What the engine's entry holds. That is text for a number whose first port is a Switch's.
    pub kinds: Kinds,
    /// The literal that its subtree gives it.
    pub first_text: Option<&'a str>,
    /// The operations that write or remove it.
    pub writes: Vec<&'a Op>,
    /// Whether a script names it.
    pub is_in_script: bool,
    /// The entries that it may have, each with any one value of its kind. `None` is no entry.
    pub entries: Vec<Option<Cell>>,
}

pub(super) struct Keys<'a> {
    machine: &'a Machine,
    plans: Vec<KeyPlan<'a>>,
    pub signatures: Table<Signature>,
    classes: Classes,
}

impl<'a> Keys<'a> {
    pub(super) fn new(machine: &'a Machine) -> Keys<'a> {
        let plans = machine.keys().iter().map(|_| KeyPlan::default()).collect();
        let (signatures, classes) = (signatures(machine), Classes::default());
        let mut keys = Keys { machine, plans, signatures, classes };
        keys.state_types();
        keys.find_writers();
        for (index, (plan, key)) in keys.plans.iter_mut().zip(machine.keys()).enumerate() {
            // What the tree cannot give a value, the host must.
            let is_unwritten = plan.writes.is_empty() || key.ty.kinds == Kinds::NONE;
            let is_public = key.entry.subtree.is_none() && key.owner.is_none();
            plan.is_external |= is_public && (key.ty.is_hosts || is_unwritten);
            plan.ty = plan.own_type(KeyId::new(index), &key.ty);
            plan.is_typed = plan.ty != Type::Any;
        }
        keys.guess_types();
        entries::find(machine, &mut keys.plans);
        keys
    }

    pub(super) fn type_of_port(&self, node_type: &Name, port: &Name) -> Type {
        self.classes.ty(self.machine, &Holder::Port(node_type.clone(), port.clone()))
    }

    /// Every text that a key may hold, if the tree alone decides that.
    pub(super) fn texts(&self, key: KeyId) -> Option<Vec<Name>> {
        let (mut texts, mut keys, mut next) = (Vec::new(), vec![key], 0);
        while let Some(plan) = keys.get(next).map(|&key| &self[key]) {
            next += 1;
            if plan.is_external || plan.kinds != Kinds::TEXT {
                return None;
            }
            texts.extend(plan.first_text.map(Name::from));
            let mut sources = Vec::new();
            for write in &plan.writes {
                match write {
                    Op::Assign(_, Assign::Create | Assign::Set, value) => {
                        for branch in branches(value) {
                            match &branch.op {
                                Op::Constant(text) => texts.push(text.to_text()),
                                Op::Load(source) => sources.push(*source),
                                _ => return None,
                            }
                        }
                    }
                    Op::Set { value: Binding::Literal(text), .. } => texts.push(text.clone()),
                    Op::Set { value: Binding::Key(source), .. } => sources.push(*source),
                    Op::TakeItem(take) if let Op::Constant(queue) = &take.queue.op => {
                        let items = queue_items(&take.ty, &queue.to_text()).ok()?;
                        texts.extend(items.iter().map(Scalar::to_text));
                    }
                    Op::Remove(_) => {}
                    _ => return None,
                }
            }
            for source in sources {
                if !keys.contains(&source) {
                    keys.push(source);
                }
            }
        }
        texts.sort_unstable();
        texts.dedup();
        Some(texts)
    }

    fn state_types(&mut self) {
        let (machine, mentions) = (self.machine, self.machine.mentions());
        let mut state = |key: KeyId, ty: Type| {
            let stated = &mut self.plans[key.index()].stated;
            if *stated == Type::Any {
                *stated = ty;
            }
        };
        let outer = |name: &Name| {
            mentions.id_of(&dstruct_tree::blackboard::Entry { subtree: None, name: name.clone() })
        };
        for port in machine.instance_tree().root().tree().ports.iter().flatten() {
            outer(&port.name).into_iter().for_each(|key| state(key.into(), Type::of(port)));
        }
        for (name, key) in &machine.world().keys {
            let ty = key.ty.as_deref().map_or(Type::Any, Type::new);
            outer(name).into_iter().for_each(|key| state(key.into(), ty.clone()));
        }
        for binding in mentions.scopes().bindings() {
            let copy = machine.instance_tree().get(binding.subtree).children().next();
            let mut ports = copy.into_iter().flat_map(|copy| copy.tree().ports.iter().flatten());
            let ty = ports.find(|port| port.name == binding.port).map_or(Type::Any, Type::of);
            mentions
                .id_of(&binding.entry)
                .into_iter()
                .for_each(|key| state(key.into(), ty.clone()));
        }
        for (node, interface) in interfaces(machine) {
            let is_case = |op: &Op| matches!(op, Op::Case(..) | Op::Set { .. });
            if machine.node(node).any(|it| it.computation().is_some_and(|it| is_case(&it.code.op)))
            {
                continue;
            }
            for (port, key) in interface.keys() {
                let port = interface.declaration.as_ref().and_then(|ty| ty.port(&port.name));
                state(key, port.map_or(Type::Any, Type::of));
            }
        }
    }

    fn find_writers(&mut self) {
        let machine = self.machine;
        for binding in machine.mentions().scopes().bindings() {
            if let Some(key) = binding.constant().and(machine.mentions().id_of(&binding.entry)) {
                self.plans[key.index()].first_text = Some(binding.value.text());
            }
        }
        for node in (0..machine.nodes().len()).map(InstanceId::new) {
            for op in operations(machine, node) {
                if let Op::Load(key) | Op::Assign(key, ..) = op {
                    self.plans[key.index()].is_in_script = true;
                }
                let target = match op {
                    Op::Assign(key, ..) | Op::Write(key, _) | Op::Remove(key) => key,
                    Op::Set { target, .. } => target,
                    Op::TakeItem(take) if let Some(target) = &take.target => target,
                    _ => continue,
                };
                let plan = &mut self.plans[target.index()];
                // The user's function takes the items from a queue that is in a key.
                if matches!(op, Op::TakeItem(take) if !matches!(take.queue.op, Op::Constant(_))) {
                    plan.is_external = true;
                } else {
                    plan.writes.push(op);
                }
            }
        }
        for used in machine.key_uses().all() {
            if let (KeyAccess::Output { .. }, Some(call)) =
                (&used.access, machine.interface(used.node))
            {
                let is_written = self.signatures[&call.type_name].ports[&used.port].is_written;
                self.plans[used.key.index()].is_external |= is_written && !takes_items(call);
            }
        }
    }

    /// Gives a type to the keys and ports that have none of their own.
    fn guess_types(&mut self) {
        let Keys { machine, plans, classes, .. } = self;
        let add = |classes: &mut Classes, key: KeyId, guessed| {
            classes.add(Holder::Key(key), plans[key.index()].ty.clone(), guessed)
        };
        let outer =
            |name: &Name| dstruct_tree::blackboard::Entry { subtree: None, name: name.clone() };
        let root_ports = machine.instance_tree().root().tree().ports.iter().flatten();
        let defaults = root_ports.map(|port| (outer(&port.name), port.default.as_ref()));
        let bindings = machine.mentions().scopes().bindings().iter();
        let literals = bindings.map(|it| (it.entry.clone(), it.constant().map(|_| &it.value)));
        for (entry, literal) in defaults.chain(literals) {
            if let Some(key) = machine.mentions().id_of(&entry) {
                add(classes, key.into(), literal.map_or(Type::Any, guess));
            }
        }
        for (node, interface) in interfaces(machine) {
            let is_special = |op: &&Op| matches!(op, Op::Set { .. } | Op::Case(..));
            match operations(machine, node).into_iter().find(is_special) {
                Some(&Op::Set { target, value: Binding::Key(source), .. }) => {
                    let (source, target) =
                        (add(classes, source, Type::Any), add(classes, target, Type::Any));
                    classes.unite(source, target);
                }
                Some(&Op::Set { target, .. }) => {
                    _ = add(classes, target, literal_type(machine, node, "value"))
                }
                Some(_) => {
                    interface.keys().for_each(|(_, key)| _ = add(classes, key, Type::String))
                }
                None => classes.add_call(machine, node, |key| plans[key.index()].ty.clone()),
            }
        }
        classes.add_conditions(machine);
        for (index, (plan, key)) in plans.iter_mut().zip(machine.keys()).enumerate() {
            if !plan.is_typed {
                plan.ty = classes.ty(machine, &Holder::Key(KeyId::new(index)));
            }
            let known =
                if plan.is_external { Kinds::of_type(&key.ty.declared) } else { key.ty.kinds };
            let is_open = known == Kinds::NONE || (known == Kinds::ANY && plan.is_external);
            plan.kinds = if is_open || is_opaque(&plan.ty) { kinds_of(&plan.ty) } else { known };
        }
    }
}

impl<'a> std::ops::Index<KeyId> for Keys<'a> {
    type Output = KeyPlan<'a>;

    fn index(&self, key: KeyId) -> &KeyPlan<'a> {
        &self.plans[key.index()]
    }
}

impl KeyPlan<'_> {
    pub(super) fn is_constant(&self) -> bool {
        self.first_text.is_some() && self.writes.is_empty() && !self.is_external
    }

    pub(super) fn may_be_removed(&self) -> bool {
        self.writes.iter().any(|write| matches!(write, Op::Remove(_)))
    }

    /// Whether it starts small and changes in small steps, so that it needs no check for overflow.
    pub(super) fn is_counter(&self, key: KeyId) -> bool {
        let is_step = |operator, step: &Data| {
            matches!(operator, Arithmetic::Add | Arithmetic::Subtract) && is_within(step, MAX_STEP)
        };
        let is_small = |value: &Data| match &value.op {
            Op::Infix(old, rest) if let [(Infix::Arithmetic(operator), step)] = &rest[..] => {
                old.op == Op::Load(key) && is_step(*operator, step)
            }
            _ => is_within(value, i32::MAX.into()) || is_boolean(value, key),
        };
        let starts_small = self.first_text.is_none_or(|text| text.parse::<i32>().is_ok());
        let stays_small = self.writes.iter().all(|write| match write {
            Op::Assign(_, Assign::Update(operator), step) => is_step(*operator, step),
            Op::Assign(_, _, value) => branches(value).into_iter().all(is_small),
            _ => matches!(write, Op::Remove(_)),
        });
        !self.is_external && starts_small && stays_small
    }

    /// [`Type::Any`] if only the ports that it is on can suggest one.
    fn own_type(&self, id: KeyId, key: &KeyType) -> Type {
        let follows_values = self.is_in_script || matches!(key.at_load, AtLoad::Literal(_));
        if self.is_external && self.stated == Type::Any {
            let created = self.writes.iter().filter_map(|write| match write {
                Op::Assign(_, Assign::Create, value) => Some(value.kinds),
                _ => None,
            });
            let kinds = created.fold(Kinds::NONE, |all, kinds| all | kinds);
            return match &key.at_load {
                AtLoad::Literal(value) if self.is_in_script => type_of(Kinds::of(value)),
                _ => type_of(kinds),
            };
        }
        if self.is_external || self.is_constant() || !follows_values || is_opaque(&self.stated) {
            return self.stated.clone();
        }
        let only_booleans = self.first_text.is_none_or(|text| matches!(text, "0" | "1"))
            && self.writes.iter().all(|write| match write {
                Op::Assign(_, Assign::Create | Assign::Set, value) => {
                    branches(value).into_iter().all(|value| is_boolean(value, id))
                }
                _ => matches!(write, Op::Remove(_)),
            });
        match (key.kinds, &self.stated) {
            (Kinds::NONE, stated) | (Kinds::INTEGER, stated @ Type::Integer { .. }) => {
                stated.clone()
            }
            (Kinds::INTEGER, Type::Bool) | (Kinds::REAL, Type::Bool | Type::Any)
                if only_booleans =>
            {
                Type::Bool
            }
            (_, stated) if !self.is_in_script && *stated == Type::Any => key.ty(),
            (kinds, _) => type_of(kinds),
        }
    }
}

/// All the operations in a node's code.
fn operations(machine: &Machine, node: InstanceId) -> Vec<&Op> {
    let (mut computations, mut all) = (Vec::new(), Vec::new());
    machine.node(node).visit(|stmt| {
        if let Some(computation) = stmt.computation().filter(|it| !computations.contains(it)) {
            computations.push(computation);
            computation.code.visit(&mut |data| all.push(&data.op));
        }
    });
    all
}

/// Whether the engine keeps a value of this type as we cannot see it, or as its name.
fn is_opaque(ty: &Type) -> bool {
    *ty != Type::Any && Kinds::of_type(ty) == Kinds::ANY
}

fn kinds_of(ty: &Type) -> Kinds {
    if is_opaque(ty) { Kinds::TEXT } else { Kinds::of_type(ty) }
}

fn type_of(kinds: Kinds) -> Type {
    KeyType { kinds, ..KeyType::default() }.ty()
}

/// The expressions that may give a `? :` its value.
fn branches(value: &Data) -> Vec<&Data> {
    match &value.op {
        Op::Choice(parts) => parts[1..].iter().flat_map(branches).collect(),
        _ => vec![value],
    }
}

fn is_within(value: &Data, bound: f64) -> bool {
    matches!(&value.op, Op::Constant(it) if it.to_real().is_some_and(|it| it.abs() <= bound))
}

/// Whether it is 0 or 1, provided that `key` is.
fn is_boolean(value: &Data, key: KeyId) -> bool {
    match &value.op {
        Op::Constant(value) => {
            matches!(value, Scalar::Integer(0 | 1)) || [0.0, 1.0].map(Scalar::Real).contains(value)
        }
        Op::Prefix(Prefix::Not, _) | Op::Compare(..) => true,
        Op::Infix(_, rest) => matches!(rest.last(), Some((Infix::And | Infix::Or, _))),
        op => *op == Op::Load(key),
    }
}
