//! What to show in one file.

use dstruct_check::{Diagnostic, Options};
use dstruct_db::{Db, File};

use crate::Outcomes;

/// The diagnostics of `file` and of its decided `verify` lines. An error in an imported file shows
/// on the import. Until the project's C++ is read, there are none that it could take back.
pub fn diagnostics(
    db: &dyn Db,
    file: File,
    options: &Options,
    outcomes: Outcomes<'_>,
) -> Vec<Diagnostic> {
    let mut found = dstruct_check::diagnostics(db, file, options);
    if file.awaits_cpp(db) {
        found.retain(|diagnostic| diagnostic.code.is_independent_of_cpp());
    }
    found.extend(dstruct_check::imports_with_errors(db, file, &found));
    found.retain(|diagnostic| diagnostic.location.file == file);
    found.extend(dstruct_report::verify::checks(db, file).iter().filter_map(|check| {
        let outcome = outcomes(check.problem.as_ref()?)?;
        check.diagnostic(db, &outcome)
    }));
    found.sort_by_key(|diagnostic| diagnostic.location.range);
    found
}
