//! The signatures of the user's functions: which ports they take, and of which types.

mod classes;

use dstruct_machine::{Interface, Machine};
use dstruct_model::{Direction, Name, NodeKind, Port, PortRole, Table};
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::{InstanceId, Type};

pub(super) use self::classes::{Classes, Given, Holder};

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
    // `[Near]` has the name of its condition, but is no node of that type.
    let is_formula =
        |node| machine.instance_tree().get(node).call().is_some_and(|it| it.is_bracketed());
    for (_, interface) in interfaces(machine).filter(|(node, _)| !is_formula(*node)) {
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
