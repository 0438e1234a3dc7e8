//! How a folder is searched, and which names suggest trees.

use std::path::Path;

use ignore::WalkBuilder;

/// Besides `xml`. Other tools use the last two for files that are no XML.
pub const DOCUMENT_EXTENSIONS: [&str; 3] = ["btproj", "bt", "tree"];

/// In the order of names, leaving out hidden files and what `.gitignore` lists.
pub(crate) fn walk(folder: &Path) -> WalkBuilder {
    let in_repository =
        dunce::canonicalize(folder).is_ok_and(|real| real.ancestors().any(is_repository));
    let mut walk = WalkBuilder::new(folder);
    // A source archive has `.gitignore` but no `.git`. A user's own rules must not change a build.
    walk.require_git(in_repository).git_global(false).sort_by_file_name(Ord::cmp);
    walk
}

pub(crate) fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// Whether a file of this name may hold trees or models.
pub fn has_document_name(path: &Path) -> bool {
    is_named_xml(path)
        || path.extension().is_some_and(|it| DOCUMENT_EXTENSIONS.iter().any(|known| it == *known))
}

pub fn is_named_xml(path: &Path) -> bool {
    dstruct_db::is_xml(path, "")
}
