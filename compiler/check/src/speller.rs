//! The declared names that undeclared ones may be slips for.

use dstruct_db::{Db, File, SymbolKind};
use dstruct_model::Name;

/// A search for a near name reads every name, so a file gets only so many.
#[derive(Default)]
pub(super) struct Speller {
    searches: usize,
}

impl Speller {
    const MAX_SEARCHES: usize = 200;

    pub(super) fn nearest<'db>(
        &mut self,
        db: &'db dyn Db,
        root: File,
        name: &Name,
        kinds: &'static [SymbolKind],
    ) -> Option<&'db Name> {
        self.searches += 1;
        (self.searches <= Speller::MAX_SEARCHES)
            .then(|| root.nearest_name(db, name.clone(), kinds))?
    }
}
