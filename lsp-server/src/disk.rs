//! The disk, and what has changed on it since it was read.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use dstruct_db::{Contents, FileSystem, Listing};
use dstruct_driver::Disk;
use dstruct_ide::FolderEntry;
use rustc_hash::FxHashMap;

use crate::threads::lock;

/// A file's time of modification and its size, or `None` if it does not exist.
pub(crate) type Stamp = Option<(SystemTime, u64)>;

pub(crate) fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Remembers the time and size of each file that it reads. Clients report changes only inside
/// their folders, and some report none.
#[derive(Clone, Default)]
pub(crate) struct StampedDisk(Arc<Mutex<FxHashMap<PathBuf, Stamp>>>);

impl StampedDisk {
    /// Every path that has been read.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        lock(&self.0).keys().cloned().collect()
    }

    /// Those of `paths` that are no longer as they were read.
    pub(crate) fn changed(&self, mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
        paths.retain(|path| {
            let read = lock(&self.0).get(path).copied();
            read.is_some_and(|read| read != stamp(path))
        });
        paths
    }
}

impl FileSystem for StampedDisk {
    fn canonical(&self, path: &Path) -> PathBuf {
        Disk.canonical(path)
    }

    fn read(&self, path: &Path) -> Contents {
        let stamp = stamp(path);
        lock(&self.0).insert(path.into(), stamp);
        Disk.read(path)
    }

    fn repository_of(&self, path: &Path) -> Option<PathBuf> {
        Disk.repository_of(path)
    }

    fn list(&self, folder: &Path) -> Listing {
        Disk.list(folder)
    }
}

/// Sorted by name.
pub(crate) fn list_folder(folder: &Path) -> Vec<FolderEntry> {
    let entries = folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| {
        Some(FolderEntry {
            name: entry.file_name().into_string().ok()?,
            is_folder: entry.path().is_dir(),
        })
    });
    let mut entries: Vec<FolderEntry> = entries.collect();
    entries.sort_unstable_by(|left, right| left.name.cmp(&right.name));
    entries
}
