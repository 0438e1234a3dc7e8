//! Import and export. Each gives the text of a new document, and writes nothing.

use std::path::{Path, PathBuf};

use dstruct_check::{Diagnostic, Options};
use dstruct_db::{Db, File, FileSystem, declaring_files, nodes_file};
use dstruct_driver::Disk;
use dstruct_ide::line_in_file;
use dstruct_import::{Files, Problem};
use dstruct_syntax::LineIndex;
use tower_lsp::lsp_types::Url;

use crate::snapshot::Snapshot;

pub(crate) struct Converted {
    pub(crate) text: String,
    /// What it could not keep.
    pub(crate) notes: Vec<String>,
}

/// From XML, DOT or JSON: the open buffer, or else the file.
pub(crate) fn import(snapshot: &Snapshot<'_>, uri: &Url) -> Result<Converted, String> {
    let path = snapshot.editor.path(uri);
    if path.extension().is_some_and(|extension| extension == dstruct_driver::EXTENSION) {
        return Err("this is source text already; import reads XML, DOT and JSON".into());
    }
    let library = nodes_file(snapshot.db, &path).and_then(|file| file.library(snapshot.db));
    let declaring = declaring_files(snapshot.db, &path).into_iter();
    let declared_in = declaring.map(|file| file.path(snapshot.db).to_owned()).collect();
    let options = dstruct_import::Options { library, declared_in, ..Default::default() };
    let files = Buffers(snapshot);
    let bytes =
        files.read(&path).map_err(|why| format!("cannot read {}: {why}", path.display()))?;
    let imported =
        dstruct_import::import(&path, bytes, &options, &files).map_err(|it| problem(&it))?;
    Ok(Converted { text: imported.text, notes: imported.notes.iter().map(problem).collect() })
}

/// To BehaviorTree.CPP's XML, as `dstruct compile --emit btcpp` writes it.
pub(crate) fn export(snapshot: &Snapshot<'_>, file: File) -> Result<Converted, String> {
    let db = snapshot.db;
    check(db, file)?;
    let own: Vec<_> = file.definitions(db).collect();
    if own.is_empty() {
        return Err("this file has no definition to export".into());
    }
    let export = dstruct_formats::btcpp::export(db, file, &own);
    let notes: Vec<String> = export.diagnostics.iter().map(|found| worded(db, found)).collect();
    match export.xml {
        Some(text) => Ok(Converted { text, notes }),
        None => Err(notes.join("\n")),
    }
}

/// Fails with the file's first error.
pub(crate) fn check(db: &dyn Db, file: File) -> Result<(), String> {
    let found =
        dstruct_check::diagnostics(db, file, &Options { skip_info: true, ..Options::default() });
    found.iter().find(|found| found.is_error()).map_or(Ok(()), |error| Err(worded(db, error)))
}

fn worded(db: &dyn Db, found: &Diagnostic) -> String {
    format!("{}: {}", line_in_file(db, found.location), found.message)
}

fn problem(Problem { place, message, .. }: &Problem) -> String {
    let line = LineIndex::new(&place.source.text).line_of(place.range.start) + 1;
    let name = place.source.path.file_name().unwrap_or_default().display();
    format!("line {line} of {name}: {message}")
}

/// Reads a file from its open buffer, or else from the disk.
struct Buffers<'a, 'db>(&'a Snapshot<'db>);

impl Files for Buffers<'_, '_> {
    fn identify(&self, path: &Path) -> PathBuf {
        Disk.canonical(path)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        match self.0.editor.documents.get(path) {
            // The editor has decoded it, and this mark overrules any encoding that it declares.
            Some(open) => {
                let text = open.file.text(self.0.db).trim_start_matches('\u{FEFF}');
                Ok(format!("\u{FEFF}{text}").into())
            }
            None => Disk.read_regular(path)?.ok_or_else(|| "it is too large".into()),
        }
    }
}
