//! A second reading of the user's files, with another library.

use std::path::PathBuf;

use dstruct_db::{Contents, Db, File};
use dstruct_driver::Workspace;
use dstruct_model::Library;
use dstruct_refactor::use_library;
use dstruct_syntax::apply_edits;

/// A workspace like `original`, with these `texts` in it, and their files. They are read with
/// `library`, whatever a `use` line says.
pub(crate) fn read_with(
    original: &Workspace,
    library: Library,
    texts: &[(PathBuf, Contents)],
) -> (Workspace, Vec<File>) {
    let (mut workspace, db) = (original.fresh(), &original.db);
    let with = db.xml_setup().with(db).iter();
    let with = with.map(|&it| workspace.load_contents(original.path(it), it.contents(db).clone()));
    let with = with.collect();
    workspace.db.read_xml_with(vec![library], with);
    // All are opened first, so that none is seen as it is on the disk.
    for (path, contents) in texts {
        workspace.db.open(path, contents.clone());
    }
    let load =
        |(path, contents): &(PathBuf, Contents)| workspace.load_contents(path, contents.clone());
    let files = Vec::from_iter(texts.iter().map(load));
    for (file, text) in naming_another(&workspace.db, &files, library) {
        workspace.db.set_contents(file, Contents::text(&text));
    }
    (workspace, files)
}

/// The files behind `roots` that name another library, each with the text that names `library`.
pub(crate) fn naming_another(db: &dyn Db, roots: &[File], library: Library) -> Vec<(File, String)> {
    let mut found: Vec<(File, String)> = Vec::new();
    for &file in roots.iter().flat_map(|root| root.closure(db)) {
        let edits = use_library(db, file, library);
        if !edits.is_empty() && found.iter().all(|(other, _)| *other != file) {
            found.push((file, apply_edits(file.text(db), &edits)));
        }
    }
    found
}
