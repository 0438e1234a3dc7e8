//! Whether the engine can take a node, and with which attributes.

use dstruct_model::{Call, Label, Node, NodeKind, Structure, Value};

use super::Fault;
use super::engine::{SUBTREE, builtin, check_name, check_port, is_xml};
use super::model::Kind;

pub(super) fn kind(call: &Call) -> Kind {
    match (call.kind, call.children.len()) {
        (NodeKind::Condition, _) => Kind::Condition,
        (_, 0) => Kind::Action,
        (_, 1) => Kind::Decorator,
        _ => Kind::Control,
    }
}

/// The arguments as they were spelled, after `name` unless they have one of their own.
pub(super) fn attributes<'a>(
    call: &'a Call,
    name: Option<&'a str>,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let name = name.filter(|name| *name != call.action && !has_argument(call, "name"));
    let args = call.args.iter().map(|argument| {
        let text = match &argument.value {
            Value::String(text) | Value::Number(text) => text.as_str(),
            Value::Bool(true) => "true",
            Value::Bool(false) => "false",
        };
        (argument.name.as_str(), text)
    });
    name.map(|name| ("name", name)).into_iter().chain(args)
}

/// The first node that returns something other than success and failure.
pub(super) fn check_labels(structure: &Structure) -> Result<(), (usize, Fault)> {
    let refuse = |node: usize, what: String, help| {
        let title = structure.node(node).title();
        let message =
            format!("`{title}` {what}, but BehaviorTree.CPP knows only success and failure");
        Err((node, Fault::new(message, help)))
    };
    if let Some(node) = structure.nodes().iter().position(|node| node.guard.is_some()) {
        let what =
            format!("is in a rule, which returns `{}` while its guard is false", Label::DEFAULT);
        return refuse(
            node,
            what,
            "write the rules as `if [guard] then … else …`, or leave them out with `--only`",
        );
    }
    match structure.graph().arcs().find(|(_, label, _)| !label.is_boolean()) {
        None => Ok(()),
        Some((node, label, _)) => {
            let help =
                "test for that case with a condition, or leave this definition out with `--only`";
            refuse(node, format!("has an arc labelled `{label}`"), help)
        }
    }
}

pub(super) fn check_instance_name(node: &Node) -> Result<(), Fault> {
    node.name.as_deref().map_or(Ok(()), |name| check_text("name", name))
}

pub(super) fn check(call: &Call) -> Result<(), Fault> {
    let name = &call.action;
    check_name(name, "a node")?;
    for (port, text) in attributes(call, None) {
        check_port(port)?;
        check_text(port, text)?;
    }
    let is_defined_elsewhere = name == SUBTREE && call.children.is_empty();
    if is_defined_elsewhere && !has_argument(call, "ID") {
        let help =
            "write `SubTree { Name }`, or `SubTree(ID = \"Name\")` if it is defined elsewhere";
        return Err(Fault::new("this `SubTree` names no tree".into(), help));
    } else if !is_defined_elsewhere && has_argument(call, "ID") {
        let message = format!("`{name}` cannot have a port `ID`: BehaviorTree.CPP reserves it");
        return Err(Fault::new(message, "rename the port"));
    }
    check_builtin(call)
}

/// Checks a condition that a formula uses.
pub(super) fn check_atom(name: &str) -> Result<(), Fault> {
    check(&Call::new(name, NodeKind::Condition))
}

pub(super) fn check_tree(name: &str) -> Result<(), Fault> {
    check_name(name, "a tree")?;
    if builtin(name).is_none() {
        return Ok(());
    }
    let message = format!("`{name}` cannot name a tree: BehaviorTree.CPP has a node of that name");
    Err(Fault::new(message, "rename it"))
}

fn check_builtin(call: &Call) -> Result<(), Fault> {
    let name = &call.action;
    let Some(builtin) = builtin(name) else { return Ok(()) };
    let needs = match (*builtin.children.start(), *builtin.children.end(), builtin.port) {
        (_, _, Some(port)) if !has_argument(call, port) => format!("the port `{port}`"),
        _ if builtin.children.contains(&call.children.len()) => return Ok(()),
        (_, 0, _) => "no children".into(),
        (_, 1, _) => "one child".into(),
        (1, _, _) => "children".into(),
        (least, most, _) if least == most => format!("{least} children"),
        (least, most, _) => format!("{least} or {most} children"),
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
