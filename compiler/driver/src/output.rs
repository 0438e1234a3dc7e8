//! Replacing a file in one step, and only if it changes.

mod draft;

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;

use dstruct_db::FileSystem;

use self::draft::Draft;
use crate::terminal::guard;
use crate::{Disk, FileError};

/// Gives `path` what `fill` writes, making its folder if need be. Says whether it changed.
pub fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<bool, FileError> {
    replace(path, false, fill).map_err(|error| FileError::write(path, &error))
}

/// Like [`write_file`], but waits for the disk, since no build can make this file again.
pub fn rewrite_source(path: &Path, bytes: &[u8]) -> Result<bool, FileError> {
    replace(path, true, |out| out.write_all(bytes)).map_err(|error| FileError::write(path, &error))
}

fn replace(
    path: &Path,
    sync: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<bool> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // `/dev/null` or a pipe must stay what it is.
        let mut device = guard(File::options().write(true).open(path)?);
        return fill(&mut device).and_then(|()| device.flush()).map(|()| true);
    }
    let mut replacement = Replacement {
        // A link stays a link.
        path: &Disk.canonical(path),
        existing,
        old: File::open(path).ok().map(BufReader::new),
        matched: 0,
        draft: None,
    };
    fill(&mut replacement)?;
    replacement.finish(sync)
}

/// A writer that compares its bytes with the old file, and writes nothing until they differ.
struct Replacement<'a> {
    path: &'a Path,
    existing: Option<fs::Metadata>,
    old: Option<BufReader<File>>,
    matched: u64,
    draft: Option<Draft>,
}

impl Replacement<'_> {
    /// A draft that holds the bytes matched so far.
    fn start_draft(&mut self) -> io::Result<Draft> {
        if self.existing.as_ref().is_some_and(|found| found.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let mut draft = Draft::beside(self.path)?;
        if let Some(existing) = &self.existing {
            #[cfg(unix)]
            keep_owner(draft.file(), existing);
            draft.file().set_permissions(existing.permissions())?;
        }
        if let Some(mut old) = self.old.take() {
            old.rewind()?;
            io::copy(&mut old.take(self.matched), draft.file())?;
        }
        Ok(draft)
    }

    fn finish(mut self, sync: bool) -> io::Result<bool> {
        if self.old.as_mut().is_some_and(|old| matches!(old.fill_buf(), Ok([]))) {
            return Ok(false);
        }
        let mut draft = self.draft.take().map_or_else(|| self.start_draft(), Ok)?;
        if sync {
            draft.file().sync_all()?;
        }
        draft.publish(self.path).map(|()| true)
    }
}

/// Gives `file` the old file's owner and group, as far as the user may. Only root can give a file
/// to another user.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, None, Some(old.gid()));
    _ = fchown(file, Some(old.uid()), None);
}

impl Write for Replacement<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(old) = &mut self.old {
            let ahead = old.fill_buf()?;
            let length = ahead.len().min(bytes.len());
            if bytes.is_empty() || (length > 0 && ahead[..length] == bytes[..length]) {
                old.consume(length);
                self.matched += length as u64;
                return Ok(length);
            }
        }
        let draft = self.draft.take().map_or_else(|| self.start_draft(), Ok)?;
        self.draft.insert(draft).file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_gets_the_new_bytes_wherever_they_start_to_differ() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("deep/out");
        let long = "x".repeat(20_000);
        let texts = ["", "a", "ab", "b", &long, &format!("{long}y"), &format!("{long}z")];
        for (old, new) in texts.iter().flat_map(|old| texts.iter().map(move |new| (old, new))) {
            write_file(&path, |out| out.write_all(old.as_bytes())).unwrap();
            assert_eq!(rewrite_source(&path, new.as_bytes()), Ok(old != new));
            assert_eq!(fs::read_to_string(&path).unwrap(), *new);
        }
    }

    #[test]
    fn a_failure_midway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "old").unwrap();
        let failed = write_file(&path, |out| {
            out.write_all(b"new")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
