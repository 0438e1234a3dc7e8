//! The difference of one tree, and the files that its nodes are written in.

use dstruct_db::words::printable;
use dstruct_db::{File, Location};
use dstruct_driver::Workspace;
use dstruct_report::diff::Difference;
use dstruct_tree::InstanceId;

pub(crate) struct Compared<'a> {
    /// The one that each version was read in.
    pub workspaces: [&'a Workspace; 2],
    /// The file in whose namespace each version was read, if the version exists.
    pub roots: [Option<File>; 2],
    pub difference: Difference,
}

#[derive(serde::Serialize)]
pub(crate) struct Position {
    file: String,
    line: usize,
    column: usize,
}

impl Compared<'_> {
    /// Whether there is nothing to say of it.
    pub(crate) fn is_unchanged(&self) -> bool {
        self.difference.same_behavior() == Some(true) && self.difference.diff.changes().is_empty()
    }

    pub(crate) fn place(&self, side: usize, node: InstanceId) -> Position {
        let version = self.roots[side].zip(self.difference.versions[side].as_ref());
        let (db, (root, version)) =
            (&self.workspaces[side].db, version.expect("the node is one of its own"));
        let Location { file, range } =
            root.written(db, version.instance_tree.get(node)).location(db);
        let (line, column) = file.lines(db).position(file.text(db), range.start);
        Position { file: self.workspaces[side].path(file).display().to_string(), line, column }
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", printable(&self.file), self.line)
    }
}
