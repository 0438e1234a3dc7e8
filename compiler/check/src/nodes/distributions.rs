//! What the distributions of Nav2 that are not in use would say.

use dstruct_db::words::list;
use dstruct_db::{Db, File, NodeTypes};
use dstruct_model::Library;

/// The libraries whose node types pass `test`, in words. This reads them all, so it is only for a
/// finding that has been made.
pub(super) fn libraries_where(db: &dyn Db, test: impl Fn(&NodeTypes) -> bool) -> Option<String> {
    let passing = Library::ALL
        .into_iter()
        .filter(|&it| it.is_nav2() && test(File::of_library(db, it).node_types(db)));
    let names: Vec<String> = passing.map(|library| format!("`{}`", library.name())).collect();
    (!names.is_empty()).then(|| list(names.into_iter()))
}
