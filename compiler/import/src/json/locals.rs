//! Declares the keys that a definition's expressions name on its own blackboard.

use dstruct_model::{Definition, Direction, Port};

/// Makes a port of each such key that is neither a port nor a variable. A graph has one where a use
/// passed an undeclared key, or where a subtree stayed a host node.
pub(super) fn declare(definition: &mut Definition) {
    let mut missing = definition.structure.local_keys();
    let ports = definition.ports.iter().flatten().map(|port| &port.name);
    for name in ports.chain(definition.variables.iter().map(|(name, _)| name)) {
        missing.remove(name);
    }
    if missing.is_empty() && definition.variables.is_empty() {
        return;
    }
    let direction = Some(Direction::InOut);
    let added =
        missing.into_iter().map(|name| Port { name: name.clone(), direction, ..Port::default() });
    definition.ports = Some(definition.ports.take().into_iter().flatten().chain(added).collect());
}
