//! `verify` lines as input for NuSMV and nuXmv.

use dstruct_check::Diagnostic;
use dstruct_db::{Db, File};
use dstruct_syntax::normalize;

/// The lines about the definitions in `only`, or all if that is empty. `None` if one is too large
/// to write, with the reason added to `diagnostics`.
pub fn export(
    db: &dyn Db,
    file: File,
    only: &[String],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let mut checks = dstruct_report::verify::checks(db, file);
    checks.retain(|check| {
        let is_wanted =
            only.is_empty() || only.iter().any(|name| check.subject == *normalize(name));
        is_wanted && check.problem.is_some()
    });
    let problems =
        checks.iter().filter_map(|check| Some((&*check.claim, check.problem.as_deref()?)));
    dstruct_logic::smv(problems)
        .map_err(|index| diagnostics.push(checks[index].too_large_to_write()))
        .ok()
}
