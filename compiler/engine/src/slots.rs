//! The key slots of a machine while its nodes are being written.

use dstruct_machine::{Key, KeyId, Resolved, Scope};
use dstruct_model::{Release, World};
use dstruct_tree::blackboard::{Entry, KeyTypes, Keys};
use dstruct_tree::{Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Slots {
    pub mentions: Keys,
    pub keys: Vec<Key>,
    /// A node may be written twice, and must then get the same slots.
    of_nodes: FxHashMap<(InstanceId, &'static str), KeyId>,
}

/// The slots as one node names them.
pub(crate) struct NodeScope<'a> {
    pub release: Release,
    pub slots: &'a Slots,
    pub node: Instance<'a>,
}

impl Slots {
    /// With a slot for each entry that the tree mentions, each variable and each typed key.
    pub(crate) fn new(instance_tree: &InstanceTree, world: &World) -> Slots {
        let mentions = Keys::new(instance_tree, world);
        let types = KeyTypes::new(instance_tree, &mentions, world);
        let key = |(id, entry): (_, &_)| Key {
            entry: Clone::clone(entry),
            owner: None,
            ty: types[id].clone(),
        };
        Slots {
            keys: mentions.entries().map(key).collect(),
            mentions,
            of_nodes: FxHashMap::default(),
        }
    }

    /// The slot of a key that the node mentions.
    pub(crate) fn find(&self, node: Instance<'_>, name: &str) -> KeyId {
        self.mentions.find(node, name).expect("each key that a node names is mentioned").into()
    }

    /// The same for a name in an expression.
    pub(crate) fn find_bare(&self, node: Instance<'_>, name: &str, is_outermost: bool) -> KeyId {
        match is_outermost {
            true => self.mentions.id_of(&Entry::outermost(name)).expect("it is mentioned").into(),
            false => self.find(node, name),
        }
    }

    /// An integer of the node's own, which starts as `first`.
    pub(crate) fn of_node(&mut self, node: InstanceId, name: &'static str, first: i64) -> KeyId {
        *self.of_nodes.entry((node, name)).or_insert_with(|| {
            self.keys.push(Key::of_node(node, name, first));
            KeyId::new(self.keys.len() - 1)
        })
    }
}

impl Scope for NodeScope<'_> {
    fn release(&self) -> Release {
        self.release
    }

    fn resolve(&mut self, name: &str) -> Resolved {
        let key = self.slots.find(self.node, name);
        let Key { entry, ty, .. } = &self.slots.keys[key.index()];
        Resolved {
            key,
            kinds: ty.kinds,
            is_own: entry.subtree == self.node.subtree().map(Instance::id),
            may_lack_type: ty.may_lack_type,
        }
    }
}
