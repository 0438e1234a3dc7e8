//! From the paths that a user gives to the files that they stand for.

use std::path::{Path, PathBuf};

use dstruct_syntax::decode;
use dstruct_xml::{declared_encoding, is_tree_document};

use crate::walk::{has_document_name, walk};
use crate::{Disk, FileError, is_standard_stream};

pub const EXTENSION: &str = "dstruct";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The path as the user would write it.
    pub path: PathBuf,
    /// Its place under the folder that was given, or else its file name.
    pub relative: PathBuf,
    /// The folder that was given, if it was found in one.
    pub folder: Option<PathBuf>,
}

/// What counts as an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Search {
    /// The `.dstruct` files in folders, and any file that is named.
    #[default]
    Source,
    /// Those, and BehaviorTree.CPP's XML in folders.
    XmlInFolders,
    /// The same, but other XML is skipped even if it is named, as a commit hook needs.
    SourceAndXml,
}

/// Each path in turn, with a folder replaced by the source files under it.
pub fn discover(paths: &[impl AsRef<Path>]) -> (Vec<Input>, Vec<FileError>) {
    discover_with(paths, Search::Source)
}

/// Like [`discover`], with a choice of what counts.
pub fn discover_with(paths: &[impl AsRef<Path>], search: Search) -> (Vec<Input>, Vec<FileError>) {
    let (mut inputs, mut errors) = (Vec::new(), Vec::new());
    for given in paths.iter().map(AsRef::as_ref) {
        if is_standard_stream(given) {
            inputs.push(Input { path: given.into(), relative: "stdin".into(), folder: None });
        } else if given.is_dir() {
            for found in search_folder(given, search) {
                match found {
                    Ok(path) => inputs.push(Input {
                        relative: path.strip_prefix(given).unwrap_or(&path).into(),
                        path: path.strip_prefix(".").unwrap_or(&path).into(),
                        folder: Some(given.into()),
                    }),
                    Err(error) => errors.push(error),
                }
            }
        } else if search != Search::SourceAndXml || !is_other_xml(given) {
            let relative = given.file_name().unwrap_or_default().into();
            inputs.push(Input { path: given.into(), relative, folder: None });
        }
    }
    (inputs, errors)
}

/// The `.dstruct` files under `folder`, sorted, leaving out hidden ones and what `.gitignore`
/// lists. Links to files count; links to folders are not followed, so there can be no loop.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, FileError>> {
    search_folder(folder, Search::Source)
}

/// Like [`source_files`], with a choice of what counts.
pub fn search_folder(
    folder: &Path,
    search: Search,
) -> impl Iterator<Item = Result<PathBuf, FileError>> {
    walk(folder).build().filter_map(move |entry| match entry {
        Ok(entry) => {
            let path = entry.path();
            let is_source = path.extension().is_some_and(|extension| extension == EXTENSION)
                || search != Search::Source && has_document_name(path) && !is_other_xml(path);
            // An editor's lock file may be a link to nothing, but it is hidden too.
            (is_source && !path.is_dir()).then(|| Ok(entry.into_path()))
        }
        Err(error) => {
            let path = match &error {
                ignore::Error::WithPath { path, .. } => path,
                _ => folder,
            };
            let cause = std::iter::successors(
                error.io_error().map(|error| error as &dyn std::error::Error),
                |error| error.source(),
            );
            let cause = cause.filter_map(|error| error.downcast_ref()).last();
            cause.map(|cause| Err(FileError::read(path, cause)))
        }
    })
}

/// Whether `path` is XML that is not meant for BehaviorTree.CPP. A file that cannot be read may be
/// a tree, so the answer for it is no.
fn is_other_xml(path: &Path) -> bool {
    if !has_document_name(path) {
        return false;
    }
    let Ok(Some(bytes)) = Disk.read_regular(path) else { return false };
    let text = decode(&bytes, declared_encoding(&bytes));
    // Tags are ASCII, so they can still be found once everything unreadable is left out.
    let text = text.unwrap_or_else(|error| error.lossy.replace('\u{FFFD}', "").into());
    !(dstruct_db::is_xml(path, &text) && is_tree_document(&text))
}
