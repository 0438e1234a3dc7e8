//! The simulator's blackboards, and all else that a node keeps outside the machine's state.

use std::collections::BTreeMap;

use dstruct_model::{Call, Name, is_attribute};
use dstruct_tree::blackboard::{Entry, Scopes};
use dstruct_tree::script::Blackboard;
use dstruct_tree::{Instance, InstanceId, Scalar, Type, Whole};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::literals::Port;

/// What is settled when the tree is loaded.
#[derive(Debug)]
pub(crate) struct Layout {
    scopes: Scopes,
    /// The entries that ports create, each with the type of the first port that has one.
    types: FxHashMap<Entry, Type>,
    /// Those of them that only SetBlackboard's `value` names, which gives them no type.
    untyped: FxHashSet<Entry>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Data {
    entries: BTreeMap<Entry, Slot>,
    /// Each node's tally, or the last write that it has seen. No node has both.
    counts: FxHashMap<InstanceId, u64>,
    /// The limit on its tally that a node read last.
    limits: FxHashMap<InstanceId, i64>,
}

#[derive(Clone, Debug, Default)]
struct Slot {
    value: Option<Scalar>,
    writes: u64,
    parser: Parser,
}

/// What an entry does with SetBlackboard's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Parser {
    #[default]
    Converts,
    /// It has no type yet, and so gives no value.
    Missing,
    /// SetBlackboard has given it the type `Any`.
    Throws,
}

/// The data as one node sees it.
pub(crate) struct Board<'a> {
    layout: &'a Layout,
    data: &'a mut Data,
    pub instance: Instance<'a>,
}

impl Layout {
    pub(crate) fn new(whole: &Whole) -> Layout {
        let (scopes, mut types) = (Scopes::new(whole), FxHashMap::default());
        let mut is_untyped = FxHashMap::default();
        for instance in whole.instances().filter(|instance| !instance.is_subtree()) {
            let Some(call) = instance.call() else { continue };
            let declared = call.ty.iter().flat_map(|ty| ty.ports.iter().flatten());
            let names = call.args.iter().map(|argument| &argument.name);
            for name in
                names.chain(declared.map(|port| &port.name)).filter(|name| !is_attribute(name))
            {
                let Port::Key(key) = Port::of(instance, name) else { continue };
                let entry = scopes.resolve(instance, key);
                *is_untyped.entry(entry.clone()).or_insert(true) &= is_copied_from(call, name);
                let ty = types.entry(entry).or_default();
                if *ty == Type::Any {
                    *ty = call.ty.as_ref().and_then(|ty| ty.port(name)).map_or(Type::Any, Type::of);
                }
            }
        }
        let untyped = is_untyped.into_iter().filter_map(|(entry, is)| is.then_some(entry));
        Layout { scopes, types, untyped: untyped.collect() }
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
    pub(crate) fn new(layout: &Layout) -> Data {
        let slot = |entry| match layout.untyped.contains(entry) {
            true => Slot { parser: Parser::Missing, ..Slot::default() },
            false => Slot::default(),
        };
        let entries = layout.types.keys().map(|entry| (entry.clone(), slot(entry))).collect();
        let mut data = Data { entries, ..Data::default() };
        for binding in layout.scopes.bindings() {
            if let Some(value) = binding.constant() {
                data.store(binding.entry.clone(), value);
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
            self.store(entry, value);
        }
        Ok(())
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (&Entry, &Scalar)> {
        self.entries.iter().filter_map(|(entry, slot)| Some((entry, slot.value.as_ref()?)))
    }

    fn store(&mut self, entry: Entry, value: Scalar) {
        let slot = self.entries.entry(entry).or_default();
        *slot = Slot { value: Some(value), writes: slot.writes + 1, parser: Parser::Converts };
    }
}

impl<'a> Board<'a> {
    pub(crate) fn new(layout: &'a Layout, data: &'a mut Data, instance: Instance<'a>) -> Board<'a> {
        Board { layout, data, instance }
    }

    pub(super) fn count(&mut self) -> &mut u64 {
        self.data.counts.entry(self.instance.id()).or_default()
    }

    pub(super) fn limit(&mut self) -> &mut i64 {
        self.data.limits.entry(self.instance.id()).or_insert(1)
    }

    /// How often the key was written. `None` if it has no entry.
    pub(super) fn writes(&self, key: &str) -> Option<u64> {
        Some(self.slot(key)?.writes)
    }

    /// Writes as a node does, converting to the entry's type.
    pub(crate) fn write(&mut self, key: &str, value: &Scalar) -> Result<(), String> {
        let entry = self.entry(key);
        let value =
            self.layout.convert(&entry, value).map_err(|fault| format!("cannot write: {fault}"))?;
        self.data.store(entry, value);
        Ok(())
    }

    /// Writes as SetBlackboard does. Its text empties an entry that has no type.
    pub(super) fn assign(&mut self, key: &str, value: Scalar) -> Result<(), String> {
        let (entry, has_no_typed_port) = (self.entry(key), self.ty(key) == Type::Any);
        let Some(slot) = self.data.entries.get_mut(&entry) else { return self.write(key, &value) };
        let unfit = || format!("cannot convert `{value}` for the key `{key}`");
        let stored = match (slot.parser, &value) {
            (Parser::Converts, Scalar::Text(_)) if has_no_typed_port => {
                let ty = match slot.value {
                    Some(Scalar::Integer(_)) => Type::INT,
                    Some(Scalar::Real(_)) => Type::Double,
                    _ => Type::Any,
                };
                return self.write(key, &ty.read(&value).ok_or_else(unfit)?);
            }
            (Parser::Converts, _) => return self.write(key, &value),
            (Parser::Throws, Scalar::Text(_)) => return Err(unfit()),
            (Parser::Missing, Scalar::Text(_)) => None,
            _ => Some(value),
        };
        *slot = Slot { value: stored, writes: slot.writes + 1, parser: Parser::Throws };
        Ok(())
    }

    /// Adds an empty entry that converts what it gets, as if the host had made it.
    pub(crate) fn reserve(&mut self, key: &str) {
        self.data.entries.entry(self.entry(key)).or_default();
    }

    /// Removes an entry only from the node's own blackboard.
    pub(super) fn remove(&mut self, key: &str) {
        self.data.entries.remove(&Entry {
            subtree: self.instance.subtree().map(Instance::id),
            name: key.into(),
        });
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
        self.slot(key)?.value.clone()
    }

    fn ty(&self, key: &str) -> Type {
        self.layout.types.get(&self.entry(key)).cloned().unwrap_or_default()
    }

    fn create(&mut self, key: &str) {
        let untyped = Slot { parser: Parser::Missing, ..Slot::default() };
        self.data.entries.entry(self.entry(key)).or_insert(untyped);
    }

    fn set(&mut self, key: &str, value: Scalar) {
        let slot = self.data.entries.entry(self.entry(key)).or_default();
        (slot.value, slot.writes) = (Some(value), slot.writes + 1);
    }
}

/// Whether a port is SetBlackboard's `value`.
pub(crate) fn is_copied_from(call: &Call, port: &str) -> bool {
    call.behavior() == Some("SetBlackboard") && port == "value"
}
