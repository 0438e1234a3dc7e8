//! Finds a file's project, and the files of a project.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use dstruct_db::{Listing, MANIFEST};
use dstruct_model::registry::CPP_EXTENSIONS;

use crate::walk::{has_document_name, is_repository, walk};

/// A folder with more files than this is no project, but a home folder or the like.
const MAX_ENTRIES: usize = 100_000;

/// The nearest folder above `path` that has `.git`.
pub(crate) fn repository_of(path: &Path) -> Option<PathBuf> {
    path.ancestors().skip(1).find(|folder| is_repository(folder)).map(Path::to_owned)
}

/// Leaves out what a search of the folder does. A repository in it is a project of its own, unless
/// it is a submodule.
pub(crate) fn list(folder: &Path) -> Listing {
    let mut walk = walk(folder);
    if !is_repository(folder) {
        walk.filter_entry(|entry| {
            !entry.file_type().is_some_and(|it| it.is_dir()) || !is_repository(entry.path())
        });
    }
    let mut listing = Listing { is_complete: true, ..Listing::default() };
    for (count, entry) in walk.build().enumerate() {
        if count == MAX_ENTRIES {
            // Half of the C++ could contradict a tree that the other half agrees with.
            return Listing { cpp: Vec::new(), is_complete: false, ..listing };
        }
        let Ok(entry) = entry else { continue };
        let path = entry.path();
        let list = match path.extension().and_then(OsStr::to_str) {
            _ if entry.file_type().is_some_and(|it| it.is_dir()) => continue,
            _ if path.ends_with(MANIFEST) => &mut listing.manifests,
            _ if has_document_name(path) => &mut listing.documents,
            Some(extension) if CPP_EXTENSIONS.contains(&extension) => &mut listing.cpp,
            _ => continue,
        };
        list.push(entry.into_path());
    }
    let Listing { cpp, documents, .. } = &mut listing;
    cpp.retain(|path| serves_trees(path, folder, documents));
    listing
}

/// Tests register mock nodes and set keys that the program does not. So C++ in a folder of tests
/// counts only if that folder may have trees too.
fn serves_trees(cpp: &Path, project: &Path, documents: &[PathBuf]) -> bool {
    let mut folders = cpp.ancestors().skip(1).take_while(|folder| *folder != project);
    let tests = folders.find(|folder| folder.ends_with("test") || folder.ends_with("tests"));
    tests.is_none_or(|tests| {
        let next = documents.partition_point(|document| document.as_path() < tests);
        documents.get(next).is_some_and(|document| document.starts_with(tests))
    })
}
