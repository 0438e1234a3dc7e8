//! Where included files come from.

use std::path::{Path, PathBuf};

use dstruct_db::normalize_path;

pub trait Files {
    /// One spelling for all paths to a file.
    fn identify(&self, path: &Path) -> PathBuf {
        normalize_path(path)
    }

    /// Fails with the reason.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
}

/// Files in memory, as paths and contents.
impl Files for &[(&str, &[u8])] {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let found = self.iter().find(|(name, _)| Path::new(name) == path);
        found.map(|(_, bytes)| bytes.to_vec()).ok_or_else(|| "there is no such file".into())
    }
}
