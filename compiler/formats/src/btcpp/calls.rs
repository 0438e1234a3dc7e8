//! Whether the engine can take a node, and with which attributes.

use dstruct_db::NodeTypes;
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Argument, Arity, Call, Category, NodeKind};

use super::Fault;
use super::engine::{check_name, check_port, is_xml};
use super::model::Kind;

pub(super) fn kind(call: &Call, children: usize) -> Kind {
    match (call.kind, call.ty.as_ref().map(|ty| ty.category), children) {
        (NodeKind::Condition, ..) => Kind::Condition,
        (_, Some(category @ (Category::Control | Category::Decorator)), _) => Kind::of(category),
        (.., 0) => Kind::Action,
        (.., 1) => Kind::Decorator,
        _ => Kind::Control,
    }
}

/// The XML attributes of a call: `name` unless the call has an argument of that name, then `ID`,
/// and then the other arguments as they were spelled.
pub(super) fn attributes<'a>(
    call: &'a Call,
    name: Option<&'a str>,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let name = name.filter(|name| *name != call.action && !has_argument(call, "name"));
    let args = call.args.iter().map(attribute);
    let (id, others) = (args.clone().filter(|it| it.0 == "ID"), args.filter(|it| it.0 != "ID"));
    name.map(|name| ("name", name)).into_iter().chain(id).chain(others)
}

pub(super) fn attribute(argument: &Argument) -> (&str, &str) {
    (&argument.name, argument.value.text())
}

/// Checks that the engine would accept a call. `instance` is the name that a `node` declaration
/// gives it.
pub(super) fn check(
    engine: &NodeTypes,
    call: &Call,
    children: usize,
    instance: Option<&str>,
) -> Result<(), Fault> {
    check_name(&call.action, "a node")?;
    if call.action != SUBTREE || children > 0 {
        return check_arguments(call, instance)
            .and_then(|()| check_builtin(engine, call, children));
    } else if has_argument(call, "ID") {
        return check_attributes(call, instance);
    }
    let help = "write `SubTree { Name }`, or `SubTree(ID = \"Name\")` if it is defined elsewhere";
    Err(Fault::new("this `SubTree` names no tree".into(), help))
}

pub(super) fn check_arguments(call: &Call, instance: Option<&str>) -> Result<(), Fault> {
    check_attributes(call, instance)?;
    if !has_argument(call, "ID") {
        return Ok(());
    }
    let name = &call.action;
    let message = format!("`{name}` cannot have a port `ID`: BehaviorTree.CPP reserves it");
    Err(Fault::new(message, "rename the port"))
}

fn check_attributes(call: &Call, instance: Option<&str>) -> Result<(), Fault> {
    attributes(call, instance)
        .try_for_each(|(port, text)| check_port(port).and(check_text(port, text)))
}

/// Checks a condition that a formula uses.
pub(super) fn check_atom(engine: &NodeTypes, name: &str) -> Result<(), Fault> {
    check(engine, &Call::new(name, NodeKind::Condition), 0, None)
}

/// Gives a caveat if only some releases of the engine take the name.
pub(super) fn check_tree(engine: &NodeTypes, name: &str) -> Result<Option<Fault>, Fault> {
    if name == SUBTREE || engine.get(name).is_some() {
        let message =
            format!("`{name}` cannot name a tree: BehaviorTree.CPP has a node of that name");
        return Err(Fault::new(message, "rename it"));
    }
    let is_text = name.chars().all(|c| is_xml(c) && !c.is_control());
    let character = match dstruct_xml::forbidden_character(name).filter(|_| is_text) {
        None => return check_name(name, "a tree").map(|()| None),
        Some(' ') => "space".into(),
        Some(c) => format!("`{c}`"),
    };
    let message = format!("BehaviorTree.CPP 4.8.4 and later refuse the {character} in `{name}`");
    Ok(Some(Fault::new(
        message,
        "rename the tree, or write `@allow(engine-refuses)` for an earlier release",
    )))
}

fn check_builtin(engine: &NodeTypes, call: &Call, children: usize) -> Result<(), Fault> {
    let name = &call.action;
    if name != SUBTREE && engine.get(name).is_none() {
        return Ok(());
    }
    let facts = dstruct_engine::facts_of(name);
    let Arity { min, max } = facts.children;
    let needs = match (min, max, facts.ports.first()) {
        // The port tells a use of this leaf from an action that only shares its name.
        (_, Some(0), Some((port, _))) if !has_argument(call, port) => format!("the port `{port}`"),
        _ if facts.children.admits(children) => return Ok(()),
        (_, Some(0), _) => "no children".into(),
        (_, Some(1), _) => "one child".into(),
        (1, ..) => "children".into(),
        (_, None, _) => format!("at least {min} children"),
        (_, Some(max), _) if min == max => format!("{min} children"),
        (_, Some(max), _) => format!("{min} or {max} children"),
    };
    let message = format!("BehaviorTree.CPP has its own `{name}`, which takes {needs}");
    Err(Fault::new(message, "if you mean another node, rename it"))
}

fn check_text(port: &str, text: &str) -> Result<(), Fault> {
    let Some(c) = text.chars().find(|&c| !is_xml(c)) else { return Ok(()) };
    let message = format!("`{port}` holds U+{:04X}, which XML cannot", u32::from(c));
    Err(Fault::new(message, "remove that character"))
}

fn has_argument(call: &Call, name: &str) -> bool {
    call.args.iter().any(|argument| argument.name == name)
}
