//! Concrete values for all of a machine's key slots.

use dstruct_model::Release;
use dstruct_tree::blackboard::{Entry, KeyType};
use dstruct_tree::{Instance, InstanceId, Scalar};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::Machine;
use crate::cell::{Cell, WrittenBy};
use crate::data::{Data, Usage};
use crate::evaluate::{Domain, Evaluated, evaluate, output};
use crate::functions::{Binary, Unary};
use crate::key::{Key, KeyId};
use crate::resolve::{Resolved, Scope};
use crate::throw::Throw;

#[derive(Clone, Debug)]
pub struct Blackboard {
    /// By [`KeyId`]. `None` means that the key has no entry.
    cells: Vec<Option<Cell>>,
    /// The keys that the tree does not mention, but that the host or an [`Op::Late`](crate::Op::Late)
    /// has named. Their slots follow the machine's.
    late_keys: IndexMap<Entry, Key, FxBuildHasher>,
    /// The entries of the outermost blackboard that the tree has written since the host last did.
    written: IndexSet<KeyId, FxBuildHasher>,
}

impl Blackboard {
    /// As it is when the tree has been loaded.
    pub fn new(machine: &Machine) -> Blackboard {
        let cells = machine.keys().iter().map(Cell::at_load).collect();
        Blackboard { cells, late_keys: IndexMap::default(), written: IndexSet::default() }
    }

    pub fn cell(&self, key: KeyId) -> Option<&Cell> {
        self.cells[key.index()].as_ref()
    }

    /// Replaces a key's entry, or with `None` removes it.
    pub fn put(&mut self, key: KeyId, cell: Option<Cell>) {
        self.cells[key.index()] = cell;
    }

    pub fn value(&self, key: KeyId) -> Option<&Scalar> {
        self.cell(key)?.value()
    }

    /// The entries of all blackboards that hold a value, in no particular order.
    pub fn entries<'a>(
        &'a self,
        machine: &'a Machine,
    ) -> impl Iterator<Item = (&'a Entry, &'a Scalar)> {
        let keys = machine.keys().iter().chain(self.late_keys.values()).zip(&self.cells);
        let shared = keys.filter(|(key, _)| key.owner.is_none());
        shared.filter_map(|(key, cell)| Some((&key.entry, cell.as_ref()?.value()?)))
    }

    /// The entries of the outermost blackboard that the tree has written since the last
    /// [`Blackboard::set_by_host`], in the order of their first writes, with their values now.
    pub fn written<'a>(
        &'a self,
        machine: &'a Machine,
    ) -> impl Iterator<Item = (&'a Key, &'a Scalar)> {
        let with_value = |&id| Some((key(machine, &self.late_keys, id), self.value(id)?));
        self.written.iter().filter_map(with_value)
    }

    /// Writes as the host does before a step: all of the values, or else none.
    pub fn set_by_host<'a>(
        &mut self,
        machine: &Machine,
        values: impl IntoIterator<Item = (Entry, &'a Scalar)>,
    ) -> Result<(), String> {
        let converted = values.into_iter().map(|(entry, value)| {
            let id = self.slot(machine, entry);
            Ok((id, Cell::convert(key(machine, &self.late_keys, id), value)?))
        });
        for (id, value) in converted.collect::<Result<Vec<_>, String>>()? {
            let cell = self.cells[id.index()].get_or_insert_default();
            cell.store(key(machine, &self.late_keys, id), value);
        }
        self.written.clear();
        Ok(())
    }

    /// Writes as an output port of `node` does.
    pub fn output(
        &mut self,
        machine: &Machine,
        node: InstanceId,
        key: KeyId,
        value: Scalar,
    ) -> Result<(), Throw> {
        output(&mut Concrete { machine, blackboard: self, node, operand: 0 }, key, value)
    }

    /// Evaluates an expression of `node`.
    pub fn run(
        &mut self,
        machine: &Machine,
        node: InstanceId,
        code: &Data,
        operand: u32,
    ) -> Result<Option<Scalar>, Throw> {
        evaluate(&mut Concrete { machine, blackboard: self, node, operand }, code)
    }

    /// Evaluates the expression of a [`Source::Compute`](crate::Source::Compute).
    pub fn answer(
        &mut self,
        machine: &Machine,
        node: InstanceId,
        code: &Data,
    ) -> Result<u32, Throw> {
        let number = self.run(machine, node, code, 0)?.and_then(|value| value.to_integer());
        Ok(number.expect("the engine lowers a question to a small number") as u32)
    }

    fn slot(&mut self, machine: &Machine, entry: Entry) -> KeyId {
        machine.key_of(&entry).unwrap_or_else(|| {
            let key = Key { entry: entry.clone(), owner: None, ty: KeyType::default() };
            let index = machine.keys().len() + self.late_keys.insert_full(entry, key).0;
            self.cells.resize(self.cells.len().max(index + 1), None);
            KeyId::new(index)
        })
    }
}

