//! Where a part of an argument's value is written.

use std::ops::Range;

use dstruct_db::{Db, File, Location, Member};
use dstruct_model::Name;
use dstruct_tree::{ExprId, Instance};

/// A place without offsets, so that a query can keep it across edits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Anchor {
    pub(super) definition: Name,
    pub(super) expr: ExprId,
    /// An argument's index and a part of its value; `None` for the node's name.
    pub(super) value: Option<(usize, Range<usize>)>,
}

impl Anchor {
    pub(super) fn of(instance: Instance<'_>) -> Anchor {
        Anchor { definition: instance.tree().name.clone(), expr: instance.expr_id(), value: None }
    }

    pub(super) fn member<'db>(&self, db: &'db dyn Db, root: File) -> Member<'db> {
        root.definition(db, &self.definition).expect("the place is from this root")
    }

    pub(super) fn location(&self, db: &dyn Db, root: File) -> Location {
        let written = self.member(db, root).written(db, self.expr);
        match &self.value {
            Some((argument, part)) => written.part_location(db, *argument, part.clone()),
            None => written.location(db),
        }
    }
}
