//! Where included files come from.

use std::path::{Path, PathBuf};

use dstruct_db::normalize_path;

pub trait Files {
    /// The canonical form of `path`, which is the same for all paths to one file.
    fn identify(&self, path: &Path) -> PathBuf {
        normalize_path(path)
    }

    /// Reads a file. The error is the reason, in words for the user.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
}

/// Files in memory, as paths and contents.
impl Files for &[(&str, &[u8])] {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let found = self.iter().find(|(name, _)| Path::new(name) == path);
        found.map(|(_, bytes)| bytes.to_vec()).ok_or_else(|| "there is no such file".into())
    }
}
