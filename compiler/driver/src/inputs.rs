//! From the paths that a user gives to the files that they stand for.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::FileError;

pub const EXTENSION: &str = "dstruct";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// As the user would write it.
    pub path: PathBuf,
    /// Its place under the folder that was given, or else its file name.
    pub relative: PathBuf,
}

/// Whether `path` is `-`.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Each path in turn, with a folder replaced by the source files under it.
pub fn discover(paths: &[impl AsRef<Path>]) -> (Vec<Input>, Vec<FileError>) {
    let (mut inputs, mut errors) = (Vec::new(), Vec::new());
    for given in paths.iter().map(AsRef::as_ref) {
        if is_standard_stream(given) {
            inputs.push(Input { path: given.into(), relative: "stdin".into() });
        } else if given.is_dir() {
            for found in source_files(given) {
                match found {
                    Ok(path) => inputs.push(Input {
                        relative: path.strip_prefix(given).unwrap_or(&path).into(),
                        path: path.strip_prefix(".").unwrap_or(&path).into(),
                    }),
                    Err(error) => errors.push(error),
                }
            }
        } else {
            let relative = given.file_name().unwrap_or_default().into();
            inputs.push(Input { path: given.into(), relative });
        }
    }
    (inputs, errors)
}

/// The `.dstruct` files under `folder`, sorted, leaving out hidden ones and what `.gitignore`
/// lists. Links to files count; links to folders are not followed, so there can be no loop.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, FileError>> {
    let in_repository = dunce::canonicalize(folder)
        .is_ok_and(|real| real.ancestors().any(|above| above.join(".git").exists()));
    let mut walk = WalkBuilder::new(folder);
    // A source archive has `.gitignore` but no `.git`. A user's own rules must not change a build.
    walk.require_git(in_repository).git_global(false).sort_by_file_name(Ord::cmp);
    walk.build().filter_map(move |entry| match entry {
        Ok(entry) => {
            let path = entry.path();
            let is_source = path.extension().is_some_and(|extension| extension == EXTENSION);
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
