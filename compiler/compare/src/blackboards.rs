//! Spells the entries of a tree's blackboards, so that equal texts in two trees mean entries that
//! hold the same values, as long as both trees do the same to them.

use std::collections::BTreeSet;

use dstruct_model::Name;
use dstruct_tree::blackboard::{AtLoad, Entry, Form, Mention, remaps_all};
use dstruct_tree::{Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashMap;

use crate::declarations::is_undeclared;
use crate::key_uses::KeyUses;
use dstruct_machine::Machine;

pub(crate) struct Blackboards<'a> {
    pub uses: KeyUses<'a>,
    /// Tells apart the subtrees' entries of one name, by their order and first values.
    private: FxHashMap<Entry, String>,
    /// The entries that a subtree's literal sets and nothing is known to write.
    constants: FxHashMap<Entry, Constant>,
    /// The nodes that may use keys which they do not name, in preorder.
    open_nodes: Vec<InstanceId>,
    /// For each subtree that holds such a node: how its keys are linked to the outermost.
    links: FxHashMap<InstanceId, String>,
}

pub(crate) struct Constant {
    pub text: Name,
    /// False if a port of unknown direction names it, and so may write it after all.
    pub is_certain: bool,
}

/// Where a port's value comes from.
#[derive(PartialEq)]
pub(crate) enum Origin<'a> {
    Literal,
    /// A key that the tree leaves to the host, which can give it any value.
    Host,
    /// A key that a script or one of the engine's nodes writes.
    Computed,
    /// A key that passes between these ports, each with its node's type.
    Passed(BTreeSet<(&'a Name, &'a Name)>),
}

impl Origin<'_> {
    /// Whether two ports that are spelled differently may get the same value in every run.
    pub(crate) fn may_equal(&self, other: &Self) -> bool {
        match (self, other) {
            (Origin::Computed, Origin::Computed | Origin::Literal) => true,
            (Origin::Literal, Origin::Computed) => true,
            (Origin::Passed(own), Origin::Passed(others)) => own == others,
            _ => false,
        }
    }
}

