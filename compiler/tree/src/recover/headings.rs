//! What an added definition takes from the one that it is a part of: the children that it mentions,
//! and the keys that its expressions name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dstruct_graph::Builder;
use dstruct_model::{
    Argument, Call, Definition, Direction, Name, NodeKind, Port, Reference, Structure,
    StructureNode, Value,
};

use crate::Tree;

/// Gives `part`, whose graph is `structure`, its ports and parameters, and returns its use in `owner`.
pub(super) fn inherit(part: &mut Tree, structure: &Structure, owner: Option<&Definition>) -> Call {
    let port = |name: &Name| {
        let ports = owner.iter().flat_map(|it| it.ports.iter().flatten());
        let variables = owner.iter().flat_map(|it| &it.variables);
        let mut types = (ports.map(|port| (&port.name, port.ty.as_ref())))
            .chain(variables.map(|(name, variable)| (name, Some(&variable.ty))));
        let ty = types.find(|it| it.0 == name).and_then(|it| it.1.cloned());
        Port { name: name.clone(), direction: Some(Direction::InOut), ty, ..Port::default() }
    };
    let mut keys = BTreeSet::from_iter(structure.local_keys().into_iter().cloned());
    if !keys.is_empty() {
        keys.extend(numbered_keys(structure));
    }
    let ports: Box<[Port]> = keys.iter().map(port).collect();
    let mut call = Call::new(part.name.clone(), NodeKind::Action);
    // Ports give it a blackboard of its own, but its keys must stay the owner's.
    if !ports.is_empty() {
        call.args = [Argument { name: "_autoremap".into(), value: Value::Bool(true) }].into();
        part.ports = Some(ports);
    }
    let calls = structure.nodes_at_any_depth().map(|node| &node.call);
    let parameters = BTreeMap::from_iter(calls.filter_map(|call| Some((call.parameter?, call))));
    part.parameters = parameters.values().map(|call| call.action.clone()).collect();
    Call { children: parameters.into_values().map(alone).collect(), ..call }
}

/// The keys such as `k#1` in its arguments. Unless they are ports, a use takes them for those of the
/// added definitions inside, and numbers them anew.
fn numbered_keys(structure: &Structure) -> impl Iterator<Item = Name> {
    let arguments = structure.nodes_at_any_depth().flat_map(|node| &node.call.args);
    let keys = arguments.filter_map(|it| Some(Reference::in_port(&it.name, it.value.text())?.key));
    keys.filter(|key| key.contains('#')).map(Name::new)
}

fn alone(call: &Arc<Call>) -> Arc<Structure> {
    let graph = Builder::with_nodes(1).finish().expect("one node is a structure").graph;
    Arc::new(Structure::new(graph, vec![StructureNode::new(Call::clone(call))]))
}
