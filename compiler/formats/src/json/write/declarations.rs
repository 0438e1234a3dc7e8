//! Writes the declarations that a program needs to run the graph, and that an import needs to
//! restore the file's types. Assumptions and guarantees are left out, since only verification uses
//! them.

use std::io;

use dstruct_model::{Category, Name, Port, Timing, World};

use super::text::Text;

pub(super) fn world(text: &mut Text<'_>, world: &World) -> io::Result<()> {
    if let Some(library) = world.library {
        text.raw(",\n  \"library\": ").string(library.name());
    }
    section(text, "constants", &world.constants, |text, (name, value)| {
        text.raw("{\"name\": ").string(name).raw(", \"value\": ").literal(value);
    })?;
    let keys = world.keys.iter().filter(|(_, key)| !key.is_builtin);
    section(text, "keys", keys, |text, (name, key)| {
        text.raw("{\"name\": ").string(name).optional_type(key.ty.as_deref());
    })?;
    section(text, "variables", &world.variables, |text, (name, variable)| {
        text.variable(name, variable);
    })?;
    section(text, "enums", &world.enums, |text, declared| {
        text.raw("{\"name\": ").string(&declared.name);
        text.raw(", \"values\": ").strings(&declared.values);
    })?;
    let is_own = |name: &Name| world.types.get(name).is_none_or(|ty| !ty.is_builtin);
    let conditions = world.conditions.iter().filter(|name| is_own(name));
    section(text, "conditions", conditions.chain(world.defined.keys()), |text, name| {
        signature(text, world, name);
        text.optional_formula(", \"formula\": ", world.defined.get(name));
    })?;
    let actions = world.actions.iter().filter(|(name, _)| is_own(name));
    section(text, "actions", actions, |text, (name, action)| {
        signature(text, world, name);
        if let Some(model) = &action.model {
            text.raw(", \"returns\": ").list("[]", &model.returns, |text, (label, when)| {
                text.raw("{\"label\": ").string(label.as_str());
                text.raw(", \"when\": ").formula(when.root()).raw("}");
            });
        }
        if let Some(ty) = world.types.get(name).filter(|ty| !ty.effects.is_empty()) {
            text.raw(", \"effects\": ").list("[]", &ty.effects, |text, effect| {
                text.raw("{\"on\": ").string(effect.occasion.word());
                text.assignments(&effect.assignments).raw("}");
            });
        }
    })?;
    let is_listed = |name| world.actions.contains_key(name) || world.conditions.contains(name);
    for (key, category) in [("controls", Category::Control), ("decorators", Category::Decorator)] {
        let types = world.types.values().filter(|ty| ty.category == category && !ty.is_builtin);
        section(text, key, types.filter(|ty| !is_listed(&ty.name)), |text, ty| {
            signature(text, world, &ty.name);
            if ty.arity != category.arity() {
                text.raw(", \"children\": {\"min\": ").number(ty.arity.min as usize);
                ty.arity.max.inspect(|&max| _ = text.raw(", \"max\": ").number(max as usize));
                text.raw("}");
            }
        })?;
    }
    Ok(())
}

/// Writes a list of objects under `key`, unless it is empty. `write` must leave each object open.
fn section<T>(
    text: &mut Text<'_>,
    key: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Text<'_>, T),
) -> io::Result<()> {
    let mut items = items.into_iter().peekable();
    if items.peek().is_none() {
        return Ok(());
    }
    text.raw(",\n  ").string(key).raw(": ").lines("\n  ", items, |text, item| {
        write(text, item);
        text.raw("}");
    })
}

fn signature(text: &mut Text<'_>, world: &World, name: &Name) {
    text.raw("{\"name\": ").string(name);
    let Some(ty) = world.types.get(name) else { return };
    // Most of a library's control nodes have an empty list of ports, and a type that is `like` one
    // inherits it. That list is not written.
    ports(text, ty.ports.as_deref().filter(|ports| ty.behavior.is_none() || !ports.is_empty()));
    let timing = ty.timing.map(|it| if it == Timing::Instant { "instant" } else { "lasting" });
    let like = ty.behavior.as_ref().map(|behavior| &*behavior.node).filter(|like| like != name);
    text.optional_string(", \"timing\": ", timing).optional_string(", \"like\": ", like);
    if ty.adds_volatility() {
        text.raw(", \"volatile\": true");
    }
}

/// Writes `ports`, which the format defines as a list of names. Directions, types and defaults go
/// in `port_details` beside it.
pub(super) fn ports(text: &mut Text<'_>, ports: Option<&[Port]>) {
    let Some(ports) = ports else { return };
    text.raw(", \"ports\": ").strings(ports.iter().map(|port| &port.name));
    let is_bare = |port: &Port| *port == Port { name: port.name.clone(), ..Port::default() };
    if ports.iter().all(is_bare) {
        return;
    }
    text.raw(", \"port_details\": ").list("[]", ports, |text, port| {
        text.raw("{\"name\": ").string(&port.name);
        text.optional_string(", \"direction\": ", port.direction.map(|it| it.keyword()));
        text.optional_type(port.ty.as_deref());
        port.default.as_ref().inspect(|value| _ = text.raw(", \"default\": ").value(value));
        text.raw(if port.is_required { ", \"required\": true}" } else { "}" });
    });
}
