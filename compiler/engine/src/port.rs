//! What a call gives each of its ports.

use dstruct_model::Value;
use dstruct_tree::Instance;
use dstruct_tree::blackboard::Reference;

/// What an argument, or else the port's default, says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port<'a> {
    Absent,
    Literal(&'a str),
    Key(&'a str),
}

impl<'a> Port<'a> {
    pub(crate) fn of(instance: Instance<'a>, name: &'a str) -> Port<'a> {
        let Some(call) = instance.call() else { return Port::Absent };
        let default = || call.ty.as_ref()?.port(name)?.default.as_ref();
        let Some(text) = call.argument(name).or_else(default).map(Value::text) else {
            return Port::Absent;
        };
        Reference::in_port(name, text).map_or(Port::Literal(text), |found| Port::Key(found.key))
    }
}

/// The port of a Switch that leads to the child at `position`.
pub(crate) fn case_name(position: u32) -> String {
    format!("case_{}", position + 1)
}
