//! What the engine's nodes make of their ports' values, whether literal or from a key.

use dstruct_model::{PortRole, Value};
use dstruct_tree::blackboard::Reference;
use dstruct_tree::{Instance, Scalar, Type};

use crate::Status;

/// What an argument, or else the port's default, says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port<'a> {
    Absent,
    Literal(&'a str),
    Key(&'a str),
}

impl<'a> Port<'a> {
    pub fn of(instance: Instance<'a>, name: &'a str) -> Port<'a> {
        let Some(call) = instance.call() else { return Port::Absent };
        let default = || call.ty.as_ref()?.port(name)?.default.as_ref();
        let Some(text) = call.argument(name).or_else(default).map(Value::text) else {
            return Port::Absent;
        };
        Reference::in_port(name, text).map_or(Port::Literal(text), |found| Port::Key(found.key))
    }
}

/// A number of children out of `count`, where -1 is all of them.
pub fn threshold(port: &str, value: i32, count: u32) -> Result<u32, String> {
    match u32::try_from(value) {
        Ok(value) if value > count => {
            Err(format!("has a `{port}` of {value}, above its number of children"))
        }
        Ok(value) => Ok(value),
        Err(_) => Ok((count + 1).saturating_add_signed(value)),
    }
}

pub fn status(port: &str, name: &str) -> Result<Status, String> {
    match name {
        "RUNNING" => Ok(Status::RUNNING),
        "SUCCESS" => Ok(Status::SUCCESS),
        "FAILURE" => Ok(Status::FAILURE),
        "SKIPPED" => Ok(Status::SKIPPED),
        _ => Err(format!("cannot return `{name}`, which its `{port}` holds")),
    }
}

/// The port of a Switch that leads to the child at `position`.
pub fn case_name(position: u32) -> String {
    format!("case_{}", position + 1)
}

/// Whether two values are equal as text or as numbers.
pub fn same_case(left: &str, right: &str) -> bool {
    let number = |text| Some(Scalar::guess(text)).filter(|value| !value.is_text())?.to_real();
    let is_close = |(left, right): (f64, f64)| (left - right).abs() <= f32::EPSILON.into();
    left == right || number(left).zip(number(right)).is_some_and(is_close)
}

/// The items that one of the Loop decorators finds in `text`.
pub fn queue(instance: Instance<'_>, text: &str) -> Result<Vec<Scalar>, String> {
    let ty = match instance.call().and_then(|call| call.facts().role("queue")) {
        Some(PortRole::Queue(item)) => item.into(),
        _ => Type::String,
    };
    let item = |item| ty.parse(item).ok_or_else(|| format!("cannot read `{item}` in its `queue`"));
    text.split_terminator(';').map(item).collect()
}
