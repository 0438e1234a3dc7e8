//! Where our tick rules, which `tick` and generated code follow, may not be those of a tree's engine.

use dstruct_db::words::{library_list, mismatch_reason};
use dstruct_db::{Db, ValidDefinition};

use crate::{Code, Diagnostic, Severity};

/// A warning for an engine with other rules, and one for a guess of the release that matters.
pub fn approximations<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Vec<Diagnostic> {
    let member = definition.member(db);
    let Some((compiled, others)) = definition.readings(db).split_first() else { return Vec::new() };
    let (name, location) = (definition.name(db), member.name_location(db));
    let mismatch = compiled.mismatch.as_ref().map(|mismatch| {
        let reason = mismatch_reason(mismatch);
        let message = format!("`{name}` may tick differently on its engine, because {reason}");
        Diagnostic::new(Code::NotKept, location, message)
            .note("dstruct follows the rules of BehaviorTree.CPP 4.10")
    });
    let differing =
        others.iter().filter(|it| it.machine.force().nodes() != compiled.machine.force().nodes());
    let differing = Vec::from_iter(differing.flat_map(|it| it.libraries.iter().copied()));
    let guess = compiled.libraries.first().filter(|_| !differing.is_empty()).map(|guess| {
        let (guess, differing) = (guess.name(), library_list(&differing));
        let message = format!(
            "`{name}` is read as in `{guess}`, which is a guess, and may tick differently in {differing}"
        );
        let diagnostic = Diagnostic::new(Code::AssumedLibrary, location, message);
        Diagnostic { severity: Severity::Warning, ..diagnostic }
            .help("name your release with `--use`, or with `use` in nodes.dstruct")
    });
    mismatch.into_iter().chain(guess).filter(|it| !crate::is_allowed(db, member, it.code)).collect()
}
