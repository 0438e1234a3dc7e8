//! One table of the key slots of both trees, and of who besides the trees may use each.

use std::collections::BTreeSet;
use std::ops::Index;

use dstruct_machine::{KeyAccess, KeyId, KeyUse, Machine, Op};
use dstruct_model::Name;
use dstruct_tree::blackboard::{Access, AtLoad, KeyDomain, KeyType};
use dstruct_tree::script::Assign;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::identity::Identity;
use crate::key_names::KeyNames;

/// An index into [`SharedKeys`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SharedId(u32);

/// A key of one name, in either tree or both.
#[derive(Default)]
pub(crate) struct SharedKey {
    pub name: Name,
    /// Its slot in each machine that has it.
    pub slots: [Option<KeyId>; 2],
    /// Whether the host may write it between any two ticks: a version declares it with `key`, or
    /// uses it on the outermost blackboard and never sets it.
    pub is_hosts: bool,
    /// Whether a version writes it to the outermost blackboard and makes no use of it, so that it
    /// can only be meant for the host.
    pub is_result: bool,
    /// Whether the user's code writes it through a port.
    pub is_output: bool,
    /// Whether a node asks if it was written, so that equal values do not make it the same.
    pub is_watched: bool,
    /// Whether it may hold what the search does not foresee: a node with children writes it at a
    /// time of its own choosing, or the versions declare different types for it.
    pub is_unpredictable: bool,
}

#[derive(Default)]
pub(crate) struct SharedKeys {
    /// By their [names](KeyNames::of).
    keys: IndexMap<String, SharedKey, FxBuildHasher>,
    /// For each side, by [`KeyId`].
    ids: [Vec<SharedId>; 2],
}

impl SharedKeys {
    /// Adds the slots of one side, whose nodes have these identities.
    pub(crate) fn add(
        &mut self,
        machines: [&Machine; 2],
        side: usize,
        names: &KeyNames<'_>,
        identities: &[Identity],
    ) {
        let (machine, uses) = (machines[side], machines[side].key_uses());
        let inputs: FxHashSet<&String> = identities.iter().flat_map(|it| &it.inputs).collect();
        let (tested, watched) = (uses.behind_tests(), watched_keys(machine));
        for (index, key) in machine.keys().iter().enumerate() {
            let (slot, mut name) = (KeyId::new(index), names.of(&key.entry));
            if let Some(owner) = key.owner {
                let Identity { call, ordinal, scopes, .. } = &identities[owner.index()];
                name = format!("{name} of {ordinal} {call}{scopes}");
            }
            let is_used = tested.contains(&slot) || inputs.contains(&name);
            let is_outermost = key.entry.subtree.is_none() && key.owner.is_none();
            let is_set = uses.of_key(slot).any(|it| sets(machine, it));
            let mut outputs = uses.of_key(slot).filter(|it| it.access.is_output());
            let [old_type, new_type] =
                machines.map(|it| it.world().keys.get(key.name()).and_then(|it| it.ty.as_ref()));

            let entry = self.keys.entry(name);
            self.ids[side].push(SharedId(entry.index() as u32));
            let shared = entry.or_default();
            (shared.name, shared.slots[side]) = (key.name().clone(), Some(slot));
            shared.is_hosts |= key.ty.is_hosts
                || is_outermost
                    && !is_set
                    && !key.ty.is_variable
                    && (is_used || uses.is_read(slot))
                || is_outermost && machines[1 - side].world().keys.contains_key(key.name());
            shared.is_result |= is_outermost && is_set && !is_used;
            shared.is_output |= outputs.clone().next().is_some();
            shared.is_watched |= watched.contains(&slot);
            shared.is_unpredictable |= is_outermost && old_type != new_type
                || outputs.any(|it| !machine.node(it.node).children.is_empty());
        }
    }

