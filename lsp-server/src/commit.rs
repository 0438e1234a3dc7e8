//! Files as the last commit has them, read with `git`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use dstruct_core::{Contents, FileSystem};
use dstruct_driver::Disk;

/// A file that the commit lacks is read from the disk.
#[derive(Clone)]
pub(crate) struct LastCommit {
    repository: PathBuf,
}

impl LastCommit {
    /// That of the repository which holds the file at `path`.
    pub(crate) fn of(path: &Path) -> Result<LastCommit, String> {
        let folder = path.parent().unwrap_or(path);
        let way_up = git(folder, ["rev-parse", "--show-cdup"].map(OsStr::new))
            .map_err(|why| format!("cannot find the last commit of {}: {why}", path.display()))?;
        let way_up = String::from_utf8_lossy(&way_up);
        Ok(LastCommit { repository: Disk.canonical(&folder.join(way_up.trim())) })
    }

    /// `None` if the commit has no such file.
    pub(crate) fn contents(&self, path: &Path) -> Option<Contents> {
        let mut object = OsStr::new("HEAD:.").to_owned();
        for part in path.strip_prefix(&self.repository).ok()? {
            object.extend([OsStr::new("/"), part]);
        }
        let bytes = git(&self.repository, ["cat-file".as_ref(), "blob".as_ref(), &*object]);
        bytes.ok().map(Contents::decode)
    }
}

impl FileSystem for LastCommit {
    fn canonical(&self, path: &Path) -> PathBuf {
        Disk.canonical(path)
    }

    fn read(&self, path: &Path) -> Contents {
        self.contents(path).unwrap_or_else(|| Disk.read(path))
    }
}

/// What it prints, or else its complaint.
fn git<const N: usize>(folder: &Path, arguments: [&OsStr; N]) -> Result<Vec<u8>, String> {
    let output = Command::new("git").arg("-C").arg(folder).args(arguments).output();
    let output = output.map_err(|error| format!("cannot run git: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ").into())
}
