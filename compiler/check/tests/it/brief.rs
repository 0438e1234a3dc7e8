//! Diagnostics as text.

use dstruct_check::Diagnostic;
use dstruct_db::Database;

/// "code `marked text`", then each related place likewise.
pub(crate) fn brief(db: &Database, diagnostic: &Diagnostic) -> String {
    let related = diagnostic.related.iter().map(|related| related.location);
    let places = [diagnostic.location].into_iter().chain(related);
    let texts = places.map(|place| format!(" `{}`", &place.file.text(db)[place.range]));
    diagnostic.code.to_string() + &texts.collect::<String>()
}
