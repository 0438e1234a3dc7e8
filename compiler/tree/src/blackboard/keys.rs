//! Every mention of a key in an instance tree.

use std::ops::{Index, Range};

use dstruct_model::{Reference, Variable, World};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::clauses::Readings;
use super::naming::{Access, MentionKind, Naming, Namings};
use super::scopes::{Binding, Entry, Scopes};
use crate::{Instance, InstanceId, InstanceTree, Type};

/// An entry's number, in the order of first mention. Those that are only declared come last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(u32);

impl EntryId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub instance: InstanceId,
    pub entry: EntryId,
    pub naming: Naming,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Keys {
    scopes: Scopes,
    entries: IndexSet<Entry, FxBuildHasher>,
    mentions: Vec<Mention>,
    /// Indexes into `mentions`, by entry and then in order.
    by_entry: Vec<u32>,
    /// Where each entry's part of `by_entry` starts, and then where the last ends.
    starts: Vec<u32>,
    open: Vec<InstanceId>,
    variables: IndexMap<EntryId, Variable, FxBuildHasher>,
}

impl Keys {
    pub fn new(instance_tree: &InstanceTree, world: &World) -> Keys {
        let (scopes, mut keys) = (Scopes::new(instance_tree), Keys::default());
        let (mut bindings, mut readings) =
            (scopes.bindings().iter().peekable(), Readings::new(world));
        for instance in instance_tree.instances() {
            while let Some(binding) = bindings.next_if(|next| next.subtree == instance.id()) {
                keys.add(instance, binding.entry.clone(), bound(binding));
            }
            let namings = instance.call().map(|call| Namings::of(instance, call));
            let Namings { all, is_open } = namings.unwrap_or_default();
            keys.open.extend(is_open.then_some(instance.id()));
            for naming in all.into_iter().chain(readings.namings(instance)) {
                let entry = match naming.kind {
                    MentionKind::Bare { is_outermost: true, .. } => Entry::outermost(&naming.key),
                    _ => scopes.resolve(instance, &naming.key),
                };
                keys.add(instance, entry, naming);
            }
        }
        keys.add_declared(instance_tree, world);
        keys.group();
        Keys { scopes, ..keys }
    }

    /// A claim may name a variable or a typed key that the tree does not.
    fn add_declared(&mut self, instance_tree: &InstanceTree, world: &World) {
        let of_file = world.variables.iter().map(|(name, it)| (Entry::outermost(name), it));
        let subtrees =
            instance_tree.instances().filter_map(|it| Some((Some(it.id()), it.used_tree()?)));
        let copies = [(None, instance_tree.root().tree())].into_iter().chain(subtrees);
        let private = copies.flat_map(|(subtree, tree)| {
            tree.variables.iter().map(move |(name, it)| (Entry { subtree, name: name.clone() }, it))
        });
        for (entry, variable) in of_file.chain(private) {
            let id = EntryId(self.entries.insert_full(entry).0 as u32);
            self.variables.insert(id, variable.clone());
        }
        for (name, key) in world.keys.iter().filter(|(_, key)| !key.is_builtin) {
            if key.ty.as_ref().is_some_and(|ty| Type::in_world(ty, world).is_scalar()) {
                self.entries.insert(Entry::outermost(name));
            }
        }
    }

    fn add(&mut self, instance: Instance<'_>, entry: Entry, naming: Naming) {
        let entry = EntryId(self.entries.insert_full(entry).0 as u32);
        self.mentions.push(Mention { instance: instance.id(), entry, naming });
    }

    /// Sorts the mentions by entry, by counting.
    fn group(&mut self) {
        self.starts = vec![0; self.entries.len() + 1];
        self.mentions.iter().for_each(|mention| self.starts[mention.entry.index()] += 1);
        (1..self.starts.len()).for_each(|index| self.starts[index] += self.starts[index - 1]);
        self.by_entry = vec![0; self.mentions.len()];
        for (index, mention) in self.mentions.iter().enumerate().rev() {
            let start = &mut self.starts[mention.entry.index()];
            *start -= 1;
            self.by_entry[*start as usize] = index as u32;
        }
    }

    pub fn scopes(&self) -> &Scopes {
        &self.scopes
    }

    /// Its declaration, if the entry is a variable.
    pub fn variable(&self, entry: EntryId) -> Option<&Variable> {
        self.variables.get(&entry)
    }

    /// The entries that the tree mentions, and then the other variables and typed keys.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (EntryId, &Entry)> {
        self.entries.iter().enumerate().map(|(index, entry)| (EntryId(index as u32), entry))
    }

    /// The entry that `key` means at `instance`, if it is one of [`Keys::entries`].
    pub fn find(&self, instance: Instance<'_>, key: &str) -> Option<EntryId> {
        self.id_of(&self.scopes.resolve(instance, key))
    }

    /// `None` unless it is one of [`Keys::entries`].
    pub fn id_of(&self, entry: &Entry) -> Option<EntryId> {
        Some(EntryId(self.entries.get_index_of(entry)? as u32))
    }

    /// In preorder.
    pub fn mentions(&self) -> &[Mention] {
        &self.mentions
    }

    /// In preorder.
    pub fn mentions_of(&self, entry: EntryId) -> impl Iterator<Item = &Mention> + Clone {
        self.indexes_of(entry).iter().map(|&index| &self.mentions[index as usize])
    }

    /// The mentions in a node's own arguments, defaults and clauses.
    pub fn mentions_at(&self, instance: InstanceId) -> &[Mention] {
        &self.mentions[self.indexes_in(instance.index()..instance.index() + 1)]
    }

    /// The nodes that may write keys which they do not name, in preorder: they take a script or a
    /// key's name from the blackboard, have a script that cannot be read, or are a subtree of unknown
    /// content with `_autoremap`.
    pub fn open_nodes(&self) -> &[InstanceId] {
        &self.open
    }

    pub(super) fn indexes_of(&self, entry: EntryId) -> &[u32] {
        &self.by_entry[self.starts[entry.index()] as usize..self.starts[entry.index() + 1] as usize]
    }

    pub(super) fn indexes_in(&self, extent: Range<usize>) -> Range<usize> {
        let before = |at| self.mentions.partition_point(|mention| mention.instance.index() < at);
        before(extent.start)..before(extent.end)
    }
}

impl Index<EntryId> for Keys {
    type Output = Entry;

    fn index(&self, id: EntryId) -> &Entry {
        &self.entries[id.index()]
    }
}

fn bound(Binding { port, value, argument, .. }: &Binding) -> Naming {
    let (key, range, kind, access) = match Reference::in_subtree(port, value.text()) {
        Some(Reference { key, range }) => (key.into(), range, MentionKind::Remap, Access::Pass),
        None => (port.clone(), 0..0, MentionKind::Constant, Access::Write),
    };
    Naming { key, port: port.clone(), argument: *argument, range, kind, access }
}
