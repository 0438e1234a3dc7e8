//! The one pass that types keys, for checks, ticks, proofs and generated code alike.
//!
//! The engine types an entry in two ways. When it loads a tree, the first port that names a key
//! gives the entry its own type. Any other entry keeps the kind of the first value that is written
//! to it. So after
//!
//! ```text
//! tries := 0; ratio := tries / 2; tries += 1; ratio = 1
//! ```
//!
//! `tries` is an integer and `ratio` a real. Which write comes first may depend on the run, so the
//! pass finds the set of [`Kinds`] that each entry may have.

mod checked;
mod key_type;

use std::collections::BTreeSet;
use std::ops::Index;

use dstruct_model::{Name, Port, PortRole, Release, Value, World};
use rustc_hash::FxHashMap;

use self::checked::checked;
pub use self::key_type::{AtLoad, KeyType};
use super::keys::{EntryId, Keys, Mention};
use super::naming::{Access, MentionKind, is_copied_port};
use super::scopes::Entry;
use crate::script::{Assign, ExprKind, Kinds};
use crate::{Instance, InstanceId, InstanceTree, Scalar, Type};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KeyTypes {
    /// In the order of [`Keys::mentions`].
    mentions: Vec<Type>,
    entries: Vec<KeyType>,
}

impl KeyTypes {
    pub fn new(instance_tree: &InstanceTree, keys: &Keys, world: &World) -> KeyTypes {
        let mut types = KeyTypes {
            mentions: Vec::with_capacity(keys.mentions().len()),
            entries: vec![KeyType::default(); keys.entries().len()],
        };
        types.load(instance_tree, keys, world);
        types.add_declarations(instance_tree, keys, world);
        types.add_stated(instance_tree, keys, world);
        for ((id, _), key) in keys.entries().zip(&mut types.entries) {
            if let Some(checked) = checked(key, id, instance_tree, keys, world) {
                *key = checked;
            }
        }
        types.infer_kinds(instance_tree, keys);
        types.find_untyped(keys);
        types
    }

