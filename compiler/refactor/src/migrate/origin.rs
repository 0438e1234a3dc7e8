//! The library that a document is migrated from.

use dstruct_db::{Db, File};
use dstruct_model::Library;

/// Why no migration leads from a file's library, which this holds, to the one that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unreachable {
    Later(Library),
    /// The file has Nav2's nodes, and the wanted library only the engine's.
    HasNav2(Library),
}

/// The file's library if that is named. Of several that fit, it is the oldest, since whoever asks
/// for a migration has a tree that is older than its target.
pub fn origin(db: &dyn Db, file: File, to: Library) -> Result<Library, Unreachable> {
    let oldest = file.possible_libraries(db).iter().copied().min().unwrap_or(to);
    match oldest.is_nav2() {
        true if !to.is_nav2() => return Err(Unreachable::HasNav2(oldest)),
        true if oldest > to => return Err(Unreachable::Later(oldest)),
        false if oldest > to.engine() => return Err(Unreachable::Later(oldest)),
        _ => {}
    }
    // The `use` line may have been changed before the trees.
    let markup = file.syntax(db).markup();
    let is_version_3 = oldest.is_version_3()
        || markup.is_some_and(|markup| markup.is_version_3 && !markup.is_version_guessed);
    // A tree of a navigator need not have any of Nav2's own nodes.
    let is_nav2 = oldest.is_nav2() || to.is_nav2() && file.is_library_assumed(db);
    Ok(match (is_version_3, is_nav2) {
        (true, true) => Library::Nav2Humble,
        (true, false) => Library::Btcpp3_8,
        (false, true) => oldest.max(Library::Nav2Jazzy),
        (false, false) => oldest,
    })
}
