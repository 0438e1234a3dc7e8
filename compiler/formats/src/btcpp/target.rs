//! The version of the engine that an export is for.

use dstruct_db::{Db, File, NodeTypes};
use dstruct_model::Library;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    /// Source text that names a library of version 3 is for that engine.
    Version3,
    Version4,
    /// Version 4, from XML that version 3 runs.
    Upgrade,
}

impl Target {
    pub(super) fn of(db: &dyn Db, root: File) -> Target {
        match root.runs_on_version_3(db) {
            false => Target::Version4,
            true if root.is_xml(db) || root.is_library_assumed(db) => Target::Upgrade,
            true => Target::Version3,
        }
    }

    /// The value of `BTCPP_format`.
    pub(super) fn format(self) -> &'static str {
        if self == Target::Version3 { "3" } else { "4" }
    }

    /// The nodes that its engine registers by itself.
    pub(super) fn engine(self, db: &dyn Db) -> &NodeTypes {
        let library = if self == Target::Version3 { Library::Btcpp3_8 } else { Library::Btcpp };
        File::of_library(db, library).node_types(db)
    }
}
