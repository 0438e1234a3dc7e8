//! Gives each entry of a tree's blackboards a name that does not depend on where its subtree is, so
//! that it can be matched with an entry of the other tree.

use std::collections::BTreeSet;

use dstruct_machine::{KeyAccess, KeyId, Machine};
use dstruct_model::Name;
use dstruct_tree::blackboard::Entry;
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::FxHashMap;

use crate::declarations::is_undeclared;

pub(crate) struct KeyNames<'a> {
    machine: &'a Machine,
    /// Suffixes that tell apart the subtrees' entries of one name, by their order and first values.
    suffixes: FxHashMap<&'a Entry, String>,
    /// The entries that a subtree's literal sets and nothing is known to write.
    constants: FxHashMap<&'a Entry, Constant>,
    /// The nodes that may use keys which they do not name, in preorder.
    open_nodes: Vec<InstanceId>,
    /// For each subtree that holds such a node: how its keys are remapped to the outermost.
    remappings: FxHashMap<InstanceId, String>,
}

pub(crate) struct Constant {
    pub text: Name,
    /// False if a port of unknown direction names it, and so may write it after all.
    pub is_certain: bool,
}

impl<'a> KeyNames<'a> {
    /// Only in an engine does a node have a blackboard besides its ports.
    pub(crate) fn new(machine: &'a Machine, has_engine: bool) -> KeyNames<'a> {
        let open_nodes = machine.instance_tree().instances().filter(|&node| {
            machine.key_uses().open_nodes().binary_search(&node.id()).is_ok()
                || has_engine && is_undeclared(node, machine.world())
        });
        let mut names = KeyNames {
            machine,
            suffixes: FxHashMap::default(),
            constants: FxHashMap::default(),
            open_nodes: open_nodes.map(Instance::id).collect(),
            remappings: FxHashMap::default(),
        };
        names.find_private_entries();
        names.find_remappings();
        names
    }

    pub(crate) fn of(&self, entry: &Entry) -> String {
        // An entry that the tree never mentions has no number.
        let suffix = entry.subtree.map(|_| self.suffixes.get(entry).map_or("#", String::as_str));
        format!("{:?}{}", entry.name, suffix.unwrap_or_default())
    }

    pub(crate) fn constant(&self, entry: &Entry) -> Option<&Constant> {
        self.constants.get(entry)
    }

    /// Whether the node may use keys that it does not name.
    pub(crate) fn is_open(&self, node: InstanceId) -> bool {
        self.open_nodes.binary_search(&node).is_ok()
    }

    /// Which entry each name means to an open node. It is empty on the outermost blackboard, and
    /// for any other node.
    pub(crate) fn remapping_at(&self, node: InstanceId) -> &str {
        let subtree = self.machine.instance_tree().get(node).subtree();
        subtree.filter(|_| self.is_open(node)).map_or("", |it| &self.remappings[&it.id()])
    }

    fn find_private_entries(&mut self) {
        let machine = self.machine;
        let bindings = machine.mentions().scopes().bindings().iter();
        let bindings = bindings.filter(|it| it.constant().is_some());
        let literals: FxHashMap<_, _> = bindings.map(|it| (&it.entry, it.value.text())).collect();
        let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
        let keys = machine.keys().iter().enumerate();
        for (index, key) in keys.filter(|(_, key)| key.entry.subtree.is_some()) {
            let accesses = machine.key_uses().of_key(KeyId::new(index)).map(|it| &it.access);
            let mut writes = accesses.filter(|access| access.writes());
            let is_certain = writes.clone().next().is_none();
            let literal = literals.get(&key.entry);
            if let Some(&text) = literal
                && writes.all(|it| *it == KeyAccess::Output { is_declared: false })
            {
                self.constants.insert(&key.entry, Constant { text: text.into(), is_certain });
            }
            let count = counts.entry(key.name()).and_modify(|count| *count += 1).or_insert(1);
            self.suffixes.insert(&key.entry, format!("#{count}{literal:?}"));
        }
    }

    fn find_remappings(&mut self) {
        let (scopes, mut separate) = (self.machine.mentions().scopes(), 0);
        for subtree in self.machine.instance_tree().instances().filter(|node| node.is_subtree()) {
            let inside =
                &self.open_nodes[self.open_nodes.partition_point(|&it| it <= subtree.id())..];
            if !inside.first().is_some_and(|node| subtree.extent().contains(&node.index())) {
                continue;
            }
            let shares_all = scopes.shares_all(subtree.id());
            let start = scopes.bindings().partition_point(|it| it.subtree < subtree.id());
            let own = scopes.bindings()[start..].iter().take_while(|it| it.subtree == subtree.id());
            let own = own.filter(|it| !shares_all || it.entry != scopes.resolve(subtree, &it.port));
            let own: BTreeSet<String> =
                own.map(|it| format!(" {}={}", it.port, self.of(&it.entry))).collect();
            let mut remapping = match subtree.subtree() {
                _ if !shares_all => {
                    separate += 1;
                    format!("blackboard {separate}")
                }
                Some(outer) => self.remappings[&outer.id()].clone(),
                None => String::new(),
            };
            remapping.extend(own);
            self.remappings.insert(subtree.id(), remapping);
        }
    }
}
