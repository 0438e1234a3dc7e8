//! Chooses the type of each key's field, from what the typing pass has found.

use dstruct_machine::{Binding, KeyId, Machine, Op};
use dstruct_model::{Domain, Table};
use dstruct_tree::Type;
use dstruct_tree::blackboard::{AtLoad, KeyDomain, KeyType, MentionKind};
use dstruct_tree::script::{Assign, Kinds};

use super::{KeyPlan, Keys, branches, is_boolean, operations};
use crate::lower::ranges::Bounds;
use crate::lower::signatures::{Classes, Given, Holder, interfaces};

impl Keys<'_> {
    /// Adds the type of each name in a script. A definition is generated on its own too, and its
    /// keys then have the types that they have where the file uses it.
    pub(super) fn add_hints(&self, hints: &mut Table<Type>) {
        let mentions = self.machine.mentions().mentions().iter();
        for mention in mentions.filter(|it| {
            matches!(
                it.naming.kind,
                MentionKind::Operand | MentionKind::Target(..) | MentionKind::Bare { .. }
            )
        }) {
            let (key, plan) = (self.machine.key(mention.entry.into()), &self[mention.entry.into()]);
            if plan.is_typed || plan.is_constant() {
                let ty = if plan.is_typed { plan.ty.clone() } else { key.ty.ty() };
                hints.entry(mention.naming.key.trim_start_matches('@').into()).or_insert(ty);
            }
        }
    }

    pub(super) fn needs_hints(&self) -> bool {
        self.plans.iter().any(|plan| plan.is_in_script && plan.is_external && !plan.is_typed)
    }

    /// Notes which keys and ports must have one type.
    pub(super) fn add_holders(&self, classes: &mut Classes) {
        let Keys { machine, plans } = self;
        let add = |classes: &mut Classes, key: KeyId, guessed| {
            classes.add(Holder::key(machine, key), plans[key.index()].ty.clone(), guessed)
        };
        for (index, key) in machine.keys().iter().enumerate() {
            if let Some(literal) = &key.ty.literal {
                add(classes, KeyId::new(index), Type::guess(literal));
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
                    let literal = interface.port("value").map(|port| port.guessed.clone());
                    add(classes, target, literal.unwrap_or_default());
                }
                Some(_) => {
                    interface.keys().for_each(|(_, key)| _ = add(classes, key, Type::String))
                }
                None => classes.add_call(machine, interface, |key| plans[key.index()].given()),
            }
        }
        classes.add_conditions(machine);
    }

    /// Gives a type to the keys that have none of their own.
    pub(super) fn guess_types(&mut self, classes: &Classes) {
        let Keys { machine, plans } = self;
        for (index, (plan, key)) in plans.iter_mut().zip(machine.keys()).enumerate() {
            if !plan.is_typed {
                plan.ty = classes.ty(&Holder::key(machine, KeyId::new(index)));
            }
            let known =
                if plan.is_external { Kinds::of_type(&key.ty.declared) } else { key.ty.kinds };
            let is_open = known == Kinds::NONE || (known == Kinds::ANY && plan.is_external);
            plan.kinds = if is_open || is_opaque(&plan.ty) { kinds_of(&plan.ty) } else { known };
        }
    }
}

impl KeyPlan<'_> {
    fn given(&self) -> Given {
        Given { ty: self.ty.clone(), range: self.range }
    }

    /// [`Type::Any`] if only the ports that it is on can suggest one.
    pub(super) fn own_type(&self, machine: &Machine, id: KeyId) -> Type {
        let key = &machine.key(id).ty;
        match (&key.domain, self.range) {
            (Some(KeyDomain::Enum(declared)), _) => Type::Other(declared.name.clone()),
            (_, Some(range)) => range.smallest_type(),
            _ if key.is_checked => key.declared.clone(),
            _ => {
                let ty = self.engines_type(id, key);
                type_of_ports(machine, id).filter(|_| ty == key.stated).unwrap_or(ty)
            }
        }
    }

    fn engines_type(&self, id: KeyId, key: &KeyType) -> Type {
        let follows_values = self.is_in_script || matches!(key.at_load, AtLoad::Literal(_));
        if self.is_external && key.stated == Type::Any {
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
        if self.is_external || self.is_constant() || !follows_values || is_opaque(&key.stated) {
            return key.stated.clone();
        }
        let only_booleans = self.first_text.is_none_or(|text| matches!(text, "0" | "1"))
            && self.writes.iter().all(|write| match write {
                Op::Assign(_, Assign::Create | Assign::Set, value) => {
                    branches(value).into_iter().all(|value| is_boolean(value, id))
                }
                _ => matches!(write, Op::Remove(_)),
            });
        match (key.kinds, &key.stated) {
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

pub(super) fn range(domain: &KeyDomain) -> Option<Bounds> {
    let &KeyDomain::Range(least, greatest) = domain else { return None };
    Some(Bounds::new(least, greatest))
}

/// To the engine a range is an `int` and an enum is text. A key that only ports give a type gets a
/// closer one here: their enum, or the smallest that holds all their ranges.
fn type_of_ports(machine: &Machine, id: KeyId) -> Option<Type> {
    let (key, mentions) = (machine.key(id), machine.mentions());
    let is_declared = key.ty.is_hosts
        && machine.world().keys.get(key.name()).is_none_or(|declared| declared.ty.is_some());
    let entry = mentions.id_of(&key.entry).filter(|_| key.owner.is_none() && !is_declared)?;
    let ports = mentions.mentions_of(entry).filter(|it| it.naming.kind == MentionKind::Port);
    let ports = ports.filter_map(|it| {
        machine.interface(it.instance)?.declaration.as_ref()?.port(&it.naming.port)
    });
    let typed = Vec::from_iter(ports.filter(|port| Type::of(port) != Type::Any));
    let first = typed.first()?;
    if let Some(Domain::Enum(_)) = machine.world().domain(first.ty.as_ref()?) {
        return Some(Type::of(first));
    }
    let ranges: Vec<Bounds> = typed.into_iter().map(Bounds::of_port).collect::<Option<_>>()?;
    Some(ranges.into_iter().reduce(Bounds::hull)?.smallest_type())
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
