//! The diagnostics of `verify` lines.

use dstruct_check::{Code, Diagnostic};
use dstruct_db::words::printable;
use dstruct_db::{Db, Location};
use dstruct_logic::{Conflict, Origin, Remark, Violation};
use dstruct_model::Name;

use super::report::{Told, part_text, vacuity};
use super::{Check, Counterexample, Outcome, Verdict, assumption_text, formula_text};

impl Check {
    /// For `fails`, `vacuous`, and a `holds` with a premise that is never true. `outcome` is that of
    /// this check's problem.
    pub fn diagnostic(&self, db: &dyn Db, outcome: &Outcome) -> Option<Diagnostic> {
        let diagnostic = match &outcome.verdict {
            Verdict::Fails(run) => self.failed(db, run),
            Verdict::Unreached => {
                let message = format!("`{}` fails: no run gets there", self.claim);
                Diagnostic::new(Code::VerifyFailed, self.location, message)
                    .label("this is never true")
            }
            Verdict::Vacuous(conflict) => self.vacuous(db, conflict),
            Verdict::Holds => self.never_happens(db, outcome)?,
            Verdict::Unknown(_) => return None,
        };
        let lines = self.evidence(outcome, Told::BrokenPart);
        Some(diagnostic.note(Vec::from_iter(lines.iter().map(|line| printable(line))).join("\n")))
    }

    /// The diagnostic for someone who has just read [`Check::report`]. It shows the places, and
    /// repeats neither the claim nor the evidence.
    pub fn diagnostic_after_report(&self, db: &dyn Db, outcome: &Outcome) -> Option<Diagnostic> {
        let diagnostic = self.diagnostic(db, outcome)?;
        let verdict = match &outcome.verdict {
            Verdict::Vacuous(conflict) => format!("is vacuous: {}", vacuity(conflict)),
            Verdict::Holds => "has a premise that is never true".into(),
            _ => "fails".into(),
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
                .help("only `compile --emit smv` writes ticks, for a `satisfies` or `reaches` line whose tree is not too large");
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
            Violation::Stop(node) => {
                (format!("a run of `{}` throws at `{node}`", self.subject), None)
            }
            Violation::Reached => unreachable!("such a run makes its claim hold"),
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
        let message = format!("`{}` is vacuous: {}", self.claim, vacuity(conflict));
        let label = match conflict.together.is_empty() {
            true => "any claim would hold here",
            false => "this would ignore every step that runs them together",
        };
        Diagnostic::new(Code::Vacuous, self.location, message)
            .label(label)
            .related_all(assumptions.chain(enums))
            .help("correct or remove one of the assumptions that conflict")
    }

    fn never_happens(&self, db: &dyn Db, outcome: &Outcome) -> Option<Diagnostic> {
        let premise = outcome.remarks.iter().find_map(|remark| match remark {
            Remark::NeverHappens(premise) => Some(premise),
            Remark::RuledOut { .. } => None,
        })?;
        let mut lines = self.location.file.own_members(db).iter();
        let line = lines.find(|member| member.item(db).full_range() == self.location.range)?;
        let message = format!("`{}` never happens in `{}`", formula_text(premise), self.subject);
        let diagnostic = Diagnostic::new(Code::NeverHappens, self.location, message)
            .label("this holds, but says less than it seems to")
            .help("check the premise and the assumptions; with `@cancel verify`, the host may halt the tree too");
        (!dstruct_check::is_allowed(db, *line, Code::NeverHappens)).then_some(diagnostic)
    }

    fn declaration(&self, db: &dyn Db, name: &Name) -> Option<Location> {
        Some(self.location.file.scope(db).get(name)?.location(db))
    }
}
