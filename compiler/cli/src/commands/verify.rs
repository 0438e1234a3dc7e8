mod json;

use std::path::PathBuf;

use clap::Args;
use dstruct_check::{Diagnostic, Options, Severity};
use dstruct_db::File;
use dstruct_db::words::{count, list, thousands};
use dstruct_driver::printable;
use dstruct_report::verify::{Check, Outcome, Problem, Verdict};

use crate::failure::Failure;
use crate::limits::LimitFlags;
use crate::messages::print;
use crate::progress::Spinner;
use crate::session::Session;

/// Decide the `verify` lines, with a counterexample for each that fails
#[derive(Args)]
pub(crate) struct Verify {
    /// Files, folders, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Fail if there is a warning, or no claim to decide
    #[arg(long)]
    deny_warnings: bool,
    /// Decide nothing, and print each line as one formula in Spot's syntax
    #[arg(long, conflicts_with = "json")]
    print_formula: bool,
}

/// A line and its outcome.
struct Decided {
    file: String,
    line: usize,
    check: Check,
    outcome: Outcome,
}

impl Verify {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let mut results = Vec::new();
        session.search_folders_for_xml();
        for file in session.load_all(&self.paths) {
            let checks = valid_checks(session, file);
            if self.print_formula {
                for check in &checks {
                    match problem(check).to_spot() {
                        Some(formula) => print(&(formula + "\n"))?,
                        None => session.report(&[check.too_large_to_write()]),
                    }
                }
                continue;
            }
            let mut diagnostics = Vec::new();
            for check in checks {
                let decided = self.decide(session, check);
                if !self.json {
                    print(&decided.report())?;
                }
                diagnostics.extend(self.diagnostic(session, &decided));
                results.push(decided);
            }
            session.report(&diagnostics);
        }
        if self.json {
            print(&json::results(&results))?;
        }
        if !self.print_formula && (!results.is_empty() || session.status() == 0) {
            session.messages.tell(&summary(&results));
        }
        let all_hold = results.iter().all(|result| result.outcome.verdict == Verdict::Holds);
        let has_nothing = results.is_empty() && !self.print_formula;
        let is_denied =
            self.deny_warnings && (has_nothing || session.reported(Severity::Warning) > 0);
        if all_hold && !is_denied { Ok(()) } else { Err(Failure::Reported) }
    }

    fn decide(&self, session: &Session, check: Check) -> Decided {
        let limits = self.limits.limits();
        let spinner = Spinner::new(printable(&check.claim));
        let outcome = problem(&check).decide(limits, &|| false, &|stage| spinner.show(stage));
        let (file, start) = (check.location.file, check.location.range.start);
        let line = file.lines(session.db()).line_of(start) + 1;
        Decided { file: session.workspace.path(file).display().to_string(), line, check, outcome }
    }

    fn diagnostic(&self, session: &Session, decided: &Decided) -> Option<Diagnostic> {
        let Decided { check, outcome, .. } = decided;
        match session.messages.are_for_people() && !self.json {
            true => check.diagnostic_after_report(session.db(), outcome),
            false => check.diagnostic(session.db(), outcome),
        }
    }
}

impl Decided {
    fn report(&self) -> String {
        let report = format!(
            "{}:{}: {}",
            printable(&self.file),
            self.line,
            self.check.report(&self.outcome)
        );
        report.lines().map(|line| printable(line) + "\n").collect()
    }
}

/// Prints the file's diagnostics. With an error among them, it has no checks.
fn valid_checks(session: &mut Session, file: File) -> Vec<Check> {
    let options = Options { skip_info: true, ..Options::default() };
    let diagnostics = dstruct_check::diagnostics(session.db(), file, &options);
    session.report_one_of_many(file, &diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        Vec::new()
    } else {
        dstruct_report::verify::checks(session.db(), file)
    }
}

fn problem(check: &Check) -> &Problem {
    check.problem.as_deref().expect("each line of a file without errors has a problem")
}

fn summary(results: &[Decided]) -> String {
    if results.is_empty() {
        return "There is no `verify` line to decide.".into();
    }
    let words =
        [("holds", "hold"), ("fails", "fail"), ("vacuous", "vacuous"), ("unknown", "unknown")];
    let counts = words.into_iter().filter_map(|(one, several)| {
        let number = results.iter().filter(|result| result.outcome.verdict.name() == one).count();
        let word = if number == 1 { one } else { several };
        (number > 0).then(|| format!("{} {word}", thousands(number)))
    });
    format!("{}: {}.", count(results.len(), "check"), list(counts.collect::<Vec<_>>().into_iter()))
}
