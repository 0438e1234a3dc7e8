//! Databases of a few files, and their diagnostics as text.

use std::path::Path;

use dstruct_core::{Contents, Database, Diagnostic, File, NoFiles};

/// The first file is the root.
pub(crate) fn open(files: &[(&str, &str)]) -> (Database, File) {
    let mut db = Database::new(NoFiles);
    let opened = files.iter().map(|(name, text)| db.open(Path::new(name), Contents::text(text)));
    let root = opened.collect::<Vec<_>>()[0];
    (db, root)
}

/// "code `marked text`", then each related place likewise.
pub(crate) fn brief(db: &Database, diagnostic: &Diagnostic) -> String {
    let related = diagnostic.related.iter().map(|related| related.location);
    let places = [diagnostic.location].into_iter().chain(related);
    let texts = places.map(|place| format!(" `{}`", &place.file.text(db)[place.range]));
    diagnostic.code.to_string() + &texts.collect::<String>()
}
