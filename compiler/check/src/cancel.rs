//! `@cancel verify …`, which lets the host halt the tree between any two ticks.

use dstruct_db::claims::cancel_attribute;
use dstruct_db::{Db, File};

use crate::{Code, Diagnostic};

/// Without an engine there is no host to halt a tree, and the attribute would seem to have been
/// taken into account.
pub(crate) fn check(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if file.has_engine(db) || file.scope(db).is_partial {
        return Vec::new();
    }
    let errors = file.own_members(db).iter().filter_map(|member| {
        let location = member.location(db, cancel_attribute(member.ast(db))?);
        let message = "`@cancel` needs an engine, and this file has none";
        let help = "add `use btcpp` if BehaviorTree.CPP runs this tree, or remove `@cancel`";
        Some(Diagnostic::new(Code::MisusedName, location, message).help(help))
    });
    errors.collect()
}
