//! The signatures of the user's functions: which ports they take, and of which types.
//!
//! A port without a declared type has that of its key, or else that of its literals. So the ports
//! and keys that must agree form sets, which a union-find keeps. The sets span all trees of a family.

use dstruct_machine::{Binding, Interface, KeyId, Machine};
use dstruct_model::{Direction, Name, NodeKind, Port, PortRole, Table};
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::{InstanceId, Type};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A port, over all nodes of its type.
#[derive(Clone, Default)]
pub(super) struct PortUsage {
    pub is_written: bool,
    /// How many of them set it.
    pub count: usize,
}

/// The nodes of one type.
#[derive(Default)]
pub(super) struct Signature {
    pub count: usize,
    /// The declared ports in order, and then the others.
    pub ports: Table<PortUsage>,
}

/// Those of one family.
pub(super) struct Signatures {
    pub by_type: Table<Signature>,
    pub classes: Classes,
}

impl Signatures {
    /// No port has a type yet.
    pub(super) fn new(machines: &[Machine]) -> Signatures {
        let mut by_type = Table::default();
        machines.iter().for_each(|machine| add_nodes(&mut by_type, machine));
        machines.iter().for_each(|machine| add_atoms(&mut by_type, machine));
        Signatures { by_type, classes: Classes::default() }
    }

    pub(super) fn type_of_port(&self, node_type: &Name, port: &Name) -> Type {
        self.classes.ty(&Holder::Port(node_type.clone(), port.clone()))
    }
}

fn add_nodes(signatures: &mut Table<Signature>, machine: &Machine) {
    for (_, interface) in interfaces(machine) {
        let signature = signatures.entry(interface.type_name.clone()).or_default();
        signature.count += 1;
        for port in declared_ports(interface) {
            let is_written = matches!(port.direction, Some(Direction::Out | Direction::InOut));
            signature.ports.entry(port.name.clone()).or_default().is_written |= is_written;
        }
        for port in &interface.ports {
            let is_variable = |key| !matches!(machine.key(key).ty.at_load, AtLoad::Literal(_));
            let usage = signature.ports.entry(port.name.clone()).or_default();
            usage.count += 1;
            usage.is_written |= interface.kind == NodeKind::Action
                && declaration(interface, &port.name).is_none_or(|it| it.direction.is_none())
                && port.binding.key().is_some_and(is_variable);
        }
    }
}

/// A condition in a formula counts as a node that sets no port.
fn add_atoms(signatures: &mut Table<Signature>, machine: &Machine) {
    for (name, ports) in conditions(machine) {
        let signature = signatures.entry(name.clone()).or_default();
        signature.count += 1;
        ports.for_each(|port| signature.ports.entry(port.name.clone()).or_default().count += 1);
    }
}

pub(super) fn interfaces(machine: &Machine) -> impl Iterator<Item = (InstanceId, &Interface)> {
    let nodes = (0..machine.nodes().len()).map(InstanceId::new);
    nodes.filter_map(|node| Some((node, machine.interface(node)?)))
}

/// The conditions in formulas, each with the ports that have defaults.
fn conditions(machine: &Machine) -> impl Iterator<Item = (&Name, impl Iterator<Item = &Port>)> {
    let atoms = machine.atoms((0..machine.nodes().len()).map(InstanceId::new));
    let types = atoms.into_iter().filter_map(|name| machine.world().types.get(name));
    types.map(|ty| (&ty.name, ty.ports.iter().flatten().filter(|port| port.default.is_some())))
}

/// Whether it is a loop over a queue, whose own code writes its output.
pub(super) fn takes_items(interface: &Interface) -> bool {
    let behavior = interface.declaration.as_ref().and_then(|ty| ty.behavior.as_ref());
    behavior
        .is_some_and(|it| it.facts.ports.iter().any(|port| matches!(port.1, PortRole::Queue(_))))
}

fn declared_ports(interface: &Interface) -> impl Iterator<Item = &Port> {
    interface.declaration.iter().flat_map(|ty| ty.ports.iter().flatten())
}

