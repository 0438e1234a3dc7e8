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
mod types;

use dstruct_machine::{
    Binding, Cell, Data, KeyAccess, KeyId, Machine, Op, Status, Stmt, dsl, is_written_before,
    queue_items,
};
use dstruct_model::{Name, Table, Value};
use dstruct_tree::script::{Arithmetic, Assign, Infix, Kinds, Prefix};
use dstruct_tree::{InstanceId, Scalar, Type};

pub(super) use self::entries::results_of_set;
use super::ranges::Bounds;
use super::signatures::{Signatures, takes_items};

/// The largest step of a counter. It would take 2^53 of them to overflow 64 bits.
const MAX_STEP: f64 = 1024.0;

#[derive(Default)]
pub(super) struct KeyPlan<'a> {
    pub is_external: bool,
    /// The type of its field.
    pub ty: Type,
    /// The integers that it may hold, if every write to it is checked.
    pub range: Option<Bounds>,
    /// The first value of its domain, if it has one.
    lowest: Option<Scalar>,
    /// Whether `ty` is its own, and no guess from the ports that it is on.
    pub is_typed: bool,
    /// What the engine's entry holds. That is text for a number whose first port is a Switch's.
    pub kinds: Kinds,
    /// The literal that its subtree gives it.
    pub first_text: Option<&'a str>,
    /// The operations that write or remove it.
    pub writes: Vec<&'a Op>,
    /// The nodes that have set it whenever they succeed, in preorder.
    setters: Vec<InstanceId>,
    pub may_be_removed: bool,
    /// Whether it starts small and changes in small steps, so that it needs no check for overflow.
    pub is_counter: bool,
    /// Whether a script names it.
    pub is_in_script: bool,
    /// The entries that it may have, each with any one value of its kind. `None` is no entry.
    pub entries: Vec<Option<Cell>>,
}

pub(super) struct Keys<'a> {
    pub machine: &'a Machine,
    plans: Vec<KeyPlan<'a>>,
}

/// For each family of `size` machines: its signatures, and the keys of each machine.
pub(super) fn plan(machines: &[Machine], size: usize) -> Vec<(Signatures, Vec<Keys<'_>>)> {
    let mut hints = Table::default();
    let mut families = Vec::from_iter(machines.chunks(size).map(|it| plan_family(it, &hints)));
    families.iter().flat_map(|family| &family.1).for_each(|keys| keys.add_hints(&mut hints));
    for (family, machines) in families.iter_mut().zip(machines.chunks(size)) {
        if family.1.iter().any(Keys::needs_hints) {
            *family = plan_family(machines, &hints);
        }
    }
    families
}

/// `hints` has types for the keys that scripts use, but that their tree gives none.
fn plan_family<'a>(machines: &'a [Machine], hints: &Table<Type>) -> (Signatures, Vec<Keys<'a>>) {
    let mut signatures = Signatures::new(machines);
    let mut family = Vec::from_iter(machines.iter().map(|it| Keys::new(it, &signatures, hints)));
    family.iter().for_each(|keys| keys.add_holders(&mut signatures.classes));
    for keys in &mut family {
        keys.guess_types(&signatures.classes);
        entries::find(keys.machine, &mut keys.plans);
    }
    (signatures, family)
}

impl<'a> Keys<'a> {
    /// Only the keys with a type of their own have one yet.
    fn new(machine: &'a Machine, signatures: &Signatures, hints: &Table<Type>) -> Keys<'a> {
        let plans = machine.keys().iter().map(|key| {
            let literal = key.ty.literal.as_ref().filter(|_| key.entry.subtree.is_some());
            KeyPlan { first_text: literal.map(Value::text), ..KeyPlan::default() }
        });
        let mut keys = Keys { machine, plans: plans.collect() };
        keys.find_writers(signatures);
        for (index, (plan, key)) in keys.plans.iter_mut().zip(machine.keys()).enumerate() {
            // What the tree cannot give a value, the host must.
            let is_unwritten = plan.writes.is_empty() || key.ty.kinds == Kinds::NONE;
            let is_public = key.entry.subtree.is_none() && key.owner.is_none();
            plan.is_external |=
                is_public && (key.ty.is_hosts || key.ty.is_variable || is_unwritten);
            plan.may_be_removed = plan.writes.iter().any(|write| matches!(write, Op::Remove(_)));
            plan.is_counter = plan.only_counts(KeyId::new(index));
            plan.range = key.ty.domain.as_ref().and_then(types::range);
            plan.lowest = key.ty.domain.as_ref().and_then(|domain| domain.values().next());
            plan.ty = plan.own_type(machine, KeyId::new(index));
            if plan.ty == Type::Any && plan.is_external && plan.is_in_script {
                plan.ty = hints.get(key.name()).cloned().unwrap_or_default();
            }
            plan.is_typed = plan.ty != Type::Any;
        }
        keys
    }

    /// Whether the key has always been written when this port of the node uses it.
    pub(super) fn is_written_before(&self, key: KeyId, node: InstanceId, port: &str) -> bool {
        let mut uses = self.machine.key_uses().at(node).iter();
        let (plan, used) = (&self[key], uses.find(|it| it.key == key && it.port == port));
        !plan.may_be_removed
            && used.is_some_and(|it| is_written_before(self.machine, &plan.setters, it))
    }

    /// Whether the tree names it, the program can write it, and the language keeps it to its type.
    pub(super) fn is_public_and_checked(&self, key: KeyId) -> bool {
        let slot = self.machine.key(key);
        slot.ty.is_checked
            && slot.entry.subtree.is_none()
            && self
                .machine
                .mentions()
                .id_of(&slot.entry)
                .is_some_and(|entry| self.machine.mentions().mentions_of(entry).next().is_some())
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

    fn find_writers(&mut self, signatures: &Signatures) {
        let machine = self.machine;
        for node in (0..machine.nodes().len()).map(InstanceId::new) {
            for key in keys_set_on_success(&machine.node(node).body) {
                self.plans[key.index()].setters.push(node);
            }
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
                let is_written = signatures.by_type[&call.type_name].ports[&used.port].is_written;
                self.plans[used.key.index()].is_external |= is_written && !takes_items(call);
            }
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

    fn only_counts(&self, key: KeyId) -> bool {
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

fn keys_set_on_success(body: &[Stmt]) -> impl Iterator<Item = KeyId> {
    let before_success = body.iter().take_while(|stmt| {
        let mut may_succeed = false;
        stmt.visit(&mut |it| {
            may_succeed |= matches!(it, Stmt::Return(_)) && *it != dsl::give(Status::FAILURE)
        });
        !may_succeed
    });
    let statements =
        before_success.filter_map(Stmt::computation).flat_map(|it| match &it.code.op {
            Op::Sequence(parts) => parts,
            _ => std::slice::from_ref(&it.code),
        });
    statements.filter_map(|statement| match statement.op {
        Op::Assign(key, ..) | Op::Set { target: key, .. } => Some(key),
        _ => None,
    })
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
