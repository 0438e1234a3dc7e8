//! The simulator's blackboards, and all else that a node keeps outside the machine's state.

use std::collections::BTreeMap;

use dstruct_model::{Call, Name, PortRole, is_attribute};
use dstruct_tree::blackboard::{Entry, Scopes};
use dstruct_tree::script::Blackboard;
use dstruct_tree::{Instance, InstanceId, InstanceTree, Scalar, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::slot::{Slot, literal_type};
use dstruct_machine::literals::Port;

/// What is settled when the tree is loaded.
#[derive(Debug)]
pub struct Layout {
    scopes: Scopes,
    /// The entries that ports and subtrees' numbers create, each with the first type that it gets.
    types: FxHashMap<Entry, Type>,
    /// Those of them that SetBlackboard's `value` names first, which gives them no type.
    untyped: FxHashSet<Entry>,
}

#[derive(Clone, Debug, Default)]
pub struct Data {
    entries: BTreeMap<Entry, Slot>,
    tallies: BTreeMap<InstanceId, u64>,
    /// How often its entry had been written when a node last looked.
    seen_writes: FxHashMap<InstanceId, u64>,
    /// The limit on its tally that a node read last.
    limits: FxHashMap<InstanceId, i64>,
}

/// The data as one node sees it.
pub struct Board<'a> {
    layout: &'a Layout,
    data: &'a mut Data,
    pub instance: Instance<'a>,
}

impl Layout {
    pub fn new(instance_tree: &InstanceTree) -> Layout {
        let scopes = Scopes::new(instance_tree);
        let numbers = scopes.bindings().iter().filter_map(|binding| {
            Some((binding.entry.clone(), literal_type(&binding.constant()?)?))
        });
        let mut types: FxHashMap<Entry, Type> = numbers.collect();
        let mut is_untyped = FxHashMap::default();
        for instance in instance_tree.instances().filter(|instance| !instance.is_subtree()) {
            let Some(call) = instance.call() else { continue };
            let declared = call.ty.iter().flat_map(|ty| ty.ports.iter().flatten());
            let names = call.args.iter().map(|argument| &argument.name);
            for name in
                names.chain(declared.map(|port| &port.name)).filter(|name| !is_attribute(name))
            {
                let Port::Key(key) = Port::of(instance, name) else { continue };
                let entry = scopes.resolve(instance, key);
                is_untyped.entry(entry.clone()).or_insert(is_copied_from(call, name));
                let ty = types.entry(entry).or_default();
                if *ty == Type::Any {
                    *ty = call.ty.as_ref().and_then(|ty| ty.port(name)).map_or(Type::Any, Type::of);
                }
            }
        }
        let untyped = is_untyped.into_iter().filter_map(|(entry, is)| is.then_some(entry));
        Layout { scopes, types, untyped: untyped.collect() }
    }

    /// The type that an entry is created with at load. `None` if it is not created then.
    pub fn type_at_load(&self, entry: &Entry) -> Option<&Type> {
        self.types.get(entry)
    }

    pub fn ty(&self, entry: &Entry) -> Type {
        self.types.get(entry).cloned().unwrap_or_default()
    }

    /// `value` as the entry's type holds it.
    fn convert(&self, entry: &Entry, value: &Scalar) -> Result<Scalar, String> {
        let converted = self.types.get(entry).map_or(Some(value.clone()), |ty| ty.read(value));
        converted.ok_or_else(|| {
            format!("the key `{}` has a type that cannot hold `{value}`", entry.name)
        })
    }
}

impl Data {
    pub fn new(layout: &Layout) -> Data {
        let slot = |entry| match layout.untyped.contains(entry) {
            true => Slot::default(),
            false => Slot::typed(layout.ty(entry)),
        };
        let entries = layout.types.keys().map(|entry| (entry.clone(), slot(entry))).collect();
        let mut data = Data { entries, ..Data::default() };
        for binding in layout.scopes.bindings() {
            if let Some(value) = binding.constant() {
                data.entries.insert(binding.entry.clone(), Slot::literal(value));
            }
        }
        data
    }