fn key<'a>(
    machine: &'a Machine,
    late_keys: &'a IndexMap<Entry, Key, FxBuildHasher>,
    id: KeyId,
) -> &'a Key {
    machine.keys().get(id.index()).unwrap_or_else(|| &late_keys[id.index() - machine.keys().len()])
}

/// The domain of concrete values, for one run of one expression.
struct Concrete<'a> {
    machine: &'a Machine,
    blackboard: &'a mut Blackboard,
    node: InstanceId,
    operand: u32,
}

impl Domain for Concrete<'_> {
    type Value = Scalar;

    fn constant(&self, value: Scalar) -> Scalar {
        value
    }

    fn operand(&self) -> u32 {
        self.operand
    }

    fn key(&self, id: KeyId) -> &Key {
        key(self.machine, &self.blackboard.late_keys, id)
    }

    fn cell(&mut self, key: KeyId) -> Option<&Cell> {
        self.blackboard.cell(key)
    }

    fn value(&mut self, key: KeyId) -> Option<Scalar> {
        self.blackboard.value(key).cloned()
    }

    fn replace(&mut self, key: KeyId, cell: Option<Cell>) {
        self.blackboard.cells[key.index()] = cell;
    }

    fn write(&mut self, id: KeyId, by: &WrittenBy, value: Scalar) -> Result<(), Throw> {
        let Blackboard { cells, late_keys, written } = &mut *self.blackboard;
        let key = key(self.machine, late_keys, id);
        cells[id.index()].get_or_insert_default().write(key, by, value)?;
        if key.entry.subtree.is_none() && key.owner.is_none() {
            written.insert(id);
        }
        Ok(())
    }

    fn unary(&mut self, function: Unary<'_>, value: Scalar) -> Result<Scalar, Throw> {
        function.apply(&value)
    }

    fn binary(&mut self, function: Binary<'_>, left: Scalar, right: Scalar) -> Evaluated<Self> {
        function.apply(&left, &right)
    }

    fn decide(&mut self, truth: Scalar) -> bool {
        truth.to_bool() == Some(true)
    }

    fn was_updated(&mut self, key: KeyId, seen: KeyId) -> bool {
        let Some(cell) = self.blackboard.cell(key) else { return false };
        let writes = Some(Scalar::Integer(cell.writes() as i64));
        let seen = self.blackboard.cells[seen.index()].get_or_insert_default();
        let has_changed = seen.value() != writes.as_ref();
        *seen = seen.holding(writes);
        has_changed
    }

    fn lower(&mut self, text: Scalar, usage: &Usage) -> Result<Data, Throw> {
        Ok(usage.lower(&text.to_text(), self))
    }
}

impl Scope for Concrete<'_> {
    fn release(&self) -> Release {
        self.machine.world().release()
    }

    fn resolve(&mut self, name: &str) -> Resolved {
        let node = self.machine.instance_tree().get(self.node);
        let entry = self.machine.mentions().scopes().resolve(node, name);
        let is_own = entry.subtree == node.subtree().map(Instance::id);
        let key = self.blackboard.slot(self.machine, entry);
        // The types were worked out without this text, which has only now become known.
        Resolved { key, kinds: self.key(key).ty.kinds, is_own, may_lack_type: true }
    }
}
