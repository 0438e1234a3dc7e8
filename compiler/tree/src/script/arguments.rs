//! Which arguments of a call are scripts.

use dstruct_model::{Call, Name, PortRole, Reference, SCRIPT_ATTRIBUTES};

/// Whether the engine takes this value of an argument for a script.
pub fn is_script(call: &Call, argument: &str, value: &str) -> bool {
    match call.facts().role(argument) {
        Some(PortRole::Script) if value.is_empty() => false,
        _ if is_script_port(call, argument) => Reference::in_port(argument, value).is_none(),
        _ => SCRIPT_ATTRIBUTES.contains(&argument),
    }
}

/// The arguments and defaults of a call that are scripts, each with its text.
pub(crate) fn scripts_of(call: &Call) -> impl Iterator<Item = (&Name, &str)> {
    let given = call.args.iter().map(|argument| (&argument.name, argument.value.text()));
    let ty = call.ty.iter().filter(|ty| ty.behavior.is_some());
    let defaults = ty.flat_map(|ty| ty.ports.iter().flatten()).filter_map(|port| {
        let default = port.default.as_ref().filter(|_| call.argument(&port.name).is_none())?;
        Some((&port.name, default.text()))
    });
    given.chain(defaults).filter(|(port, text)| is_script(call, port, text))
}

/// Whether the port takes a script, or a key that holds one.
pub fn is_script_port(call: &Call, port: &str) -> bool {
    matches!(call.facts().role(port), Some(PortRole::Script | PortRole::Test))
}
