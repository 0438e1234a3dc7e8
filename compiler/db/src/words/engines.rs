//! Releases, and where their engines differ from our rules, in words.

use dstruct_engine::mismatch::{Cause, Engine, Mismatch};
use dstruct_model::Library;
use dstruct_syntax::quote_name;

use super::list;

/// Such as "`nav2_jazzy` and `nav2_kilted`", oldest first.
pub fn library_list(libraries: &[Library]) -> String {
    let mut sorted = libraries.to_vec();
    sorted.sort_unstable();
    list(sorted.into_iter().map(|library| format!("`{}`", library.full_name())))
}

/// What the engine does differently, as a clause that can follow "because".
pub fn mismatch_reason(Mismatch { node, engine, cause, .. }: &Mismatch) -> String {
    let engine = match engine {
        Engine::OfVersion3Document => "version 3 of BehaviorTree.CPP",
        Engine::Of(Library::Nav2Humble) => "Humble's BehaviorTree.CPP 3.8",
        Engine::Of(Library::Nav2Jazzy) => "Jazzy's BehaviorTree.CPP 4.9",
        Engine::Of(Library::Nav2Kilted) => "Kilted's BehaviorTree.CPP 4.9",
        Engine::Of(Library::Btcpp3_8) => "BehaviorTree.CPP 3.8",
        Engine::Of(Library::Btcpp4_8) => "BehaviorTree.CPP 4.8",
        Engine::Of(Library::Btcpp4_9) => "BehaviorTree.CPP 4.9",
        Engine::Of(Library::Btcpp | Library::Nav2Lyrical) => "BehaviorTree.CPP 4.10",
    };
    let node = quote_name(node);
    match cause {
        Cause::NeedsVersion4 => format!("{engine} cannot load {node} as it is written"),
        Cause::TicksDifferently => {
            format!("{engine} ticks {node} by rules that dstruct does not have")
        }
        Cause::BareOutput => {
            format!("{engine} takes the plain name on an output port of {node} for a key")
        }
        Cause::Remapping => {
            format!(
                "{engine} links the keys of the subtree {node} by rules that dstruct does not have"
            )
        }
        Cause::SubtreeLiteral => {
            format!("{engine} gives the subtree {node} its numbers as strings")
        }
        Cause::SwitchCases => {
            format!("{engine} may match the cases of {node} differently from 4.10")
        }
        Cause::ReadAtLoad(port) => {
            format!("{node} reads `{port}` only when the tree is loaded, and a key stands there")
        }
        Cause::NegativeRetries => {
            format!("on Humble, {node} takes a negative `number_of_retries` for 4,294,967,295")
        }
    }
}

/// What the user can do to get an answer, in whole sentences.
pub fn mismatch_advice(Mismatch { engine, cause, .. }: &Mismatch) -> String {
    let change = match cause {
        Cause::NeedsVersion4 => "Use only the nodes and attributes of version 3.",
        Cause::TicksDifferently => "Ask about a subtree that does not have this node.",
        Cause::BareOutput => "Write the key in braces.",
        Cause::Remapping | Cause::SubtreeLiteral => "Ask about the subtree on its own.",
        Cause::SwitchCases => "Switch on plain integers, or on words that start with a letter.",
        Cause::ReadAtLoad(_) => "Give the port a literal.",
        Cause::NegativeRetries => "Write the number that is meant.",
    };
    match engine {
        Engine::OfVersion3Document => format!(
            "{change} If version 4 runs this tree, write `BTCPP_format=\"4\"` on its `<root>` instead."
        ),
        Engine::Of(_) => change.into(),
    }
}
