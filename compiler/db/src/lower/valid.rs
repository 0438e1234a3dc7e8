//! A definition that can be lowered, as a type.
//!
//! Salsa recurses through a query's dependencies, so a long chain of definitions would overflow
//! the stack if it were lowered on demand. The plan makes these, and hands them out only after it
//! has lowered each one in a long chain. A query that takes one therefore recurses only a few
//! levels, and need not depend on the plan for the whole file.

use std::sync::Arc;

use dstruct_graph::{NodeId, Overflow};
use dstruct_model::{Name, Quote, Structure};
use dstruct_syntax::quote_atom;
use dstruct_tree::{Definitions, InstanceTree, Lowered, Origin, Tree};
use rustc_hash::FxHashMap;

use super::features::Features;
use crate::{Db, Member};

/// A definition without errors, in itself or in what it uses, and within the limits.
#[salsa::tracked(debug, constructor = admit)]
pub struct ValidDefinition<'db> {
    #[returns(copy)]
    pub member: Member<'db>,
    /// Sorted by name.
    #[tracked]
    #[returns(deref)]
    pub uses: Vec<ValidDefinition<'db>>,
    /// Whether its instance tree is within the file's limit on instances.
    #[tracked]
    #[returns(copy)]
    has_instance_tree: bool,
    /// Whether it, and all that it uses, has only calls, `->`, `?` and `!`.
    #[tracked]
    #[returns(copy)]
    pub is_written_as_bt: bool,
    #[tracked]
    #[returns(copy)]
    pub features: Features,
}

impl<'db> ValidDefinition<'db> {
    pub fn name(self, db: &'db dyn Db) -> &'db Name {
        self.member(db).name(db)
    }

    pub fn tree(self, db: &'db dyn Db) -> &'db Arc<Tree> {
        self.member(db).tree(db).expect("a valid definition has a tree")
    }

    /// See [`Member::takes_children`].
    pub fn takes_children(self, db: &'db dyn Db) -> bool {
        self.member(db).takes_children(db)
    }

    pub fn lowered(self, db: &'db dyn Db) -> &'db Lowered {
        lower(db, self).as_ref().expect("the plan keeps back what has too many arcs")
    }

    pub fn structure(self, db: &'db dyn Db) -> &'db Arc<Structure> {
        self.lowered(db).structure()
    }

    /// Its tree with the definitions that it uses put in; `None` if that is too large.
    pub fn instance_tree(self, db: &'db dyn Db) -> Option<&'db Arc<InstanceTree>> {
        instance_tree(db, self).as_ref()
    }

    /// # Panics
    /// Unless its own tree uses `name`.
    pub fn used(self, db: &'db dyn Db, name: &Name) -> ValidDefinition<'db> {
        let uses = self.uses(db);
        uses[uses.binary_search_by_key(&name, |used| used.name(db)).expect("the tree uses it")]
    }

    /// The definition that one of its nodes is copied from, and that node's number there.
    pub fn copied(self, db: &'db dyn Db, origin: Origin) -> Option<(Self, NodeId)> {
        let inner = origin.inner()?;
        Some((self.used(db, self.tree(db)[origin.expr].definition()?), inner))
    }
}

/// Lowers and analyses a definition.
#[salsa::tracked]
pub(super) fn lower<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
) -> Result<Lowered, Overflow> {
    definition.tree(db).lower(&Used { db, definition, lowered: ValidDefinition::lowered })
}

#[salsa::tracked(no_eq)]
fn instance_tree<'db>(db: &'db dyn Db, root: ValidDefinition<'db>) -> Option<Arc<InstanceTree>> {
    let uses = |user: ValidDefinition<'db>| user.uses(db).iter().map(|&used| (used.name(db), used));
    let mut known = FxHashMap::from_iter(uses(root));
    let tree_of = |name: &Name| {
        let used = known[name];
        known.extend(uses(used));
        used.tree(db).clone()
    };
    root.has_instance_tree(db).then(|| Arc::new(InstanceTree::new(root.tree(db).clone(), tree_of)))
}

/// Gives the lowering of a tree the definitions that it uses. `lowered` chooses between their
/// graphs and their skeletons.
pub(super) struct Used<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) definition: ValidDefinition<'db>,
    pub(super) lowered: fn(ValidDefinition<'db>, &'db dyn Db) -> &'db Lowered,
}

impl Definitions for Used<'_> {
    fn get(&self, name: &Name) -> (&Tree, &Lowered) {
        let used = self.definition.used(self.db, name);
        (used.tree(self.db), (self.lowered)(used, self.db))
    }

    fn quote(&self) -> Quote {
        quote_atom
    }

    fn is_declared(&self, key: &str) -> bool {
        let (db, member) = (self.db, self.definition.member(self.db));
        let world = &member.root(db).declarations(db).world;
        (world.keys.contains_key(key) || world.variables.contains_key(key))
            && !member.may_be_in_subtree(db)
    }

    fn poll(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}
