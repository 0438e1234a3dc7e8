//! Where an item first calls each name, which is where a finding about that name stands.

use dstruct_db::{Db, Member};
use dstruct_syntax::ast::{ExprId, ExprKind};
use rustc_hash::FxHashMap;

/// The first call of each name, by the token of that name.
#[salsa::tracked]
pub(super) fn calls_by_token<'db>(db: &'db dyn Db, member: Member<'db>) -> FxHashMap<u32, ExprId> {
    let mut first = FxHashMap::default();
    for (id, expr) in member.ast(db).exprs() {
        if let ExprKind::Call { name, .. } = expr.kind {
            let earliest = first.entry(name.symbol()).or_insert((name.token, id));
            *earliest = (name.token, id).min(*earliest);
        }
    }
    first.into_values().collect()
}
