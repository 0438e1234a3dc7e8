//! The nodes that can tell a key of generated code from one of the engine. There a key has one
//! type and always holds a value; in the engine it may be unset, and is converted when it is read.

use dstruct_machine::literals::{Port, case_name};
use dstruct_model::PortRole;
use dstruct_tree::blackboard::{Form, Keys};
use dstruct_tree::{Instance, Scalar};

/// What generated code does at `node` that the engine may not, with the node as the subject.
pub(super) fn difference(keys: &Keys, node: Instance<'_>) -> Option<&'static str> {
    let is_key = |port| matches!(Port::of(node, port), Port::Key(_));
    let &(_, role) = node.call()?.facts().ports.first()?;
    match role {
        PortRole::KeyToRemove => Some("makes its key zero or empty, where the engine removes it"),
        PortRole::KeyToWrite if is_key("value") => {
            Some("always copies its key, where the engine may fail, throw or lose the value")
        }
        PortRole::KeyToWrite if writes_to_text_of_subtree(keys, node) => {
            Some("stores its value, where the engine empties a key that a subtree's text has made")
        }
        PortRole::Selector if is_key("variable") => {
            let mut cases = (0..node.children().count().saturating_sub(1) as u32).map(case_name);
            cases.any(|case| !is_word(Port::of(node, &case))).then_some(
                "takes an unset key for zero or empty, and does not match `1.0` in a string with `1`",
            )
        }
        _ => None,
    }
}

fn writes_to_text_of_subtree(keys: &Keys, node: Instance<'_>) -> bool {
    let targets = keys.mentions_at(node.id()).iter().filter(|it| it.naming.form == Form::Plain);
    let mut entries = targets.map(|target| &keys[target.entry]);
    entries.any(|entry| {
        let all = keys.scopes().bindings();
        let first = all.partition_point(|binding| Some(binding.subtree) < entry.subtree);
        let mut own = all[first..].iter().take_while(|it| Some(it.subtree) == entry.subtree);
        own.any(|it| it.entry == *entry && it.constant().is_some_and(|value| value.is_text()))
    })
}

/// Whether only the same text matches this case.
fn is_word(case: Port<'_>) -> bool {
    match case {
        Port::Absent => true,
        Port::Literal(text) => !text.is_empty() && Scalar::guess(text).is_text(),
        Port::Key(_) => false,
    }
}
