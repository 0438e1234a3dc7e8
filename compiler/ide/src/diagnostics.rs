//! What to show in one file.

use dstruct_core::{Db, Diagnostic, File, Options};

use crate::Outcomes;

/// The diagnostics of `file` and of its decided `verify` lines. An error in an imported file shows
/// on the import.
pub fn diagnostics(
    db: &dyn Db,
    file: File,
    options: &Options,
    outcomes: Outcomes<'_>,
) -> Vec<Diagnostic> {
    let mut found = file.diagnostics(db, options);
    found.extend(file.imports_with_errors(db, &found));
    found.retain(|diagnostic| diagnostic.location.file == file);
    found.extend(file.checks(db).iter().filter_map(|check| {
        let outcome = outcomes(check.problem.as_ref()?)?;
        check.diagnostic(db, &outcome)
    }));
    found.sort_by_key(|diagnostic| diagnostic.location.range);
    found
}
