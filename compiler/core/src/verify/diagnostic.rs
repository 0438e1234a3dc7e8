//! The diagnostics of `verify` lines.

use dstruct_logic::{Conflict, Origin, Violation};
use dstruct_model::Name;

use super::report::{Told, part_text};
use super::{Check, Counterexample, Outcome, Verdict, assumption_text};
use crate::describe::printable;
use crate::{Code, Db, Diagnostic, Location};

impl Check {
    /// For `fails` and `vacuous`. `outcome` is that of this check's problem.
    pub fn diagnostic(&self, db: &dyn Db, outcome: &Outcome) -> Option<Diagnostic> {
        let diagnostic = match &outcome.verdict {
            Verdict::Fails(run) => self.failed(db, run),
            Verdict::Vacuous(conflict) => self.vacuous(db, conflict),
            Verdict::Holds | Verdict::Unknown(_) => return None,
        };
        let lines = self.evidence(outcome, Told::BrokenPart);
        Some(diagnostic.note(Vec::from_iter(lines.iter().map(|line| printable(line))).join("\n")))
    }

    /// The diagnostic for someone who has just read [`Check::report`]. It shows the places, and
    /// repeats neither the claim nor the evidence.
    pub fn diagnostic_after_report(&self, db: &dyn Db, outcome: &Outcome) -> Option<Diagnostic> {
        let diagnostic = self.diagnostic(db, outcome)?;
        let verdict = if diagnostic.code == Code::Vacuous {
            "is vacuous: its assumptions allow no run"
        } else {
            "fails"
        };
        let message = format!("this claim about `{}` {verdict}", self.subject);
        Some(Diagnostic { message, note: None, ..diagnostic })
    }

    /// For a problem that cannot be written for another checker.
    pub fn too_large_to_write(&self) -> Diagnostic {
        if self.problem.as_ref().is_some_and(|problem| problem.is_about_ticks()) {
            let message =
                format!("`{}` is about ticks, and cannot be written in this form", self.claim);
            return Diagnostic::new(Code::CannotExport, self.location, message)
                .help("only `compile --emit smv` writes ticks, for a `satisfies` line whose tree is not too large");
        }
        let message = format!("`{}` is too large to write as a formula", self.claim);
        Diagnostic::new(Code::Limit, self.location, message).help(
            "`refines` compares every label at every node; verify a smaller module, \
             or add `in` and the definition that uses it, which compares fewer labels",
        )
    }

    fn failed(&self, db: &dyn Db, run: &Counterexample) -> Diagnostic {
        let (message, part) = match &run.violation {
            Violation::Specification(part) => {
                (format!("a run of `{}` breaks {}", self.subject, part_text(part)), Some(part))
            }
            Violation::Return(_) => {
                (format!("`{}` fails: a return value differs", self.claim), None)
            }
            Violation::Guarantee(_, part) => {
                (format!("`{}` fails: a guarantee is lost", self.claim), Some(part))
            }
        };
        let spec = part.and_then(|part| self.declaration(db, part.spec.as_ref()?));
        Diagnostic::new(Code::VerifyFailed, self.location, message)
            .label("this has a counterexample")
            .related_all(spec.map(|spec| (spec, "the run breaks this".into())))
    }

    fn vacuous(&self, db: &dyn Db, conflict: &Conflict) -> Diagnostic {
        let declarations = self.location.file.declarations(db);
        let assumptions = conflict.assumptions.iter().filter_map(|assumption| {
            let location = match &assumption.origin {
                Origin::Initially(index) => declarations.initially.get(*index)?.name_location(db),
                Origin::Always(index) => declarations.always.get(*index)?.name_location(db),
                Origin::Ensures(action) => self.declaration(db, action)?,
            };
            Some((location, assumption_text(assumption)))
        });
        let enums = conflict.enums.iter().filter_map(|name| {
            Some((self.declaration(db, name)?, "exactly one of its values is true".into()))
        });
        let message = format!("`{}` is vacuous: its assumptions allow no run", self.claim);
        Diagnostic::new(Code::Vacuous, self.location, message)
            .label("any claim would hold here")
            .related_all(assumptions.chain(enums))
            .help("correct or remove one of the assumptions that conflict")
    }

    fn declaration(&self, db: &dyn Db, name: &Name) -> Option<Location> {
        Some(self.location.file.scope(db).get(name)?.location(db))
    }
}
