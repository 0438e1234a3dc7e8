//! `unchecked`: once a file, the nodes of which nothing is known.

use std::collections::BTreeSet;

use dstruct_db::Db;
use dstruct_db::words::{count, list};
use dstruct_syntax::ast::Ident;

use crate::wording::Wording;
use crate::{Code, Diagnostic};

#[derive(Default)]
pub(crate) struct Unchecked<'db> {
    first: Option<(Wording<'db>, Ident)>,
    types: BTreeSet<&'db str>,
    subtrees: BTreeSet<&'db str>,
}

impl<'db> Unchecked<'db> {
    /// Members come in the order of the file.
    pub(super) fn add(&mut self, wording: Wording<'db>, name: Ident, is_subtree: bool) {
        if crate::is_allowed(wording.db, wording.member, Code::Unchecked) {
            return;
        }
        let is_earlier = |(first, other): (Wording<'db>, Ident)| {
            // An editor shows only what is found in the root itself.
            let is_own = |it: Wording<'db>| it.member.file(it.db) == it.member.root(it.db);
            (first.member == wording.member && name.token < other.token)
                || (is_own(wording) && !is_own(first))
        };
        if self.first.is_none_or(is_earlier) {
            self.first = Some((wording, name));
        }
        let names = if is_subtree { &mut self.subtrees } else { &mut self.types };
        names.insert(wording.text(name));
    }

    pub(crate) fn diagnostic(self, db: &dyn Db) -> Option<Diagnostic> {
        let (wording, first) = self.first?;
        let types = match wording.ast().is_xml() {
            true => {
                "describe node types in a `<TreeNodesModel>`, here or in a file given by `--with`, or in a `nodes.dstruct` in this folder or above"
            }
            false => {
                "declare node types, as in `action MoveTo(in goal: Pose)`, or import a `<TreeNodesModel>`"
            }
        };
        let groups = [
            (&self.types, "node type", types),
            (
                &self.subtrees,
                "subtree",
                "give the files that define subtrees with `--with`, which also chooses among several",
            ),
        ];
        let groups = groups.into_iter().filter(|(names, ..)| !names.is_empty());
        let (subjects, remedies): (Vec<_>, Vec<_>) = groups
            .map(|(names, noun, remedy)| {
                let listed = list(names.iter().map(|name| format!("`{name}`")));
                (format!("{} ({listed})", count(names.len(), noun)), remedy)
            })
            .unzip();
        let message = format!("nothing is known of {}", subjects.join(" and "));
        let location = wording.member.location(db, first.span());
        let diagnostic = Diagnostic::new(Code::Unchecked, location, message);
        Some(
            diagnostic
                .note("their ports, keys and ticks are not checked")
                .help(remedies.join("; ")),
        )
    }
}
