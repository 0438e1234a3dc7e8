//! The entries whose types the language itself keeps to: variables, keys and ports that have a
//! domain, and those that an expression names. The engine's rules type all others.

use dstruct_model::{Name, Value, Variable, World};

use super::key_type::{AtLoad, KeyType};
use crate::blackboard::domain::KeyDomain;
use crate::blackboard::keys::{EntryId, Keys};
use crate::blackboard::naming::MentionKind;
use crate::script::Kinds;
use crate::{InstanceTree, Scalar, Type};

/// What replaces the type that the engine's rules have given an entry, if anything does.
pub(super) fn checked(
    key: &KeyType,
    id: EntryId,
    instance_tree: &InstanceTree,
    keys: &Keys,
    world: &World,
) -> Option<KeyType> {
    if let Some(Variable { ty, initial }) = keys.variable(id) {
        let key = KeyType { is_variable: true, is_hosts: false, ..key.keeping_to(ty, world) };
        let at_load = match initial.as_ref().and_then(|it| key.admit(&it.into())) {
            Some(first) => AtLoad::First(first),
            None => key.lowest(ty, world).map_or(AtLoad::Typed, AtLoad::Open),
        };
        return Some(KeyType { at_load, literal: None, ..key });
    }
    let ty = spelling(id, instance_tree, keys, world)?;
    let key = Some(key.keeping_to(ty, world)).filter(|it| it.declared.is_scalar())?;
    let literal = key.literal.as_ref().map(Value::text);
    let literal = literal.and_then(|text| key.admit(&Scalar::Text(text.into())));
    let at_load = match key.at_load {
        AtLoad::Literal(_) => AtLoad::Literal(literal?),
        _ if key.is_hosts => AtLoad::Open(literal.or_else(|| key.lowest(ty, world))?),
        _ => AtLoad::Typed,
    };
    Some(KeyType { at_load, ..key })
}

/// The type that the source gives an entry which is no variable, if the language keeps to it.
fn spelling<'a>(
    id: EntryId,
    instance_tree: &'a InstanceTree,
    keys: &'a Keys,
    world: &'a World,
) -> Option<&'a Name> {
    let (entry, mut namings) = (&keys[id], keys.mentions_of(id).map(|it| &it.naming));
    let is_named = namings.clone().any(|it| matches!(it.kind, MentionKind::Bare { .. }));
    // The engine knows `bool` too, and has its own rules for a port of that type.
    let is_kept_to = |ty: &&Name| is_named || *ty != "bool" && world.domain(ty).is_some();
    let declaration = world.keys.get(&entry.name).filter(|_| entry.subtree.is_none());
    let of_key = declaration.and_then(|declared| {
        declared.ty.as_ref().filter(|ty| is_kept_to(ty) || *ty == "bool" && !declared.is_builtin)
    });
    let definition = match entry.subtree {
        Some(subtree) => instance_tree.get(subtree).used_tree(),
        None => Some(instance_tree.root().tree()),
    };
    let mut ports = definition.into_iter().flat_map(|tree| tree.ports.iter().flatten());
    let of_port = ports.find(|it| it.name == entry.name).and_then(|it| it.ty.as_ref());
    // A key that is only read through a port may hold other values at other times.
    of_key.or(of_port.filter(is_kept_to)).or_else(|| {
        namings.find_map(|naming| match &naming.kind {
            MentionKind::Bare { ty, .. } if naming.access.writes() => ty.as_ref(),
            _ => None,
        })
    })
}

impl KeyType {
    fn keeping_to(&self, spelling: &str, world: &World) -> KeyType {
        let ty = Type::in_world(spelling, world);
        let domain = world.domain(spelling).map(KeyDomain::from);
        KeyType {
            domain: domain.or_else(|| KeyDomain::of_integers(&ty)),
            kinds: Kinds::of_type(&ty),
            declared: ty.clone(),
            stated: ty,
            is_checked: true,
            may_be_enum: false,
            ..self.clone()
        }
    }

    /// A C++ type starts as it does in C++, at zero or empty.
    fn lowest(&self, spelling: &str, world: &World) -> Option<Scalar> {
        match (world.domain(spelling), &self.declared) {
            (Some(domain), _) => KeyDomain::from(domain).values().next(),
            (None, Type::String) => Some(Scalar::Text(Name::default())),
            (None, ty) => ty.read(&Scalar::Integer(0)).filter(|_| ty.is_scalar()),
        }
    }
}
