//! Node types and ports.

use std::fmt::Write;

use dstruct_model::{NodeType, Port, Timing};
use dstruct_syntax::quote_name;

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
    text.push('(');
    for (index, port) in ports.iter().enumerate() {
        *text += if index == 0 { "" } else { ", " };
        docs(&port.name, text);
        text.extend(port.direction.iter().flat_map(|direction| [direction.keyword(), " "]));
        *text += &quote_name(&port.name);
        if let Some(ty) = &port.ty {
            text.extend([": ", &quote_name(ty)]);
        }
        if let Some(default) = &port.default {
            _ = write!(text, " = {default}");
        }
    }
    text.push(')');
}
