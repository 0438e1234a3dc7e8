//! An outcome in words.

use dstruct_db::words::{abridge, name_list, node_name, printable};
use dstruct_logic::{Claim, Conflict, Conjunct, Remark, Violation};
use dstruct_model::{Definition, Formula, Selection};
use dstruct_syntax::{quote_label, quote_name};

use super::table::states;
use super::{
    Check, Counterexample, Doubt, Outcome, Problem, Steps, Verdict, assumption_text, doubt,
    formula_text, ticks,
};

/// The verdict and a few words, for a lens.
pub fn headline(outcome: &Outcome) -> String {
    let reason = match &outcome.verdict {
        Verdict::Holds
            if let Some(step) = outcome.witness.as_ref().and_then(|it| it.failing_step) =>
        {
            Some(format!("a run gets there in step {}", step + 1))
        }
        Verdict::Unreached => Some("no run gets there".into()),
        Verdict::Holds => {
            let remark = outcome.remarks.first().map(|remark| match remark {
                Remark::NeverHappens(premise) => format!("{} never happens", short(premise)),
                Remark::RuledOut { atom, .. } => {
                    format!("the assumptions rule out {}", short(atom))
                }
            });
            return remark.map_or_else(|| "holds".into(), |remark| format!("holds, but {remark}"));
        }
        Verdict::Fails(run) => Some(match &run.violation {
            Violation::Specification(part) => format!("a run breaks {}", short(&part.formula)),
            Violation::Stop(node) => {
                format!("a tick throws at {}", abridge(quote_name(node).into(), 40))
            }
            Violation::Reached => "a run gets there".into(),
            Violation::Return(_) => "a return value differs".into(),
            Violation::Guarantee(..) => "a guarantee differs".into(),
        }),
        Verdict::Vacuous(conflict) => Some(vacuity(conflict)),
        Verdict::Unknown(doubt) => Some(doubt::reason(doubt)),
    };
    let name = outcome.verdict.name();
    reason.map_or_else(|| name.into(), |reason| format!("{name}: {reason}"))
}

fn short(formula: &Formula) -> String {
    abridge(formula_text(formula), 40)
}

/// Why a claim is vacuous, in a few words.
pub(super) fn vacuity(conflict: &Conflict) -> String {
    match &conflict.together[..] {
        [] => "its assumptions allow no run".into(),
        actions => format!("the `ensures` of {} contradict each other", name_list(actions)),
    }
}

/// What the reader has been told just before the evidence, which then does not repeat it.
#[derive(Clone, Copy)]
pub(super) enum Told {
    Claim,
    /// The part of a `satisfies` formula that the run breaks.
    BrokenPart,
}

impl Check {
    /// The verdict and the claim on one line, and under it, indented, the evidence.
    pub fn report(&self, outcome: &Outcome) -> String {
        let mut report = format!("{}: {}\n", outcome.verdict.name(), self.claim);
        for line in self.evidence(outcome, Told::Claim) {
            report += &format!("  {}\n", printable(&line));
        }
        report
    }

    /// The lines that back the verdict.
    pub(super) fn evidence(&self, outcome: &Outcome, told: Told) -> Vec<String> {
        let mut lines = match (&outcome.verdict, &self.problem) {
            (Verdict::Unknown(Doubt::Run(run)), _) => doubtful(run),
            (_, Some(problem)) if let Some(run) = outcome.run() => {
                let steps = match &run.steps {
                    Steps::States(steps) => states(&problem.subject().structure, run, steps),
                    Steps::Ticks(found) => ticks::lines(run, found),
                };
                [violation(problem, run, told), steps].concat()
            }
            (Verdict::Holds, _) => outcome.remarks.iter().flat_map(remark).collect(),
            (Verdict::Unreached, _) => {
                let heading = "No run that meets the assumptions has a step in which it is true.";
                [heading.into()]
                    .into_iter()
                    .chain(outcome.remarks.iter().flat_map(remark))
                    .collect()
            }
            (Verdict::Vacuous(found), _) => conflict(found),
            (Verdict::Unknown(doubt), Some(problem)) => doubt::lines(problem, doubt),
            _ => Vec::new(),
        };
        let about_ticks = self.problem.as_ref().filter(|problem| problem.is_about_ticks());
        let hosts = match about_ticks.is_some() {
            true => {
                "Nodes of unknown behaviour may tick and halt their children in any order, and return anything"
            }
            false => "Host nodes may return anything and guarantee nothing",
        };
        let open = [
            ("Unmodelled actions may return anything and guarantee nothing", &outcome.unmodelled),
            (hosts, &outcome.hosts),
        ];
        let open = open.iter().filter(|(_, names)| !names.is_empty());
        lines.extend(open.map(|(freedom, names)| format!("{freedom}: {}.", name_list(names))));
        lines.extend(self.problem.iter().flat_map(|it| doubt::remarks(it, &outcome.verdict)));
        lines
    }
}

