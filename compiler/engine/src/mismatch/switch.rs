//! Whether a Switch picks the same child on every release of the engine.
//!
//! Version 3 compares text, 4.9 compares leading integers, and 4.10 compares their values. So `1.0`
//! takes the case `1` from 4.9 on, and `0.5` takes `0.2` only in 4.9. They agree as long as every
//! value is either a plain integer or does not start as a number. We call any other value *odd*.

use dstruct_model::{PortRole, QueueItem};
use dstruct_tree::blackboard::is_script;
use dstruct_tree::{Instance, InstanceTree};

use crate::port::{Port, case_name};

/// `may_store_odd_numbers` is that function's answer for the tree. A value that the tree does not
/// store itself is left open, and then any child may be picked on every release.
pub(super) fn may_differ(switch: Instance<'_>, may_store_odd_numbers: bool) -> bool {
    let cases = (0..).map(case_name).take(switch.children().count().saturating_sub(1));
    let cases: Vec<String> = cases.collect();
    let port = |name| Port::of(switch, name);
    let may_be_odd = |port: Port<'_>| match port {
        Port::Absent => false,
        Port::Literal(text) => is_odd(text),
        Port::Key(_) => may_store_odd_numbers,
    };
    let may_be_a_number = |port: Port<'_>| match port {
        Port::Absent => false,
        Port::Literal(text) => starts_as_a_number(text),
        Port::Key(_) => true,
    };
    let mut cases = cases.iter().map(|case| port(case)).filter(|&case| may_be_a_number(case));
    cases.any(|case| may_be_odd(case) || may_be_odd(port("variable")))
}

/// Whether a script, a subtree's literal, SetBlackboard or a Loop may put an odd value in a key.
pub(super) fn may_store_odd_numbers(instance_tree: &InstanceTree) -> bool {
    let mut defaults = instance_tree.trees().flat_map(|tree| tree.defaults());
    defaults.any(|(_, value)| is_odd(value.text()))
        || instance_tree.instances().any(|node| {
            let Some(call) = node.call() else { return false };
            call.args.iter().any(|argument| {
                let (port, text) = (argument.name.as_str(), argument.value.text());
                match call.facts().role(port) {
                    _ if is_script(call, port, text) => has_odd_number(text),
                    Some(PortRole::ValueToWrite) => is_odd(text),
                    Some(PortRole::Queue(QueueItem::Double)) => true,
                    Some(PortRole::Queue(QueueItem::String)) => text.split(';').any(is_odd),
                    _ => node.is_subtree() && port != "name" && is_odd(text),
                }
            })
        })
}

/// Outside its strings, a script makes an odd value only with a real, a quotient or `..`.
fn has_odd_number(script: &str) -> bool {
    let is_string = [false, true].into_iter().cycle();
    script.split(['\'', '"']).zip(is_string).any(|(part, is_string)| match is_string {
        true => is_odd(part),
        false => {
            let mut words = part.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            part.contains(['.', '/']) || words.any(is_odd)
        }
    })
}

fn starts_as_a_number(text: &str) -> bool {
    text.trim_start_matches([' ', '+', '-', '.']).starts_with(|first: char| first.is_ascii_digit())
}

fn is_odd(text: &str) -> bool {
    starts_as_a_number(text) && !text.parse::<i32>().is_ok_and(|number| number.to_string() == text)
}
