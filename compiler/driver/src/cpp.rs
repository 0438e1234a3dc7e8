//! Hands a project's C++ to its parser.

use std::path::PathBuf;
use std::sync::Arc;

use dstruct_db::{Contents, FileSystem};
use dstruct_model::registry::{Registry, Source};
use rayon::prelude::*;

use crate::Disk;

/// The parser of C++. It is handed in, so that a build script does not depend on it.
pub type CppReader = fn(&[Source]) -> Registry;

/// Reads the files at `paths` on all cores. Their text is the database's, so that places agree.
pub fn read_cpp(paths: &[PathBuf], reader: CppReader) -> Registry {
    let sources = paths.par_iter().filter_map(|path| {
        let text = match Disk.read(path) {
            Contents::Text(text) => text,
            // Old code has comments in Latin-1 and the like.
            Contents::Undecodable(error) => Arc::from(&*error.lossy),
            Contents::TooLarge | Contents::Unreadable(_) => return None,
        };
        Some(Source { path: path.as_path().into(), text })
    });
    reader(&sources.collect::<Vec<_>>())
}
