//! Node types, ports, and the declarations of values.

use std::borrow::Cow;
use std::fmt::Write;

use dstruct_model::{Assignment, Domain, Effect, Literal, Name, NodeType, Port, Timing, Variable};
use dstruct_syntax::{quote_atom, quote_name};

/// Writes what comes before the port of this name, such as its documentation.
pub type Docs<'a> = &'a mut dyn FnMut(&str, &mut String);

/// The item that declares `ty`, without a line break. It leaves out what `ty` has from `like`,
/// the library's node that it repeats or ticks as.
pub fn node_type(ty: &NodeType, like: Option<&NodeType>, docs: Docs<'_>, text: &mut String) {
    match ty.timing.filter(|_| ty.timing != like.and_then(|like| like.timing)) {
        Some(Timing::Instant) => *text += "@instant ",
        Some(Timing::Lasting) => *text += "@lasting ",
        None => {}
    }
    if ty.adds_volatility() {
        *text += "@volatile ";
    }
    if ty.arity != like.map_or(ty.category.arity(), |like| like.arity) {
        _ = match ty.arity.max {
            Some(max) if max == ty.arity.min => write!(text, "@children({max}) "),
            Some(max) => write!(text, "@children({}, {max}) ", ty.arity.min),
            None => write!(text, "@children({}, many) ", ty.arity.min),
        };
    }
    let is_required = |port: &&Port| {
        port.is_required
            && !like.and_then(|it| it.port(&port.name)).is_some_and(|it| it.is_required)
    };
    let required = ty.ports.iter().flatten().filter(is_required);
    let required: Vec<_> = required.map(|port| quote_name(&port.name)).collect();
    if !required.is_empty() {
        text.extend(["@required(", &required.join(", "), ") "]);
    }
    text.extend([ty.category.keyword(), " ", &quote_name(&ty.name)]);
    if let Some(list) = &ty.ports {
        ports(list, docs, text);
    }
    if let Some(behavior) = ty.behavior.as_ref().filter(|behavior| behavior.node != ty.name) {
        text.extend([" like ", &quote_name(&behavior.node)]);
    }
}

/// `(in goal: Pose, speed = 0.5)`.
pub fn ports(ports: &[Port], docs: Docs<'_>, text: &mut String) {
    ports_and_variables(ports, &[], docs, text);
}

pub(super) fn ports_and_variables(
    ports: &[Port],
    variables: &[(Name, Variable)],
    docs: Docs<'_>,
    text: &mut String,
) {
    text.push('(');
    for (index, port) in ports.iter().enumerate() {
        *text += if index == 0 { "" } else { ", " };
        docs(&port.name, text);
        text.extend(port.direction.iter().flat_map(|direction| [direction.keyword(), " "]));
        *text += &quote_name(&port.name);
        if let Some(ty) = &port.ty {
            text.extend([": ", &type_name(ty)]);
        }
        if let Some(default) = &port.default {
            _ = write!(text, " = {default}");
        }
    }
    for (index, (name, declared)) in variables.iter().enumerate() {
        text.extend([if index + ports.len() == 0 { "" } else { ", " }, &variable(name, declared)]);
    }
    text.push(')');
}

/// The type of a port, key or variable.
pub fn type_name(ty: &str) -> Cow<'_, str> {
    if Domain::read_range(ty).is_some() { ty.into() } else { quote_name(ty) }
}

/// `var ammo: 0..6 = 6`.
pub fn variable(name: &str, Variable { ty, initial }: &Variable) -> String {
    let initial = initial.as_ref().map(|value| format!(" = {}", value.to_text(quote_atom)));
    format!("var {}: {}{}", quote_name(name), type_name(ty), initial.unwrap_or_default())
}

/// `const FLEE = 30`.
pub fn constant(name: &str, value: &Literal) -> String {
    format!("const {} = {}", quote_name(name), value.to_text(quote_atom))
}

/// `on success ammo := ammo - 1`, as a clause of an action's body.
pub fn effect(Effect { occasion, assignments }: &Effect) -> String {
    format!("on {} {}", occasion.word(), Assignment::list_to_text(assignments, quote_atom))
}
