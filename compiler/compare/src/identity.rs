//! Describes each call in terms that do not depend on its tree, so that equal descriptions in two
//! trees mean the same call of the same code.

use std::collections::BTreeMap;
use std::fmt;

use dstruct_machine::{Binding, Interface, Machine};
use dstruct_model::{Name, NodeType, Value};
use dstruct_tree::blackboard::{Access, Entry, Reference};
use dstruct_tree::{InstanceId, Scalar, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::key_names::KeyNames;

/// Leaves with different `call`s are different events, unless their ports get the same values. If
/// only another field differs, they may be.
#[derive(Default)]
pub(crate) struct Identity {
    /// Its type and ports.
    pub call: String,
    /// Its number among the nodes with that `call`. Each has hidden state of its own.
    pub ordinal: usize,
    /// Sorted by name.
    pub ports: Vec<Argument>,
    /// Which entries its keys mean.
    pub scopes: String,
    /// The [names](KeyNames::of) of the entries that it is known to be able to read.
    pub inputs: Vec<String>,
    /// Its instance name, if the other tree has that too. A name that only one has is a new label,
    /// but two that have changed places may be what tells their leaves apart.
    pub name: Option<Name>,
}

#[derive(Clone)]
pub(crate) struct Argument {
    pub name: Name,
    /// A literal in its normal form, or a key as the tree's user would name it.
    pub text: String,
    /// `None` for a literal.
    pub entry: Option<Entry>,
    pub access: Access,
    /// The port's type, as either version declares it.
    pub ty: Type,
}

impl Argument {
    /// Its literal, if it has one.
    pub(crate) fn literal(&self) -> Option<Scalar> {
        self.entry.is_none().then(|| Scalar::Text(self.text.as_str().into()))
    }

    /// Whether it is known how the port converts what it gets.
    pub(crate) fn has_known_type(&self) -> bool {
        !matches!(self.ty, Type::Any | Type::Other(_))
    }

    /// What the port reads from a value. Without a known type, all spellings of a number are one.
    pub(crate) fn read(&self, value: &Scalar) -> Option<Scalar> {
        match self.has_known_type() {
            true => self.ty.read(value),
            false => Some(value.to_real().map_or_else(|| value.clone(), Scalar::Real)),
        }
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, Value::String(self.text.as_str().into()))
    }
}

/// The identity of each node of one side, in preorder.
pub(crate) fn identities(
    machines: [&Machine; 2],
    side: usize,
    key_names: &KeyNames<'_>,
) -> Vec<Identity> {
    let named = |(_, interface): (_, Option<&Interface>)| typed_name(interface?);
    let other_names = interfaces(machines[1 - side]).filter_map(named).collect();
    let describer = Describer { machines, side, key_names, other_names };
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    let describe = |(node, interface): (_, Option<_>)| {
        let identity = interface.map(|it| describer.node(node, it)).unwrap_or_default();
        let count = counts.entry(identity.call.clone()).or_default();
        *count += 1;
        Identity { ordinal: *count, ..identity }
    };
    interfaces(machines[side]).map(describe).collect()
}

/// Each node, with its interface if it is a call.
pub(crate) fn interfaces(
    machine: &Machine,
) -> impl Iterator<Item = (InstanceId, Option<&Interface>)> {
    (0..machine.nodes().len()).map(InstanceId::new).map(|node| (node, machine.interface(node)))
}

struct Describer<'a> {
    machines: [&'a Machine; 2],
    side: usize,
    key_names: &'a KeyNames<'a>,
    /// The instance names of the other tree, each with its node's type.
    other_names: FxHashSet<(Name, Name)>,
}

impl Describer<'_> {
    fn node(&self, node: InstanceId, interface: &Interface) -> Identity {
        let mut identity = Identity::default();
        for (name, (text, entry, access)) in self.bindings(node, interface) {
            let constant = entry.as_ref().and_then(|entry| self.key_names.constant(entry));
            if let Some(entry) = &entry
                && constant.is_none_or(|constant| !constant.is_certain)
            {
                identity.scopes += &self.key_names.of(entry);
                identity.inputs.extend((access != Access::Write).then(|| self.key_names.of(entry)));
            }
            let (entry, ty) = (entry.filter(|_| constant.is_none()), self.type_of(interface, name));
            let text = constant.map_or(text, |constant| &constant.text);
            let text = match &entry {
                Some(entry) => format!("{{{}}}", entry.name),
                None if ty == Type::Any => text.into(),
                None => ty.normal_form(text),
            };
            identity.ports.push(Argument { name: name.clone(), text, entry, access, ty });
        }
        for entry in &interface.implicit_inputs {
            identity.scopes += &self.key_names.of(entry);
            identity.inputs.push(self.key_names.of(entry));
        }
        identity.scopes += self.key_names.remapping_at(node);
        let list: Vec<String> = identity.ports.iter().map(Argument::to_string).collect();
        let call = match list.is_empty() {
            true => interface.type_name.to_string(),
            false => format!("{}({})", interface.type_name, list.join(", ")),
        };
        let shared_name = typed_name(interface).filter(|name| self.other_names.contains(name));
        Identity { call, name: shared_name.map(|(_, name)| name), ..identity }
    }

    /// For each port: its literal or else its entry, and what the node may do with it. A port that
    /// is left out has its default, from the other tree's declaration if need be.
    fn bindings<'s>(
        &'s self,
        node: InstanceId,
        interface: &'s Interface,
    ) -> BTreeMap<&'s Name, (&'s str, Option<Entry>, Access)> {
        let machine = self.machines[self.side];
        let declared = self.other_type(interface).into_iter().flat_map(|ty| ty.ports.iter());
        let defaults = declared.flatten().filter_map(|port| {
            let (default, scopes) = (port.default.as_ref()?.text(), machine.mentions().scopes());
            let entry = Reference::in_port(&port.name, default)
                .map(|it| scopes.resolve(machine.instance_tree().get(node), it.key));
            Some((&port.name, (default, entry, Access::Unknown)))
        });
        let own = interface.ports.iter().map(|port| match &port.binding {
            Binding::Literal(text) => (&port.name, (text.as_str(), None, port.access)),
            Binding::Key(key) => {
                (&port.name, ("", Some(machine.key(*key).entry.clone()), port.access))
            }
        });
        defaults.chain(own).collect()
    }

    /// Both sides must read a literal as the same type, so the old declaration comes first.
    fn type_of(&self, interface: &Interface, port: &str) -> Type {
        let mut types = [interface.declaration.as_deref(), self.other_type(interface)];
        types.rotate_left(self.side);
        let mut types = types.into_iter().filter_map(|ty| ty?.port(port)).map(Type::of);
        types.find(|ty| *ty != Type::Any).unwrap_or_default()
    }

    fn other_type(&self, interface: &Interface) -> Option<&NodeType> {
        self.machines[1 - self.side].world().types.get(&interface.type_name).map(|ty| &**ty)
    }
}

fn typed_name(interface: &Interface) -> Option<(Name, Name)> {
    Some((interface.type_name.clone(), interface.instance_name.clone()?))
}