    /// The mentions of an entry in preorder, each with the type of its port or of its number.
    /// The others have [`Type::Any`].
    pub fn mentions_of<'a>(
        &'a self,
        keys: &'a Keys,
        entry: EntryId,
    ) -> impl Iterator<Item = (&'a Mention, &'a Type)> + Clone {
        let indexes = keys.indexes_of(entry).iter().map(|&index| index as usize);
        indexes.map(|index| (&keys.mentions()[index], &self.mentions[index]))
    }

    /// Does what the engine does when it loads the tree.
    fn load(&mut self, instance_tree: &InstanceTree, keys: &Keys, world: &World) {
        let release = world.release();
        // Reading a C++ type is slow, and a tree has few different ones.
        let mut spellings: FxHashMap<&str, Type> = FxHashMap::default();
        for Mention { instance, entry, naming } in keys.mentions() {
            let node = instance_tree.get(*instance);
            let (at_load, ty) = match naming.kind {
                MentionKind::Port => {
                    let call = node.call().expect("only a call has ports");
                    let port = call.ty.as_ref().and_then(|ty| ty.port(&naming.port));
                    let spelling = port.and_then(|port| port.ty.as_deref()).unwrap_or_default();
                    let ty = spellings
                        .entry(spelling)
                        .or_insert_with(|| Type::in_world(spelling, world));
                    let role = call.facts().role(&naming.port);
                    let is_untyped = match role {
                        Some(PortRole::Queue(_)) => release >= Release::V4_9_0,
                        Some(PortRole::ValueToWrite | PortRole::Compared(_)) => true,
                        _ => false,
                    };
                    (if is_untyped { AtLoad::Untyped } else { AtLoad::Typed }, ty.clone())
                }
                MentionKind::Constant => {
                    let all = keys.scopes().bindings();
                    let own = &all[all.partition_point(|it| it.subtree < *instance)..];
                    let binding = own.iter().find(|it| it.port == naming.port);
                    let values = binding.and_then(|it| it.constant_in(release).zip(it.constant()));
                    let (stored, spelled) = values.expect("it binds a literal");
                    (AtLoad::Literal(stored), Type::of_literal(&spelled))
                }
                _ => (AtLoad::Absent, Type::Any),
            };
            let key = &mut self.entries[entry.index()];
            if key.of_ports == Type::Any && !matches!(at_load, AtLoad::Literal(Scalar::Text(_))) {
                key.of_ports = ty.clone();
            }
            // In version 3 several subtrees may store literals in one entry, and the last stays.
            if key.at_load == AtLoad::Absent || matches!(at_load, AtLoad::Literal(_)) {
                key.at_load = at_load;
            }
            self.mentions.push(ty);
        }
    }

    /// An entry that is made after loading has no type if a script makes it. If SetBlackboard makes
    /// it by copying, it has the type of the source.
    fn find_untyped(&mut self, keys: &Keys) {
        let is_typed_at_load = |key: &KeyType| match &key.at_load {
            AtLoad::Absent | AtLoad::Untyped => false,
            AtLoad::Typed | AtLoad::First(_) | AtLoad::Open(_) => true,
            AtLoad::Literal(value) => key.is_checked || Type::of_literal(value) != Type::Any,
        };
        let has_open_nodes = !keys.open_nodes().is_empty();
        let mut stays_typed =
            Vec::from_iter(self.entries.iter().map(|key| is_typed_at_load(key) && !has_open_nodes));
        for mention in keys.mentions().iter().filter(|it| it.naming.access == Access::Remove) {
            stays_typed[mention.entry.index()] = false;
        }
        for key in &mut self.entries {
            key.may_lack_type =
                has_open_nodes || key.at_load != AtLoad::Absent && !is_typed_at_load(key);
        }
        for of_node in keys.mentions().chunk_by(|left, right| left.instance == right.instance) {
            let may_copy_untyped = of_node
                .iter()
                .any(|it| it.naming.kind == MentionKind::Port && !stays_typed[it.entry.index()]);
            for Mention { entry, naming, .. } in of_node {
                let may_make_untyped = match naming.kind {
                    MentionKind::Target(..) => true,
                    MentionKind::Plain => naming.access == Access::Write && may_copy_untyped,
                    _ => false,
                };
                self.entries[entry.index()].may_lack_type |=
                    may_make_untyped && !stays_typed[entry.index()];
            }
        }
    }

    fn add_declarations(&mut self, instance_tree: &InstanceTree, keys: &Keys, world: &World) {
        let root_ports: &[Port] = instance_tree.root().tree().ports.as_deref().unwrap_or_default();
        for ((id, entry), key) in keys.entries().zip(&mut self.entries) {
            let declaration = world.keys.get(&entry.name);
            let root_port = root_ports.iter().find(|port| port.name == entry.name);
            let mut mentions = keys.mentions_of(id).peekable();
            key.may_be_enum =
                mentions.peek().is_some() && mentions.all(|it| it.naming.may_be_enum());
            key.is_hosts = match entry.subtree {
                None => declaration.is_some() || root_port.is_some(),
                // The enums that a program registers for scripts are seen from every subtree.
                Some(_) => declaration.is_some() && key.may_be_enum,
            };
            key.declared = match &key.of_ports {
                Type::Any if key.is_hosts => {
                    let of_key = declaration.and_then(|it| it.ty.as_deref()).map(Type::new);
                    of_key.or_else(|| root_port.map(Type::of)).unwrap_or_default()
                }
                ty => ty.clone(),
            };
        }
    }

    fn add_stated(&mut self, instance_tree: &InstanceTree, keys: &Keys, world: &World) {
        let mut state = |entry: Option<EntryId>, ty: &dyn Fn() -> Type, literal: Option<&Value>| {
            let Some(key) = entry.map(|it| &mut self.entries[it.index()]) else { return };
            if key.stated == Type::Any {
                key.stated = ty();
            }
            key.literal = literal.cloned().or(key.literal.take());
        };
        let outermost = |name: &Name| keys.id_of(&Entry { subtree: None, name: name.clone() });
        for port in instance_tree.root().tree().ports.iter().flatten() {
            state(outermost(&port.name), &|| Type::of(port), port.default.as_ref());
        }
        for (id, entry) in keys.entries().filter(|(_, entry)| entry.subtree.is_none()) {
            let spelling = world.keys.get(&entry.name).and_then(|key| key.ty.as_deref());
            state(Some(id), &|| spelling.map_or(Type::Any, Type::new), None);
        }
        for binding in keys.scopes().bindings() {
            let literal = binding.constant().map(|_| &binding.value);
            let ty = || port_type(instance_tree.get(binding.subtree), &binding.port);
            state(keys.id_of(&binding.entry), &ty, literal);
        }
        for (mention, ty) in keys.mentions().iter().zip(&self.mentions) {
            let ports = instance_tree.get(mention.instance).call().map(|call| call.facts().ports);
            // A Switch takes a key of any type, and reads it as text.
            let is_switch = ports.into_iter().flatten().any(|port| port.1 == PortRole::Selector);
            if mention.naming.kind == MentionKind::Port && !is_switch {
                state(Some(mention.entry), &|| ty.clone(), None);
            }
        }
        for Mention { instance, entry, naming } in keys.mentions() {
            let role =
                instance_tree.get(*instance).call().and_then(|it| it.facts().role(&naming.port));
            if let Some(PortRole::Compared(ty)) = role {
                state(Some(*entry), &|| ty.into(), None);
            }
        }
    }

    /// Starts from what the outside writes, and follows the tree's own writes to a fixed point.
    fn infer_kinds(&mut self, instance_tree: &InstanceTree, keys: &Keys) {
        for ((id, _), key) in keys.entries().zip(&mut self.entries) {
            let is_port =
                |it: &Mention| it.naming.kind == MentionKind::Port && it.naming.access.may_set();
            if let AtLoad::Literal(value) = &key.at_load {
                key.kinds = Kinds::of(value);
            }
            if key.is_hosts || key.may_be_enum || keys.mentions_of(id).any(is_port) {
                key.kinds = key.kinds | Kinds::of_type(&key.declared);
            }
        }
        let writes =
            |it: &&Mention| it.naming.kind != MentionKind::Port && it.naming.access.writes();
        let mut writers: Vec<InstanceId> =
            keys.mentions().iter().filter(writes).map(|it| it.instance).collect();
        writers.dedup();
        let mut pending: BTreeSet<InstanceId> = writers.iter().copied().collect();
        while let Some(writer) = pending.pop_first() {
            for (entry, kinds) in self.written_by(instance_tree.get(writer), keys) {
                let KeyType { kinds: known, is_checked, .. } = &mut self.entries[entry.index()];
                if !*is_checked && *known | kinds != *known {
                    *known = *known | kinds;
                    let users = keys.mentions_of(entry).map(|mention| mention.instance);
                    pending.extend(users.filter(|user| writers.binary_search(user).is_ok()));
                }
            }
        }
    }

    /// The kinds that a node's scripts and its copying may give entries, as far as is known yet.
    fn written_by(&self, node: Instance<'_>, keys: &Keys) -> Vec<(EntryId, Kinds)> {
        let of_key = |name: &str| keys.find(node, name).map_or(Kinds::NONE, |it| self[it].kinds);
        let mut written = Vec::new();
        for script in node.scripts().filter_map(|(_, script)| script.as_ref().ok()) {
            script.visit(|expr| {
                let ExprKind::Assign(assignment) = &expr.kind else { return };
                let Some(entry) = assignment.target.name().and_then(|it| keys.find(node, it))
                else {
                    return;
                };
                let key = &self[entry];
                // The host has set its keys, and `=` throws unless the entry exists.
                let may_be_first = !assignment.reads_target()
                    && !key.is_hosts
                    && (assignment.operator == Assign::Create
                        || matches!(key.at_load, AtLoad::Untyped | AtLoad::Typed));
                written
                    .push((entry, key.after_script(assignment.value.kinds(&of_key), may_be_first)));
            });
        }
        let mentions = keys.mentions_at(node.id());
        // Only an assignment through a port without a type can reach a key that is not checked.
        let assigned = mentions.iter().filter(|it| {
            matches!(it.naming.kind, MentionKind::Bare { .. }) && it.naming.access.writes()
        });
        written.extend(assigned.map(|it| (it.entry, Kinds::ANY)));
        let is_target = |it: &&Mention| {
            it.naming.kind == MentionKind::Plain && it.naming.access == Access::Write
        };
        for target in mentions.iter().filter(is_target) {
            let call = node.call().expect("only a call names a key");
            let source = mentions.iter().find(|it| is_copied_port(call, &it.naming.port));
            let copied = source.map_or(Kinds::TEXT, |source| self[source.entry].kinds);
            let ty = &self[target.entry].declared;
            written
                .push((target.entry, if *ty == Type::Any { copied } else { Kinds::of_type(ty) }));
        }
        written
    }
}

/// The type that the definition of a subtree declares for one of its ports.
pub fn port_type(subtree: Instance<'_>, port: &str) -> Type {
    let mut ports = subtree.used_tree().into_iter().flat_map(|tree| tree.ports.iter().flatten());
    ports.find(|it| it.name == port).map_or(Type::Any, Type::of)
}

impl Index<EntryId> for KeyTypes {
    type Output = KeyType;

    fn index(&self, entry: EntryId) -> &KeyType {
        &self.entries[entry.index()]
    }
}
