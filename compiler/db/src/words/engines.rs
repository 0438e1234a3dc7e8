//! Releases, and doubts about how they load a tree, in words.

use dstruct_engine::load_doubt::{Cause, LoadDoubt};
use dstruct_model::Library;
use dstruct_syntax::quote_name;

use super::list;

/// Such as "`nav2_jazzy` and `nav2_kilted`", oldest first.
pub fn library_list(libraries: &[Library]) -> String {
    let mut sorted = libraries.to_vec();
    sorted.sort_unstable();
    list(sorted.into_iter().map(|library| format!("`{}`", library.full_name())))
}

/// A clause that can follow "because".
pub fn load_doubt_reason(LoadDoubt { node, library, cause, .. }: &LoadDoubt) -> String {
    let (node, engine) = (quote_name(node), library.release().number());
    match cause {
        Cause::LacksNode => format!("BehaviorTree.CPP {engine} has no node like {node}"),
        Cause::LacksArgument(name) => {
            format!("BehaviorTree.CPP {engine} refuses {} on {node}", quote_name(name))
        }
        Cause::HiddenKey(key) => {
            format!("{node} does not load, since its subtree does not share Nav2's key `{key}`")
        }
        Cause::ReadAtLoad(port) => format!(
            "{node} reads `{port}` only at load, from a key that your program may have set by then"
        ),
    }
}

/// What the user can do to get an answer, in whole sentences.
pub fn load_doubt_advice(LoadDoubt { library, cause, .. }: &LoadDoubt) -> String {
    match cause {
        Cause::LacksNode => {
            "If another release runs this tree, name it. If the node is your own, declare it."
        }
        Cause::LacksArgument(_) => "If another release runs this tree, name it.",
        Cause::HiddenKey(_) if library.is_version_3() => {
            "Share the blackboard with the subtree, or remap each of Nav2's keys."
        }
        Cause::HiddenKey(_) => "`_autoremap=\"true\"` on the subtree shares Nav2's keys.",
        Cause::ReadAtLoad(_) => "Give the port a literal.",
    }
    .into()
}
