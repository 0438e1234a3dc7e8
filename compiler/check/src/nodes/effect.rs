//! What the engine does about a mistake, and whether that is sure enough for an error.

use dstruct_db::SymbolKind;
use dstruct_model::Library;
use dstruct_syntax::ast::Ident;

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
    /// The libraries describe version 4, and version 3 tests less.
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
            Basis::Version3 => finding.note(format!("from version 4 on, {outcome}")),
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
        _ if wording.is_version_3() => Basis::Version3,
        Some(library) if symbol.is_builtin && !file.is_engine_library(db) => Basis::Guess(library),
        _ => Basis::Certain,
    }
}