impl<'a> Blackboards<'a> {
    /// Only in an engine does a node have a blackboard besides its ports.
    pub(crate) fn new(machine: &'a Machine, has_engine: bool) -> Blackboards<'a> {
        let instance_tree = machine.instance_tree();
        let keys = machine.mentions();
        let open_nodes = instance_tree.instances().filter(|&node| {
            keys.open_nodes().binary_search(&node.id()).is_ok()
                || has_engine && is_undeclared(node, machine.world())
        });
        let mut all = Blackboards {
            open_nodes: open_nodes.map(Instance::id).collect(),
            uses: KeyUses { machine, keys },
            private: FxHashMap::default(),
            constants: FxHashMap::default(),
            links: FxHashMap::default(),
        };
        all.find_private_entries();
        all.find_links(instance_tree);
        all
    }

    pub(crate) fn entry(&self, entry: &Entry) -> String {
        // One that nothing mentions has no number.
        let private = entry.subtree.map(|_| self.private.get(entry).map_or("#", String::as_str));
        format!("{:?}{}", entry.name, private.unwrap_or_default())
    }

    pub(crate) fn constant(&self, entry: &Entry) -> Option<&Constant> {
        self.constants.get(entry)
    }

    /// The entries of those of a node's mentions that are wanted.
    pub(crate) fn named_by(
        &self,
        node: Instance<'_>,
        is_wanted: impl Fn(&&Mention) -> bool,
    ) -> String {
        let mentions = self.uses.keys.mentions_at(node.id()).iter().filter(is_wanted);
        let named = mentions
            .map(|it| format!("{:?}{}", it.naming.key, self.entry(&self.uses.keys[it.entry])));
        named.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The types that those entries have from the start. Any port of the tree may decide one, and
    /// with it whether a script throws.
    pub(crate) fn types_at(
        &self,
        node: Instance<'_>,
        is_wanted: impl Fn(&&Mention) -> bool,
    ) -> String {
        let mentions = self.uses.keys.mentions_at(node.id()).iter().filter(is_wanted);
        let keys = mentions.map(|mention| self.uses.machine.key(mention.entry.into()));
        let types = keys.map(|it| {
            format!("{:?}{:?}{}", it.name(), it.ty.at_load == AtLoad::Absent, it.ty.of_ports)
        });
        types.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// What all the keys mean to a node that may use any. It is empty for the outermost blackboard.
    pub(crate) fn all_seen_by(&self, node: Instance<'_>) -> &str {
        let subtree = node.subtree().filter(|_| self.open_nodes.binary_search(&node.id()).is_ok());
        subtree.map_or("", |subtree| &self.links[&subtree.id()])
    }

    /// `None` stands for a literal.
    pub(crate) fn origin(&self, entry: Option<&Entry>) -> Origin<'_> {
        let Some(entry) = entry else { return Origin::Literal };
        let id = self.uses.keys.entries().find(|(_, known)| *known == entry);
        let mentions = id.into_iter().flat_map(|(id, _)| self.uses.keys.mentions_of(id));
        let (mut ports, mut is_written) = (BTreeSet::new(), false);
        for Mention { instance, naming, .. } in mentions {
            let node = self.uses.machine.instance_tree().get(*instance);
            let is_leaf_port = naming.form == Form::Port && node.extent().len() == 1;
            if naming.access.writes() && !is_leaf_port && naming.form != Form::Constant {
                return Origin::Computed;
            }
            is_written |= naming.access.writes();
            ports.extend(node.call().filter(|_| is_leaf_port).map(|it| (&it.action, &naming.port)));
        }
        if is_written || entry.subtree.is_some() { Origin::Passed(ports) } else { Origin::Host }
    }

    fn find_private_entries(&mut self) {
        let bindings =
            self.uses.keys.scopes().bindings().iter().filter(|it| it.constant().is_some());
        let literals: FxHashMap<_, _> = bindings.map(|it| (&it.entry, it.value.text())).collect();
        let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
        for (id, entry) in self.uses.keys.entries().filter(|(_, entry)| entry.subtree.is_some()) {
            let namings = self.uses.keys.mentions_of(id).map(|mention| &mention.naming);
            let mut accesses = namings.filter(|it| it.form != Form::Constant).map(|it| it.access);
            let literal = literals.get(entry);
            if let Some(&text) = literal.filter(|_| !accesses.clone().any(|it| it.writes())) {
                let is_certain = !accesses.any(|access| access.may_set());
                self.constants.insert(entry.clone(), Constant { text: text.into(), is_certain });
            }
            let count = counts.entry(&entry.name).and_modify(|count| *count += 1).or_insert(1);
            self.private.insert(entry.clone(), format!("#{count}{literal:?}"));
        }
    }

    fn find_links(&mut self, instance_tree: &InstanceTree) {
        let (scopes, mut separate) = (self.uses.keys.scopes(), 0);
        for subtree in instance_tree.instances().filter(|node| node.is_subtree()) {
            let inside =
                &self.open_nodes[self.open_nodes.partition_point(|&it| it <= subtree.id())..];
            if !inside.first().is_some_and(|node| subtree.extent().contains(&node.index())) {
                continue;
            }
            let shares_all = subtree.call().is_some_and(|call| remaps_all(call));
            let start = scopes.bindings().partition_point(|it| it.subtree < subtree.id());
            let own = scopes.bindings()[start..].iter().take_while(|it| it.subtree == subtree.id());
            let own = own.filter(|it| !shares_all || it.entry != scopes.resolve(subtree, &it.port));
            let own: BTreeSet<String> =
                own.map(|it| format!(" {}={}", it.port, self.entry(&it.entry))).collect();
            let mut links = match subtree.subtree() {
                _ if !shares_all => {
                    separate += 1;
                    format!("blackboard {separate}")
                }
                Some(outer) => self.links[&outer.id()].clone(),
                None => String::new(),
            };
            links.extend(own);
            self.links.insert(subtree.id(), links);
        }
    }
}
