//! What the engine does about a mistake, and whether that is sure enough for an error.

use dstruct_db::SymbolKind;
use dstruct_model::Library;
use dstruct_model::exported::WHILE_DO_ELSE;
use dstruct_syntax::ast::Ident;
use dstruct_xml::version3::PARALLEL;

use crate::finding::Finding;
use crate::wording::Wording;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// The tree does not load.
    Refused,
    /// The node throws, at the latest when it is ticked.
    Throws,
    /// The tree may run, but not as it reads.
    Misleads,
}

/// Where the facts about a node come from.
enum Basis {
    /// What the engine itself goes by.
    Certain,
    /// A declaration of the user's, which may be out of date.
    Declaration,
    /// A distribution of Nav2 that the user has not named.
    Guess(Library),
    /// Release 3.8, for a tree that may be written for another.
    Version3,
}

impl Effect {
    /// Makes `finding` an error if this effect on `node` is sure, and says what it rests on.
    pub(super) fn weigh(self, finding: Finding, wording: Wording<'_>, node: Ident) -> Finding {
        let Wording { db, member } = wording;
        let outcome = match self {
            _ if !member.root(db).has_engine(db) => return finding,
            Effect::Refused => "BehaviorTree.CPP refuses to load this",
            Effect::Throws => "this throws an exception in BehaviorTree.CPP",
            Effect::Misleads => return finding,
        };
        match basis(wording, node) {
            Basis::Certain => finding.error_if(true).note(outcome),
            Basis::Declaration => {
                finding.note(format!("if the real node matches its model, {outcome}"))
            }
            Basis::Guess(library) => {
                finding.note(format!("if the node is that of `{}`, {outcome}", library.name()))
            }
            Basis::Version3 => finding.note(format!("in release 3.8, {outcome}")),
        }
    }
}

fn basis(wording: Wording<'_>, node: Ident) -> Basis {
    let Wording { db, member } = wording;
    let Some(symbol) = wording.symbol(node) else { return Basis::Declaration };
    let file = symbol.member.file(db);
    // A subtree's model is the one part of a model that the engine reads.
    let is_own_subtree =
        symbol.kind == SymbolKind::Definition && wording.ast().is_xml() && file == member.file(db);
    match member.root(db).assumed_library(db) {
        _ if !symbol.is_builtin && !is_own_subtree => Basis::Declaration,
        Some(library) if symbol.is_builtin && !file.is_engine_library(db) => Basis::Guess(library),
        _ if wording.is_version_3() && may_be_for_another_release(wording, node) => Basis::Version3,
        _ => Basis::Certain,
    }
}

/// XML that names no library may be older than 3.8. In source text, `use nav2_humble` has long
/// allowed the two nodes that version 4 has in another shape.
fn may_be_for_another_release(wording: Wording<'_>, node: Ident) -> bool {
    let is_reshaped = matches!(wording.text(node).as_str(), PARALLEL | WHILE_DO_ELSE);
    wording.member.root(wording.db).is_library_assumed(wording.db)
        || is_reshaped && !wording.ast().is_xml()
}
