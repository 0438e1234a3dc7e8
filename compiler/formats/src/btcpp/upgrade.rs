//! Writes the nodes of version 3 as those of version 4, and the other way round.

use std::borrow::Cow;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Argument, Call, Flow, Value};
use dstruct_tree::blackboard::{Reference, remaps_all};
use dstruct_xml::version3::{PARALLEL, SEQUENCE_STAR, is_removed, renamed_node, renamed_ports};

use super::Fault;

/// The call with the name and the ports that it has in version 4.
pub(super) fn call(call: &Call, children: usize) -> Cow<'_, Call> {
    if let Some(name) = renamed_node(&call.action) {
        return Cow::Owned(Call { action: name.into(), ..call.clone() });
    }
    if call.action != PARALLEL {
        return Cow::Borrowed(call);
    }
    let ports = renamed_ports(PARALLEL).iter().copied();
    let mut args = with_ports(call, ports.chain([("threshold", "success_count")]));
    // With the single threshold of the first releases, it failed only once success was out of reach.
    if let Some(threshold) = call.argument("threshold")
        && !args.iter().any(|argument| argument.name == "failure_count")
    {
        let failures = match threshold.text().parse() {
            Ok(needed) if (1..=children).contains(&needed) => (children - needed + 1).to_string(),
            // Version 4 also fails at that point, so all children are a safe bound.
            _ => "-1".into(),
        };
        args.push(Argument { name: "failure_count".into(), value: Value::Number(failures.into()) });
    }
    Cow::Owned(Call { args: args.into(), ..call.clone() })
}

/// The call with the name and the ports that it has in version 3. Source text for Humble may have
/// those of version 4, which get a warning.
pub(super) fn undo(call: &Call) -> Cow<'_, Call> {
    if call.ty.is_none() && renamed_node(SEQUENCE_STAR) == Some(&call.action) {
        return Cow::Owned(Call { action: SEQUENCE_STAR.into(), ..call.clone() });
    }
    match renamed_ports(&call.action) {
        [] => Cow::Borrowed(call),
        ports => {
            let args = with_ports(call, ports.iter().map(|&(old, new)| (new, old))).into();
            Cow::Owned(Call { args, ..call.clone() })
        }
    }
}

/// The call's arguments, with each of these renamed unless its new name is taken.
fn with_ports<'a>(call: &Call, renamed: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<Argument> {
    let mut args = call.args.to_vec();
    for (from, to) in renamed {
        if !args.iter().any(|argument| argument.name == to)
            && let Some(argument) = args.iter_mut().find(|argument| argument.name == from)
        {
            argument.name = to.into();
        }
    }
    args
}

/// How version 4 may tick what [`call`] makes of this call differently.
pub(super) fn difference(call: &Call) -> Option<Fault> {
    let (name, compare) =
        (call.action.as_str(), "`dstruct migrate` shows whether that matters here");
    let (message, help) = match renamed_node(name).filter(|_| name != SEQUENCE_STAR).unwrap_or(name)
    {
        SUBTREE => return subtree_difference(call),
        SEQUENCE_STAR => (
            "`SequenceStar` is written as `SequenceWithMemory`, which differs after a halt".into(),
            "version 3 then starts again from the first child, but version 4 resumes",
        ),
        name @ ("Repeat" | "RetryUntilSuccessful") => (
            format!("in version 4, `{name}` lets its ancestors tick between two runs of its child"),
            compare,
        ),
        PARALLEL => {
            ("in version 4, `Parallel` counts the results of earlier ticks at once".into(), compare)
        }
        "Timeout" => {
            ("in version 4, `Timeout` forgets its deadline when it is halted".into(), compare)
        }
        _ if is_removed(name) => (
            format!("version 4 has no `{name}`"),
            "it is kept as a host node: register one of that name, or use `Precondition`",
        ),
        _ if call.facts().flow == Flow::Switch && literals(call).any(is_number) => (
            format!("in version 4, `{name}` compares numbers by their values, not as text"),
            compare,
        ),
        _ => return None,
    };
    Some(Fault::new(message, help))
}

/// The same for the use of a subtree.
pub(super) fn subtree_difference(call: &Call) -> Option<Fault> {
    literals(call).any(is_number).then(|| {
        Fault::new(
            "from 4.9.1 on, a subtree's number has a type, but in version 3 it is a string".into(),
            "`dstruct check` on the result finds a port of another type",
        )
    })
}

/// What differs for a subtree that shares its keys, in a document that has keys such as `_a`.
pub(super) fn private_keys(subtree: &Call) -> Option<Fault> {
    remaps_all(subtree).then(|| {
        Fault::new(
            "version 3 shares keys that start with `_` with this subtree, but version 4 does not"
                .into(),
            "rename those keys",
        )
    })
}

/// Whether a call names a key that starts with `_`.
pub(super) fn names_a_private_key(call: &Call) -> bool {
    call.args.iter().any(|Argument { name, value }| match Reference::in_port(name, value.text()) {
        Some(reference) => reference.key.starts_with('_'),
        None => name == "output_key" && value.text().starts_with('_'),
    })
}

fn literals(call: &Call) -> impl Iterator<Item = &str> {
    let ports = call.args.iter().filter(|it| !dstruct_model::is_attribute(&it.name));
    ports.map(|argument| argument.value.text())
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}
