//! Rewrites a version 3 document as version 4.

use std::sync::Arc;

use dstruct_core::Code;
use dstruct_model::{Name, deep};

use super::{is_script, is_true};
use crate::problem::{Notes, Place, Source};
use crate::xml::Element;

/// Version 4 only warns of a missing version, so what a document uses counts too.
pub(super) fn is_version_3(root: &Element) -> bool {
    match root.attributes.get("BTCPP_format") {
        Some(version) => version.trim().starts_with('3'),
        None => !uses_version_4(root),
    }
}

fn uses_version_4(element: &Element) -> bool {
    element.attributes.names().any(|name| is_script(name) || name == "_autoremap")
        || deep(|| element.children.iter().any(uses_version_4))
}

/// Upgrades one node that is in the compact form.
pub(super) fn upgrade(node: &mut Element, source: &Arc<Source>, notes: &mut Notes) {
    let place = Place::new(source, node.range);
    match node.tag.as_str() {
        "SequenceStar" => node.tag = "SequenceWithMemory".into(),
        "RetryUntilSuccesful" => node.tag = "RetryUntilSuccessful".into(),
        "Parallel" => {
            rename(node, "threshold", "success_count");
            rename(node, "success_threshold", "success_count");
            rename(node, "failure_threshold", "failure_count");
        }
        "SubTreePlus" => {
            node.tag = "SubTree".into();
            rename(node, "__autoremap", "_autoremap");
        }
        "SubTree" => {
            let is_shared =
                node.attributes.get("__shared_blackboard").is_some_and(|value| is_true(value));
            rename(node, "__shared_blackboard", "_autoremap");
            let is_port = |name: &Name| !matches!(name.as_str(), "ID" | "name" | "_autoremap");
            for (port, key) in node.attributes.0.iter_mut().filter(|(name, _)| is_port(name)) {
                if !(key.is_empty() || key.starts_with('{') && key.ends_with('}')) {
                    *key = format!("{{{key}}}").into();
                }
                if is_shared {
                    notes.each("shared remapping", || {
                        let message = format!("version 3 ignores `{port}` on a shared blackboard, but version 4 remaps it");
                        place.clone().problem(Code::NotKept, message).help("remove the argument to keep the old behaviour")
                    });
                }
            }
        }
        tag if tag.starts_with("BlackboardCheck") || tag == "ManualSelector" => {
            notes.once("dropped from version 4", || {
                let problem = place.problem(Code::NotKept, format!("version 4 has no `{tag}`"));
                problem.help(
                    "it is kept as a host node: register one of that name, or use `Precondition`",
                )
            });
        }
        _ => {}
    }
}

fn rename(node: &mut Element, old: &str, new: &str) {
    if node.attributes.get(new).is_none()
        && let Some((name, _)) = node.attributes.0.iter_mut().find(|(name, _)| name == old)
    {
        *name = new.into();
    }
}