    /// Writes all to the outermost blackboard, or none.
    pub(super) fn set_all(
        &mut self,
        layout: &Layout,
        keys: &BTreeMap<Name, Scalar>,
    ) -> Result<(), String> {
        let converted = keys.iter().map(|(key, value)| {
            let entry = Entry { subtree: None, name: key.trim_start_matches('@').into() };
            layout.convert(&entry, value).map(|value| (entry, value))
        });
        for (entry, value) in converted.collect::<Result<Vec<_>, _>>()? {
            self.store(layout, entry, value);
        }
        Ok(())
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (&Entry, &Scalar)> {
        self.entries.iter().filter_map(|(entry, slot)| Some((entry, slot.value()?)))
    }

    pub(super) fn tallies(&self) -> impl Iterator<Item = (InstanceId, u64)> {
        self.tallies.iter().map(|(&node, &count)| (node, count)).filter(|tally| tally.1 > 0)
    }

    pub fn slot(&self, entry: &Entry) -> Option<&Slot> {
        self.entries.get(entry)
    }

    pub fn insert(&mut self, entry: Entry, slot: Slot) {
        self.entries.insert(entry, slot);
    }

    fn store(&mut self, layout: &Layout, entry: Entry, value: Scalar) {
        let ty = layout.ty(&entry);
        self.entries.entry(entry).or_default().store(ty, value);
    }
}

impl<'a> Board<'a> {
    pub fn new(layout: &'a Layout, data: &'a mut Data, instance: Instance<'a>) -> Board<'a> {
        Board { layout, data, instance }
    }

    pub fn count(&mut self) -> &mut u64 {
        self.data.tallies.entry(self.instance.id()).or_default()
    }

    pub(super) fn seen_writes(&mut self) -> &mut u64 {
        self.data.seen_writes.entry(self.instance.id()).or_default()
    }

    pub fn limit(&mut self) -> &mut i64 {
        self.data.limits.entry(self.instance.id()).or_insert(1)
    }

    /// How often the key was written. `None` if it has no entry.
    pub(super) fn writes(&self, key: &str) -> Option<u64> {
        Some(self.slot(key)?.writes())
    }

    /// Writes as a node does, converting to the entry's type.
    pub fn write(&mut self, key: &str, value: &Scalar) -> Result<(), String> {
        let entry = self.entry(key);
        if !value.is_text()
            && self.ty(key) == Some(Type::String)
            && self.layout.ty(&entry) != Type::String
        {
            return Err(format!("cannot write a number to the key `{key}`, which is now a string"));
        }
        let value =
            self.layout.convert(&entry, value).map_err(|fault| format!("cannot write: {fault}"))?;
        self.data.store(self.layout, entry, value);
        Ok(())
    }

    /// Writes as SetBlackboard does, which may have `value` from the key `source`.
    pub(super) fn assign(
        &mut self,
        key: &str,
        value: Scalar,
        source: Option<&str>,
    ) -> Result<(), String> {
        let entry = self.entry(key);
        let is_direct = key.starts_with('@') || entry.subtree == self.own_blackboard();
        let held = source.and_then(|it| self.slot(it)).map_or(Type::String, Slot::held);
        let slot = self.data.entries.entry(entry).or_insert_with(|| Slot::typed(Type::String));
        slot.assign(value, held, is_direct)
            .map_err(|cause| format!("cannot write the key `{key}`: {cause}"))
    }

    /// Before SetBlackboard copies a key, it gives a new `key` the type of its `source`.
    pub(super) fn create_like(&mut self, key: &str, source: &str) -> Result<(), String> {
        let removed = || format!("copies the key `{source}`, which was removed");
        let like = self.slot(source).ok_or_else(removed)?.emptied();
        self.data.entries.entry(self.entry(key)).or_insert(like);
        Ok(())
    }

    /// Removes an entry only from the node's own blackboard.
    pub(super) fn remove(&mut self, key: &str) {
        self.data.entries.remove(&Entry { subtree: self.own_blackboard(), name: key.into() });
    }

    fn own_blackboard(&self) -> Option<InstanceId> {
        self.instance.subtree().map(Instance::id)
    }

    fn entry(&self, key: &str) -> Entry {
        self.layout.scopes.resolve(self.instance, key)
    }

    fn slot(&self, key: &str) -> Option<&Slot> {
        self.data.entries.get(&self.entry(key))
    }
}

impl Blackboard for Board<'_> {
    fn has(&self, key: &str) -> bool {
        self.slot(key).is_some()
    }

    fn get(&self, key: &str) -> Option<Scalar> {
        self.slot(key)?.value().cloned()
    }

    fn ty(&self, key: &str) -> Option<Type> {
        self.slot(key).map_or(Some(Type::Any), Slot::ty)
    }

    fn create(&mut self, key: &str) {
        self.data.entries.entry(self.entry(key)).or_default();
    }

    fn set(&mut self, key: &str, value: Scalar) {
        self.data.entries.entry(self.entry(key)).or_default().set_by_script(value);
    }

    fn set_converted(&mut self, key: &str, value: Scalar) {
        self.data.entries.entry(self.entry(key)).or_default().set_converted(value);
    }
}

/// Whether a port is SetBlackboard's `value`.
fn is_copied_from(call: &Call, port: &str) -> bool {
    call.facts().role(port) == Some(PortRole::ValueToWrite)
}
