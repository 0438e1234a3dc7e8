//! A file that is being written. It gets its name only when it is complete.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

pub(super) enum Draft {
    /// It has no name, so not even a kill leaves it behind.
    #[cfg(target_os = "linux")]
    Unnamed(File),
    Named(NamedTempFile),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

fn hidden_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".dstruct-").suffix(".tmp");
    builder
}

impl Draft {
    pub(super) fn beside(path: &Path) -> io::Result<Draft> {
        let folder = folder_of(path);
        if !folder.is_dir() {
            fs::create_dir_all(folder)?;
        }
        #[cfg(target_os = "linux")]
        if let Some(file) = linux::unnamed_in(folder) {
            return Ok(Draft::Unnamed(file));
        }
        // Made by hand, since `tempfile` would let only its owner read it.
        hidden_name().make_in(folder, |name| File::create_new(name)).map(Draft::Named)
    }

    pub(super) fn file(&mut self) -> &mut File {
        match self {
            #[cfg(target_os = "linux")]
            Draft::Unnamed(file) => file,
            Draft::Named(named) => named.as_file_mut(),
        }
    }

    pub(super) fn publish(self, path: &Path) -> io::Result<()> {
        let name = match self {
            #[cfg(target_os = "linux")]
            Draft::Unnamed(file) => match linux::link(&file, path) {
                // A link cannot replace a file, but a rename can.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => hidden_name()
                    .make_in(folder_of(path), |name| linux::link(&file, name))?
                    .into_temp_path(),
                linked => return linked,
            },
            Draft::Named(named) => named.into_temp_path(),
        };
        name.persist(path).map_err(|failed| failed.error)
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;
    use std::sync::LazyLock;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    const OPEN_FILES: &str = "/proc/self/fd";

    /// `None` where such a file cannot be made, or could not be given a name later.
    pub(super) fn unnamed_in(folder: &Path) -> Option<File> {
        static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(OPEN_FILES).is_dir());
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let open = || rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok();
        CAN_LINK.then(open).flatten().map(File::from)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let open_file = format!("{OPEN_FILES}/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}
