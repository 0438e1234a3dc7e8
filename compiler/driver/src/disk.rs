//! Reading source files.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fs, path};

use dstruct_db::{Contents, FileSystem, Listing, normalize_path};
use dstruct_syntax::MAX_FILE_BYTES;

use crate::error::reason;
use crate::project;

/// The real file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl FileSystem for Disk {
    /// Resolves links in the part of `path` that exists, so a file keeps its name when it appears.
    fn canonical(&self, path: &Path) -> PathBuf {
        let path = path::absolute(path).unwrap_or_else(|_| path.into());
        let resolved = path.ancestors().find_map(|existing| {
            let mut real = dunce::canonicalize(existing).ok()?;
            real.extend(path.strip_prefix(existing).ok()?);
            Some(real)
        });
        normalize_path(&resolved.unwrap_or(path))
    }

    fn read(&self, path: &Path) -> Contents {
        contents(self.read_regular(path))
    }

    fn repository_of(&self, path: &Path) -> Option<PathBuf> {
        project::repository_of(path)
    }

    fn list(&self, folder: &Path) -> Listing {
        project::list(folder)
    }
}

impl Disk {
    /// Like [`read_bytes`], for a path that a file names. Fails with the reason.
    pub fn read_regular(self, path: &Path) -> Result<Option<Vec<u8>>, String> {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err("it is a folder".into()),
            // A pipe or a device might never end.
            Ok(found) if !found.is_file() => Err("it is not a file".into()),
            _ => read_bytes(path).map_err(|error| reason(&error)),
        }
    }
}

pub(crate) fn read_contents(path: &Path) -> Contents {
    contents(read_bytes(path).map_err(|error| reason(&error)))
}

fn contents(read: Result<Option<Vec<u8>>, String>) -> Contents {
    match read {
        Ok(Some(bytes)) => Contents::decode(bytes),
        Ok(None) => Contents::TooLarge,
        Err(reason) => Contents::Unreadable(reason),
    }
}

/// A file, a pipe, or standard input for `-`. `None` if it is larger than [`MAX_FILE_BYTES`].
pub fn read_bytes(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let limit = MAX_FILE_BYTES as u64;
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        io::stdin().take(limit + 1).read_to_end(&mut bytes)?;
    } else {
        let file = fs::File::open(path)?;
        match file.metadata()?.len() {
            length if length > limit => return Ok(None),
            length => bytes.reserve_exact(length as usize + 1),
        }
        file.take(limit + 1).read_to_end(&mut bytes)?;
    }
    Ok((bytes.len() <= MAX_FILE_BYTES).then_some(bytes))
}

/// Whether `path` is `-`.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}
