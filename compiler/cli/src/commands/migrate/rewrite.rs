//! A file's new text, on the disk or in a patch.

use std::str::from_utf8;

use dstruct_db::File;
use dstruct_driver::{Disk, FileError, Workspace, printable, rewrite_source};
use dstruct_model::Library;
use dstruct_syntax::encode_like;
use dstruct_xml::declared_encoding;
use similar::TextDiff;

/// An XML file that can be migrated.
pub(super) struct Migrated {
    pub(super) from: Library,
    pub(super) rewrite: Rewrite,
}

pub(super) struct Rewrite {
    pub(super) file: File,
    pub(super) text: String,
    /// The old bytes and the new, which have one encoding.
    bytes: [Vec<u8>; 2],
}

impl Rewrite {
    pub(super) fn new(
        workspace: &Workspace,
        file: File,
        text: String,
    ) -> Result<Rewrite, FileError> {
        let refusal = |reason: &str| FileError::because("rewrite", workspace.path(file), reason);
        let read =
            Disk.read_regular(file.path(&workspace.db)).map_err(|reason| refusal(&reason))?;
        let old = read.unwrap_or_default();
        let encode = |text| encode_like(&old, declared_encoding(&old), text);
        // Some encodings can spell a character in two ways.
        let is_kept = encode(file.text(&workspace.db)).is_some_and(|bytes| bytes == old);
        let new = encode(&text).filter(|_| is_kept);
        let new = new.ok_or_else(|| refusal("its encoding would not be kept; save it as UTF-8"))?;
        Ok(Rewrite { file, text, bytes: [old, new] })
    }

    pub(super) fn is_change(&self) -> bool {
        self.bytes[0] != self.bytes[1]
    }

    /// Replaces the file in one step.
    pub(super) fn write(&self, workspace: &Workspace) -> Result<(), FileError> {
        let (path, [old, new]) = (workspace.path(self.file), &self.bytes);
        if !self.is_change() {
            return Ok(());
        }
        // The comparison can take a while.
        if Disk.read_regular(path).ok().flatten().as_ref() != Some(old) {
            return Err(FileError::because("rewrite", path, "it has changed meanwhile"));
        }
        rewrite_source(path, new).map(drop)
    }

    /// A unified diff, which is empty if nothing changes. It is in UTF-8, even if the file is not.
    pub(super) fn patch(&self, workspace: &Workspace) -> String {
        let [old, new] = match self.bytes.each_ref().map(|bytes| from_utf8(bytes)) {
            [Ok(old), Ok(new)] => [old, new],
            _ => [self.file.text(&workspace.db), &self.text],
        };
        let path = workspace.path(self.file);
        let [before, after] = ["a/", "b/"].map(|prefix| {
            let prefix = if path.is_absolute() { "" } else { prefix };
            prefix.to_owned() + &printable(&path.to_string_lossy())
        });
        TextDiff::from_lines(old, new).unified_diff().header(&before, &after).to_string()
    }
}
