//! The slots in which a machine keeps data.

use dstruct_model::Name;
use dstruct_tree::blackboard::{AtLoad, Entry, EntryId, KeyType};
use dstruct_tree::script::Kinds;
use dstruct_tree::{InstanceId, Scalar, Type};

/// An index into [`Machine::keys`](crate::Machine::keys). The entries of the tree's blackboards come
/// first, with the numbers of their [`EntryId`]s. The nodes' own slots follow them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct KeyId(u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub entry: Entry,
    /// The node that keeps it for itself, as a Repeat does its count. It is then on no blackboard,
    /// and always holds an integer.
    pub owner: Option<InstanceId>,
    pub ty: KeyType,
}

impl KeyId {
    pub fn new(index: usize) -> KeyId {
        KeyId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<EntryId> for KeyId {
    fn from(entry: EntryId) -> KeyId {
        KeyId::new(entry.index())
    }
}

impl Key {
    /// A node's own integer, which starts as `first`.
    pub fn of_node(owner: InstanceId, name: &str, first: i64) -> Key {
        let ty = KeyType {
            at_load: AtLoad::Literal(Scalar::Integer(first)),
            of_ports: Type::LONG,
            declared: Type::LONG,
            kinds: Kinds::INTEGER,
            ..KeyType::default()
        };
        Key { entry: Entry { subtree: None, name: name.into() }, owner: Some(owner), ty }
    }

    pub fn name(&self) -> &Name {
        &self.entry.name
    }
}