fn declaration<'a>(interface: &'a Interface, port: &str) -> Option<&'a Port> {
    interface.declaration.as_ref()?.port(port)
}

/// Something that has a type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    /// A tree, its key, and the name of that.
    Key(Name, KeyId, Name),
    /// A node type and its port.
    Port(Name, Name),
}

impl Holder {
    pub(super) fn key(machine: &Machine, key: KeyId) -> Holder {
        Holder::Key(machine.instance_tree().name().clone(), key, machine.key(key).name().clone())
    }
}

/// What is known of holders that must have one type. Each set has it at its root.
#[derive(Clone, Default)]
struct Class {
    parent: Option<usize>,
    declared: Type,
    /// What holds all their literals.
    guessed: Type,
}

#[derive(Default)]
pub(super) struct Classes(IndexMap<Holder, Class, FxBuildHasher>);

impl Classes {
    /// Adds the ports of a node that calls the user's code. `type_of_key` is [`Type::Any`] for a key
    /// that has no type of its own.
    pub(super) fn add_call(
        &mut self,
        machine: &Machine,
        interface: &Interface,
        type_of_key: impl Fn(KeyId) -> Type,
    ) {
        let declared = declared_ports(interface).filter_map(|port| interface.port(&port.name));
        let others = interface.ports.iter().filter(|it| declaration(interface, &it.name).is_none());
        for port in declared.chain(others) {
            let ty = declaration(interface, &port.name).map_or(Type::Any, Type::of);
            let holder = Holder::Port(interface.type_name.clone(), port.name.clone());
            match port.binding {
                Binding::Key(key) if ty == Type::Any => {
                    let key = self.add(Holder::key(machine, key), type_of_key(key), Type::Any);
                    let port = self.add(holder, Type::Any, Type::Any);
                    self.unite(key, port);
                }
                _ => _ = self.add(holder, ty, port.guessed.clone()),
            }
        }
    }

    pub(super) fn add_conditions(&mut self, machine: &Machine) {
        for (name, ports) in conditions(machine) {
            for port in ports {
                let holder = Holder::Port(name.clone(), port.name.clone());
                let guessed = port.default.as_ref().map_or(Type::Any, Type::guess);
                self.add(holder, Type::of(port), guessed);
            }
        }
    }

    /// Gives the holder's index. The first declared type wins, and a clash shows where it is used.
    pub(super) fn add(&mut self, holder: Holder, declared: Type, guessed: Type) -> usize {
        let entry = self.0.entry(holder);
        let index = entry.index();
        entry.or_default();
        self.merge(self.root(index), declared, guessed);
        index
    }

    pub(super) fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        let (root, child) = (one.min(other), one.max(other));
        if root != child {
            let linked = Class { parent: Some(root), ..Class::default() };
            let class = std::mem::replace(&mut self.0[child], linked);
            self.merge(root, class.declared, class.guessed);
        }
    }

    /// Where nothing says, it is a type of the user's, named after the first of its holders.
    pub(super) fn ty(&self, holder: &Holder) -> Type {
        let Some(index) = self.0.get_index_of(holder) else { return Type::String };
        let (first, class) = self.0.get_index(self.root(index)).expect("it is an index");
        let (Holder::Key(.., name) | Holder::Port(_, name)) = first;
        let known = [&class.declared, &class.guessed].into_iter().find(|&ty| *ty != Type::Any);
        known.cloned().unwrap_or_else(|| Type::Other(name.clone()))
    }

    fn merge(&mut self, root: usize, declared: Type, guessed: Type) {
        let class = &mut self.0[root];
        if class.declared == Type::Any {
            class.declared = declared;
        }
        class.guessed = match (std::mem::take(&mut class.guessed), guessed) {
            (Type::Any, ty) | (ty, Type::Any) => ty,
            (one, other) if one == other => one,
            (Type::INT | Type::Double, Type::INT | Type::Double) => Type::Double,
            _ => Type::String,
        };
    }

    fn root(&self, index: usize) -> usize {
        std::iter::successors(Some(index), |&at| self.0[at].parent).last().unwrap_or(index)
    }
}
