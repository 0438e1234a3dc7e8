//! The machine and the blackboard keys of a definition's instance tree.

use std::sync::Arc;

use dstruct_engine::LazyMachine;
use dstruct_tree::blackboard::{KeyTypes, Keys};

use crate::{Db, ValidDefinition};

impl<'db> ValidDefinition<'db> {
    /// The machine of [`ValidDefinition::instance_tree`], in the world of its root.
    pub fn machine(self, db: &'db dyn Db) -> Option<&'db LazyMachine> {
        machine(db, self).as_ref()
    }

    /// The keys of [`ValidDefinition::instance_tree`].
    pub fn keys(self, db: &'db dyn Db) -> Option<&'db Arc<Keys>> {
        keys(db, self).as_ref()
    }

    /// The types of [`ValidDefinition::keys`].
    pub fn key_types(self, db: &'db dyn Db) -> Option<&'db KeyTypes> {
        key_types(db, self).as_ref()
    }

    /// Whether its blackboard is meant to be the outermost. `is_used` says whether a definition of
    /// its file uses it.
    pub fn is_main(self, db: &'db dyn Db, is_used: bool) -> bool {
        let (name, markup) = (self.name(db), self.member(db).file(db).syntax(db).markup());
        match markup.map(|markup| &markup.main_tree) {
            Some(Some((main, _))) => name == main,
            Some(None) => !is_used && matches!(name.as_str(), "Main" | "MainTree"),
            None => !is_used && self.tree(db).ports.is_none() && !self.takes_children(db),
        }
    }
}

#[salsa::tracked(no_eq)]
fn machine<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Option<LazyMachine> {
    let world = &definition.member(db).root(db).declarations(db).world;
    Some(LazyMachine::new(Arc::clone(definition.instance_tree(db)?), Arc::clone(world)))
}

#[salsa::tracked(no_eq)]
fn keys<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Option<Arc<Keys>> {
    let world = &definition.member(db).root(db).declarations(db).world;
    Some(Arc::new(Keys::new(definition.instance_tree(db)?, world)))
}

#[salsa::tracked]
fn key_types<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Option<KeyTypes> {
    let world = &definition.member(db).root(db).declarations(db).world;
    Some(KeyTypes::new(definition.instance_tree(db)?, definition.keys(db)?, world))
}
