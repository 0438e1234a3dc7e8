//! Findings that are true of only some of the releases which may run a file.

use dstruct_db::words::library_list;
use dstruct_model::Library;

use crate::Severity;
use crate::diagnostic::DiagnosticAt;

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

    /// Whether [`DiagnosticAt::only_in`] made it a note.
    pub(crate) fn is_release_note(&self) -> bool {
        self.severity == Severity::Info && self.help.as_deref() == Some(HELP)
    }
}
