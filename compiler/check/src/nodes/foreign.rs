//! `undeclared`, for a node of another release of the engine.

use dstruct_model::Release;
use dstruct_syntax::ast::Ident;
use dstruct_xml::version3::{
    MANUAL_SELECTOR, NEW_NODES, SEQUENCE_STAR, SLEEP, SUBTREE_PLUS, is_removed, renamed_node,
};

use crate::Code;
use crate::finding::Finding;
use crate::wording::Wording;

/// `mentions` are those of one unknown name, and `arguments` those of the first. It is never an
/// error, since a program may register a node of any name.
pub(super) fn check(
    wording: Wording<'_>,
    mentions: &[Ident],
    arguments: &[&str],
) -> Option<Finding> {
    let release = wording.member.root(wording.db).library(wording.db)?.release();
    let name = wording.text(mentions[0]).as_str();
    let about = |predicate: &str| wording.about(Code::Undeclared, mentions[0], predicate);
    match (release, name) {
        (Release::V3_8, SLEEP) if !arguments.contains(&"msec") => None,
        (Release::V3_8, _) if NEW_NODES.contains(&name) => {
            let finding = about("is a node of BehaviorTree.CPP 4, which version 3 lacks");
            Some(in_version_3(wording, finding, mentions))
        }
        (Release::V3_8, _) => {
            let finding = about("has not been a node of BehaviorTree.CPP since 3.6.1");
            Some(wording.suggest(finding, mentions, renamed_node(name)?))
        }
        (Release::V4_8, "TryCatch") => Some(
            about("is a node of BehaviorTree.CPP 4.9, which 4.8 lacks")
                .help("if you register it yourself, declare it"),
        ),
        _ if name == SUBTREE_PLUS || renamed_node(name).is_some() || is_removed(name) => {
            let finding = about("is a node of BehaviorTree.CPP 3, which version 4 lacks");
            Some(in_version_4(wording, finding, mentions))
        }
        _ => None,
    }
}

/// Adds what version 3 has in the node's place.
fn in_version_3(wording: Wording<'_>, finding: Finding, mentions: &[Ident]) -> Finding {
    match wording.text(mentions[0]).as_str() {
        name if renamed_node(SEQUENCE_STAR) == Some(name) => wording
            .suggest(finding, mentions, SEQUENCE_STAR)
            .help("use `SequenceStar`, which starts again from its first child after a halt"),
        "Script" => finding.help("to set a key, use `SetBlackboard`"),
        "Precondition" | "ScriptCondition" => {
            finding.help("to test a key, use `BlackboardCheckInt` or one of its kin")
        }
        SLEEP => {
            finding.help("use `Delay` around `AlwaysSuccess`; if the node is yours, declare it")
        }
        _ => finding.help("if you register it yourself, declare it"),
    }
}

/// Adds what version 4 has in the node's place.
fn in_version_4(wording: Wording<'_>, finding: Finding, mentions: &[Ident]) -> Finding {
    let name = wording.text(mentions[0]).as_str();
    match (name, renamed_node(name)) {
        (SEQUENCE_STAR, Some(new)) => wording
            .suggest(finding, mentions, new)
            .help("use `SequenceWithMemory`, which keeps its place even after a halt"),
        (_, Some(new)) => wording.suggest(finding, mentions, new),
        (SUBTREE_PLUS, _) => finding.help("use `SubTree`, with `_autoremap` for `__autoremap`"),
        (MANUAL_SELECTOR, _) => finding.help("if you register it yourself, declare it"),
        _ => finding.help("use `Precondition`, with a script"),
    }
}
