//! Where `tick` and generated code may not do what a tree's engine does.

use dstruct_db::words::{library_list, load_doubt_reason};
use dstruct_db::{Db, ValidDefinition};

use crate::{Code, Diagnostic, Severity};

/// A warning for a port that is read too early, and one for a guess of the release that matters.
pub fn approximations<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Vec<Diagnostic> {
    let member = definition.member(db);
    let Some((compiled, others)) = definition.readings(db).split_first() else { return Vec::new() };
    let (name, location) = (definition.name(db), member.name_location(db));
    // What the engine refuses has diagnostics of its own.
    let read_early = compiled.load_doubt.as_ref().filter(|it| !it.is_refusal()).map(|doubt| {
        let reason = load_doubt_reason(doubt);
        let message = format!("`{name}` may tick differently on its engine, because {reason}");
        Diagnostic::new(Code::NotKept, location, message)
            .note("dstruct takes the key to be unset at that time")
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
    read_early
        .into_iter()
        .chain(guess)
        .filter(|it| !crate::is_allowed(db, member, it.code))
        .collect()
}
