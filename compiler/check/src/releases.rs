//! Findings that are true of only some of the releases which may run a file.

use dstruct_db::words::library_list;
use dstruct_model::Library;
use rustc_hash::FxHashMap;

use crate::diagnostic::DiagnosticAt;
use crate::{Diagnostic, Severity};

/// It marks these notes, too.
const HELP: &str = "name your release with `--use`, or with `use` in nodes.dstruct";

impl<L, E> DiagnosticAt<L, E> {
    /// Keeps a finding that is true in all the `possible` libraries, and drops one that is true in
    /// none. Any other becomes a note that makes the general `claim`, so that all of a kind can merge.
    pub(crate) fn only_in(
        self,
        possible: &[Library],
        is_true_in: impl Fn(Library) -> bool,
        claim: &str,
    ) -> Option<Self> {
        let (affected, spared): (Vec<_>, Vec<_>) = possible.iter().partition(|&&it| is_true_in(it));
        match (&affected[..], &spared[..]) {
            (_, []) => Some(self),
            ([], _) => None,
            _ => Some(DiagnosticAt {
                severity: Severity::Info,
                message: format!(
                    "{claim} in {}, but not in {}",
                    library_list(&affected),
                    library_list(&spared)
                ),
                label: Some(self.message),
                related: Vec::new(),
                note: [self.note, self.help]
                    .into_iter()
                    .flatten()
                    .reduce(|note, help| note + "\n" + &help),
                help: Some(HELP.into()),
                ..self
            }),
        }
    }
}

/// Leaves one of each such note in a file, with the places of the others.
pub(crate) fn merge_notes(all: &mut Vec<Diagnostic>) {
    let mut first = FxHashMap::default();
    for found in std::mem::take(all) {
        if found.help.as_deref() != Some(HELP) || found.severity != Severity::Info {
            all.push(found);
            continue;
        }
        let key = (found.location.file, found.code, found.message.clone());
        let index = *first.entry(key).or_insert(all.len());
        match all.get_mut(index) {
            None => all.push(found),
            Some(note) if note.location == found.location => {}
            Some(note) if note.related.len() < Diagnostic::MAX_RELATED => {
                let message = found.label.unwrap_or_default();
                note.related.push(crate::Related { location: found.location, message });
            }
            Some(_) => {}
        }
    }
}
