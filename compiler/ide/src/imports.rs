//! Keeps imports right when files move.

use std::path::{Path, PathBuf};

use dstruct_db::{Db, File, relative_path};
use dstruct_model::Value;
use dstruct_syntax::Edit;

use crate::FileEdits;

/// The edits to make before each file or folder in `moves` goes from its first path to its second.
/// Paths are spelled as the database spells them.
pub fn move_files(db: &dyn Db, workspace: &[File], moves: &[(PathBuf, PathBuf)]) -> Vec<FileEdits> {
    let moved = |path: &Path| {
        let new = moves.iter().find_map(|(old, new)| Some((new, path.strip_prefix(old).ok()?)));
        new.map_or(path.to_owned(), |(new, rest)| new.iter().chain(rest).collect())
    };
    let all = workspace.iter().map(|&file| {
        let edits = file.imports(db).iter().filter(|it| it.is_direct).filter_map(|import| {
            let (from, to) = (file.path(db), import.target.path(db));
            let new = relative_path(&moved(from), &moved(to));
            let quoted = match file.is_xml(db) {
                true => format!("\"{}\"", dstruct_xml::escape(&new, '"')),
                false => Value::String(new.as_str().into()).to_string(),
            };
            (new != relative_path(from, to)).then(|| Edit::replace(import.range, quoted))
        });
        FileEdits { file, edits: edits.collect() }
    });
    all.filter(|file| !file.edits.is_empty()).collect()
}