fn remark(remark: &Remark) -> Vec<String> {
    match remark {
        Remark::NeverHappens(premise) => {
            vec![format!(
                "The premise `{}` is never true, so its implication says nothing.",
                formula_text(premise)
            )]
        }
        Remark::RuledOut { atom, by } => {
            let atom = formula_text(atom);
            let mut lines = vec![format!(
                "`{atom}` could be true in this tree, but these assumptions rule it out:"
            )];
            lines.extend(assumptions(by));
            lines
        }
    }
}

fn doubtful(run: &Counterexample) -> Vec<String> {
    let Steps::Ticks(found) = &run.steps else { unreachable!("only ticks have keys") };
    let fault = match &run.violation {
        Violation::Specification(part) => format!("break {}", part_text(part)),
        Violation::Reached => "get there".into(),
        _ => "end in a throw".into(),
    };
    let mut lines = vec![format!("This run would {fault}, but it may not be possible:")];
    lines.extend(ticks::lines(run, found));
    lines.extend(match &found.uncertain_keys[..] {
        [] => vec!["It needs a node to answer in two ways within one tick. Declare its timing.".into()],
        keys => vec![
            format!("The run depends on {}, and no values were found that settle it.", name_list(keys)),
            "Declare each key and enum value that the host provides, as in `key mode: string`, and each".into(),
            "port that writes a key, as in `action Measure(out level: double)`. Of a key that the tree".into(),
            "computes, only the first few values are followed.".into(),
        ],
    });
    lines
}

fn violation(problem: &Problem, run: &Counterexample, told: Told) -> Vec<String> {
    let subject = problem.subject();
    let own = || match &run.steps {
        Steps::States(steps) => &steps[0].selection,
        Steps::Ticks(_) => unreachable!("`refines` is about states"),
    };
    let original = match problem.claim() {
        Claim::Refines { original, .. } => original,
        Claim::Satisfies(_) | Claim::Reaches(_) => subject,
    };
    match &run.violation {
        Violation::Specification(part) => vec![match (told, problem.claim()) {
            (Told::BrokenPart, _) => "This is the run:".into(),
            (_, Claim::Satisfies(whole)) if *whole == part.formula => "This run breaks it.".into(),
            _ => format!("This run breaks {}.", part_text(part)),
        }],
        Violation::Reached => vec!["This is a shortest run that gets there.".into()],
        Violation::Stop(_) => vec![match told {
            Told::BrokenPart => "This is the run:".into(),
            Told::Claim => "This run ends in a throw, which breaks any claim.".into(),
        }],
        Violation::Return(theirs) => vec![
            "A return value differs. In the state of step 1:".into(),
            format!("  {} and {},", selects(subject, own()), returns(own())),
            format!("  {} and {}.", selects(original, theirs), returns(theirs)),
        ],
        Violation::Guarantee(theirs, part) => vec![
            "A guarantee differs. In the state of step 1:".into(),
            format!("  {}, which ensures {},", selects(original, theirs), part_text(part)),
            format!("  {}, which allows this run.", selects(subject, own())),
        ],
    }
}

fn selects(definition: &Definition, selection: &Selection) -> String {
    let node = definition.structure.node(selection.selected);
    format!("{} selects {}", quote_name(&definition.name), node_name(node))
}

fn returns(selection: &Selection) -> String {
    match &selection.returned {
        Some(label) => format!("returns {}", quote_label(label.as_str())),
        None => "is running".into(),
    }
}

pub(super) fn part_text(part: &Conjunct) -> String {
    let spec = part.spec.as_ref().map(|spec| format!(" (spec {})", quote_name(spec)));
    format!("`{}`{}", formula_text(&part.formula), spec.unwrap_or_default())
}

fn conflict(conflict: &Conflict) -> Vec<String> {
    let count = conflict.assumptions.len() + conflict.enums.len();
    let heading = match (&conflict.together[..], count, conflict.minimal) {
        ([], 1, _) => "No run meets this assumption:".into(),
        ([], _, true) => "No run meets all of these assumptions:".into(),
        ([], _, false) => {
            "No run meets all of these assumptions (a limit ended the search for fewer):".into()
        }
        (actions, ..) => format!(
            "The tree can run {} in one step, but no run then meets all of these assumptions:",
            name_list(actions)
        ),
    };
    [vec![heading], assumptions(conflict)].concat()
}

/// Indented, a line each.
fn assumptions(Conflict { assumptions, enums, .. }: &Conflict) -> Vec<String> {
    const SHOWN: usize = 20;
    let mut lines = Vec::from_iter(
        assumptions.iter().take(SHOWN).map(|one| format!("  {}", assumption_text(one))),
    );
    if assumptions.len() > SHOWN {
        lines.push(format!("  and {} more", assumptions.len() - SHOWN));
    }
    if !enums.is_empty() {
        lines.push(format!("  exactly one value is true of enum {}", name_list(enums)));
    }
    lines
}
