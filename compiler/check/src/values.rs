//! Which definitions depend on values. Their graphs cannot show what is reachable, since a
//! comparison may have another answer after an assignment.

use dstruct_db::{Db, File, ValidDefinition};

pub(crate) fn may_use_values<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> bool {
    definition.features(db).has_values || declares_comparisons(db, definition.member(db).root(db))
}

/// Whether a defined condition or the model of an action has one.
#[salsa::tracked(returns(copy))]
fn declares_comparisons(db: &dyn Db, root: File) -> bool {
    let world = &root.declarations(db).world;
    let models = world.actions.values().filter_map(|action| action.model.as_ref());
    let returns = models.flat_map(|model| &model.returns).map(|(_, when)| when);
    world.defined.values().chain(returns).any(|formula| formula.tests().next().is_some())
}
