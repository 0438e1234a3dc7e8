//! Which definitions may run on a blackboard other than the outermost.

use dstruct_model::exported::SUBTREE;
use rustc_hash::FxHashSet;

use crate::order::dependency_order;
use crate::{Db, File, Member};

#[salsa::tracked]
impl<'db> Member<'db> {
    /// Whether some of its nodes may be inside a subtree. It is a query of its own, so that a tree
    /// does not depend on every other.
    #[salsa::tracked(returns(copy))]
    pub fn may_be_in_subtree(self, db: &'db dyn Db) -> bool {
        within_subtrees(db, self.root(db)).contains(&self)
    }
}

#[salsa::tracked]
fn within_subtrees<'db>(db: &'db dyn Db, root: File) -> FxHashSet<Member<'db>> {
    let has_own_blackboard = |member: &Member<'db>| {
        let ast = member.ast(db);
        ast.definition().is_some_and(|it| {
            it.ports.is_some()
                || it.describes.is_some()
                || ast.is_xml()
                || ast.symbols.iter().any(|name| name == SUBTREE)
        })
    };
    let outer = root.members(db).iter().copied().filter(has_own_blackboard);
    let uses = |member: Member<'db>| member.resolved(db).uses.iter().map(|used| used.member);
    dependency_order(outer, uses).nodes.into_iter().collect()
}
