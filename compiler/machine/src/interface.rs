//! A call of a node type, with its ports resolved. It is all that a back end learns of a call: enough
//! to call the user's code, and to tell whether two nodes call it alike.

use std::sync::Arc;

use dstruct_model::{Name, NodeKind, NodeType, Timing};
use dstruct_tree::Type;
use dstruct_tree::blackboard::{Access, Entry};

use crate::data::Binding;
use crate::key::KeyId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// The name of its type. It identifies the user's code, and means nothing else.
    pub type_name: Name,
    pub kind: NodeKind,
    /// `None` if the type is not declared.
    pub declaration: Option<Arc<NodeType>>,
    /// Its `name` argument, unless that is empty.
    pub given_name: Option<Name>,
    /// `given_name`, or else the name of the `node` declaration that it is the value of.
    pub instance_name: Option<Name>,
    /// Its type with its arguments, as a step may name it.
    pub spelling: Name,
    /// The ports that it sets, in the order written, and then those that have a default.
    pub ports: Box<[BoundPort]>,
    /// The entries that it is known to read although no port names them, as Nav2's `goal`.
    pub implicit_inputs: Box<[Entry]>,
    /// Whether its answers may depend on when this very node was ticked before.
    pub has_memory: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BoundPort {
    pub name: Name,
    pub binding: Binding,
    /// The type that the spelling of its value suggests, for a port that declares none.
    pub guessed: Type,
    pub is_default: bool,
    /// What the node may do with the key. A literal is only read.
    pub access: Access,
}

impl Interface {
    pub fn port(&self, name: &str) -> Option<&BoundPort> {
        self.ports.iter().find(|port| port.name == name)
    }

    pub fn is_lasting(&self) -> bool {
        self.declaration.as_ref().is_some_and(|ty| ty.timing == Some(Timing::Lasting))
    }

    /// The ports that name keys.
    pub fn keys(&self) -> impl Iterator<Item = (&BoundPort, KeyId)> {
        self.ports.iter().filter_map(|port| Some((port, port.binding.key()?)))
    }
}

impl Binding {
    pub fn key(&self) -> Option<KeyId> {
        if let Binding::Key(key) = self { Some(*key) } else { None }
    }
}
