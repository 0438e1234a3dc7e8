//! The files that a command has read, and so must not write over.

use std::io::{self, Write};
use std::path::Path;

use dstruct_db::FileSystem;
use rustc_hash::FxHashSet;

use self::identity::FileId;
use crate::{Disk, FileError, is_standard_stream, write_file};

/// A set of files, identified by the file system and not by path, so that a link or another
/// spelling of a path is recognised.
#[derive(Default)]
pub struct Sources(FxHashSet<FileId>);

impl Sources {
    /// `-` stands for the file that standard input comes from, if it comes from one.
    pub fn add(&mut self, path: &Path) {
        let is_stream = is_standard_stream(path);
        self.0.extend(if is_stream { FileId::of_standard_input() } else { FileId::of(path) });
    }

    /// Fails if writing to `output` would replace one of them.
    pub fn protect(&self, output: &Path) -> Result<(), FileError> {
        // This is the path that is written: `gone/../a` is `a`, though it cannot be opened.
        if FileId::of(&Disk.canonical(output)).is_some_and(|id| self.0.contains(&id)) {
            let reason = "it is one of the files that were read; choose another output";
            return Err(FileError::because("write", output, reason));
        }
        Ok(())
    }

    /// Like [`write_file`], but never over one of them.
    pub fn write_output(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), FileError> {
        self.protect(path)?;
        write_file(path, fill).map(drop)
    }
}

#[cfg(unix)]
mod identity {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;
    use std::{fs, io};

    /// The identity of a regular file. A pipe or a device has none, since writing to it destroys
    /// nothing.
    #[derive(PartialEq, Eq, Hash)]
    pub(super) struct FileId {
        device: u64,
        inode: u64,
    }

    impl FileId {
        pub(super) fn of(path: &Path) -> Option<FileId> {
            FileId::new(&fs::metadata(path).ok()?)
        }

        pub(super) fn of_standard_input() -> Option<FileId> {
            let file = fs::File::from(io::stdin().as_fd().try_clone_to_owned().ok()?);
            FileId::new(&file.metadata().ok()?)
        }

        fn new(metadata: &fs::Metadata) -> Option<FileId> {
            metadata.is_file().then(|| FileId { device: metadata.dev(), inode: metadata.ino() })
        }
    }
}

#[cfg(not(unix))]
mod identity {
    use std::path::{Path, PathBuf};

    #[derive(PartialEq, Eq, Hash)]
    pub(super) struct FileId(PathBuf);

    impl FileId {
        pub(super) fn of(path: &Path) -> Option<FileId> {
            dunce::canonicalize(path).ok().filter(|real| real.is_file()).map(FileId)
        }

        pub(super) fn of_standard_input() -> Option<FileId> {
            None
        }
    }
}
