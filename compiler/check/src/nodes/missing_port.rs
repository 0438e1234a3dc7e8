//! `missing-port`.

use dstruct_db::words::list;
use dstruct_model::{PortRole, is_attribute, nearest};
use rustc_hash::FxHashSet;

use super::effect::Effect;
use super::node_use::NodeUse;
use super::unknown_port::counterpart;
use crate::finding::Finding;
use crate::{Code, Diagnostic};

pub(super) fn check(node: NodeUse<'_>) -> Option<Finding> {
    let NodeUse { call, signature, .. } = node;
    let shares_keys = call.argument("_autoremap").is_some_and(|it| dstruct_xml::is_true(it.text()));
    // Version 3 does not read the model of a subtree.
    let is_exempt = node.is_subtree && (shares_keys || node.wording.is_version_3());
    if signature.required.is_empty() || is_exempt {
        return None;
    }
    // The nodes that watch a key take an empty name for none.
    let is_blank = |port: &str, value: &str| {
        value.is_empty() && call.facts().role(port) == Some(PortRole::KeyToWatch)
    };
    let given = call.args.iter().filter(|it| !is_blank(&it.name, it.value.text()));
    let given: FxHashSet<&str> = given.map(|argument| &*argument.name).collect();
    let missing = signature.required.iter().copied().filter(|port| !given.contains(port));
    let mut missing: Vec<&str> = missing.take(Diagnostic::MAX_RELATED).collect();
    // A misspelt port has `unknown-port`, whose fix supplies it. A subtree takes any name, though.
    let unknown = given.iter().filter(|it| !signature.ports.contains_key(*it) && !is_attribute(it));
    for name in unknown.filter(|_| !node.is_subtree) {
        let meant =
            counterpart(&call.action, name).or_else(|| nearest(name, missing.iter().copied()));
        missing.retain(|&port| Some(port) != meant);
    }
    let add = node.argument(missing.first()?, "…");
    let plural = if missing.len() == 1 { "" } else { "s" };
    let names = list(missing.iter().map(|port| format!("`{port}`")));
    let predicate = format!("needs a value for its port{plural} {names}");
    let is_undeclared = !signature.ports.contains_key(missing[0]);
    Some(match call.behavior() {
        _ if node.is_subtree => node
            .finding(Code::MissingPort, Effect::Refused, predicate)
            .help(format!("add {add}, or give the port a default")),
        Some(model) if is_undeclared => {
            node.finding(Code::MissingPort, Effect::Throws, predicate).help(format!(
                "it ticks as the library's `{model}`, which needs that; declare the port, \
                 with a default if the node has a fixed value"
            ))
        }
        _ => node.finding(Code::MissingPort, Effect::Throws, predicate).help(format!("add {add}")),
    })
}
