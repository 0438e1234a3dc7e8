//! Files as the last commit has them, read with `git`.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use dstruct_db::{Contents, FileSystem};
use dstruct_driver::Disk;

/// A file system that reads from the last commit. A file that the commit lacks is read from the
/// disk, which a new `nodes.dstruct` needs.
#[derive(Clone)]
pub(crate) struct LastCommit {
    repository: PathBuf,
    /// The commit's abbreviated hash. `None` before the first commit.
    id: Option<String>,
}

impl LastCommit {
    /// The last commit of the repository that holds the file at `path`.
    pub(crate) fn of(path: &Path) -> Result<LastCommit, String> {
        let folder = path.parent().unwrap_or(path);
        let way_up = git(folder, ["rev-parse", "--show-cdup"].map(OsStr::new))
            .map_err(|why| format!("cannot find the last commit of {}: {why}", path.display()))?;
        let way_up = String::from_utf8_lossy(&way_up);
        let id = git(folder, ["rev-parse", "--short", "HEAD"].map(OsStr::new)).ok();
        Ok(LastCommit {
            repository: Disk.canonical(&folder.join(way_up.trim())),
            id: id.map(|id| String::from_utf8_lossy(&id).trim().into()),
        })
    }

    /// Words for the commit that can follow "since".
    pub(crate) fn name(&self) -> String {
        self.id.as_ref().map_or("the repository was made".into(), |id| format!("commit {id}"))
    }

    /// Whether a file is in the repository's folder, but not in the commit.
    pub(crate) fn lacks(&self, path: &Path) -> bool {
        path.starts_with(&self.repository) && self.contents(path).is_none()
    }

    /// `None` if the commit has no such file.
    pub(crate) fn contents(&self, path: &Path) -> Option<Contents> {
        let mut object = OsString::from(format!("{}:.", self.id.as_ref()?));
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

/// Runs git, and gives its output, or else its error message.
fn git<const N: usize>(folder: &Path, arguments: [&OsStr; N]) -> Result<Vec<u8>, String> {
    let output = Command::new("git").arg("-C").arg(folder).args(arguments).output();
    let output = output.map_err(|error| format!("cannot run git: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ").into())
}