    /// The keys that both trees have, and that may start with different values.
    pub(crate) fn unequal_at_start(&self, machines: [&Machine; 2]) -> BTreeSet<SharedId> {
        let is_unequal =
            |shared: &SharedKey, [old, new]: [&KeyType; 2]| match (&old.at_load, &new.at_load) {
                _ if shared.is_hosts => old.is_variable != new.is_variable,
                (AtLoad::Open(_), AtLoad::Open(_)) => false,
                (AtLoad::Open(_), _) | (_, AtLoad::Open(_)) => true,
                (old, new) => old.value() != new.value(),
            };
        self.checked(machines)
            .filter(|&(id, types)| is_unequal(&self[id], types))
            .map(|it| it.0)
            .collect()
    }

    /// A key to which the outside may give other values in one tree than in the other.
    pub(crate) fn with_other_inputs(&self, machines: [&Machine; 2]) -> Option<&SharedKey> {
        self.checked(machines).find_map(|(id, types @ [old, new])| {
            let (shared, [old_start, new_start]) = (&self[id], types.map(|ty| &ty.at_load));
            let are_open = matches!((old_start, new_start), (AtLoad::Open(_), AtLoad::Open(_)));
            // The search takes no enum for true that only one version declares.
            let is_given = shared.is_hosts
                || shared.is_output
                || are_open
                || matches!(old.domain, Some(KeyDomain::Enum(_)));
            let differs = match old.is_checked && new.is_checked {
                true => (&old.declared, &old.domain) != (&new.declared, &new.domain),
                false => old.stated != new.stated || types.iter().any(|ty| ty.narrows_its_type()),
            };
            let is_contested = shared.is_hosts && old.is_variable != new.is_variable;
            (is_given && differs || are_open && old_start != new_start || is_contested)
                .then_some(shared)
        })
    }

    /// The keys that both trees have, and that one checks and one mentions, each with its type in both.
    fn checked<'m>(
        &self,
        machines: [&'m Machine; 2],
    ) -> impl Iterator<Item = (SharedId, [&'m KeyType; 2])> {
        self.keys.values().zip(0..).filter_map(move |(shared, index)| {
            let slots = [shared.slots[0]?, shared.slots[1]?];
            let types = [0, 1].map(|side| &machines[side].key(slots[side]).ty);
            let is_mentioned = |side: usize| {
                let (keys, entry) =
                    (machines[side].mentions(), &machines[side].key(slots[side]).entry);
                keys.id_of(entry).is_some_and(|id| keys.mentions_of(id).next().is_some())
            };
            let counts = types.iter().any(|ty| ty.is_checked) && (0..2).any(is_mentioned);
            counts.then_some((SharedId(index), types))
        })
    }

    pub(crate) fn id(&self, side: usize, slot: KeyId) -> SharedId {
        self.ids[side][slot.index()]
    }

    /// `None` if neither tree has a slot for the entry of this [name](KeyNames::of).
    pub(crate) fn find(&self, name: &str) -> Option<SharedId> {
        self.keys.get_index_of(name).map(|index| SharedId(index as u32))
    }

    /// The slots of one side.
    pub(crate) fn of_side(&self, side: usize) -> impl Iterator<Item = (KeyId, SharedId)> {
        self.ids[side].iter().enumerate().map(|(index, &id)| (KeyId::new(index), id))
    }
}

impl Index<SharedId> for SharedKeys {
    type Output = SharedKey;

    fn index(&self, id: SharedId) -> &SharedKey {
        &self.keys[id.0 as usize]
    }
}

/// Whether this use gives the key a value without needing one.
fn sets(machine: &Machine, used: &KeyUse) -> bool {
    match used.access {
        KeyAccess::Read | KeyAccess::Remove | KeyAccess::Assign(Assign::Update(_), _) => false,
        KeyAccess::Assign(..) | KeyAccess::Write | KeyAccess::Set { .. } => true,
        KeyAccess::Output { .. } => {
            let port = machine.interface(used.node).and_then(|it| it.port(&used.port));
            port.is_some_and(|port| port.access == Access::Write)
        }
    }
}

fn watched_keys(machine: &Machine) -> BTreeSet<KeyId> {
    let mut watched = BTreeSet::new();
    for node in machine.nodes() {
        node.visit(|stmt| {
            let Some(computation) = stmt.computation() else { return };
            computation.code.visit(&mut |data| {
                if let Op::WasUpdated { key, seen } = data.op {
                    watched.extend([key, seen]);
                }
            });
        });
    }
    watched
}
