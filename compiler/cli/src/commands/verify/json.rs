//! What `verify --json` prints.

use std::collections::BTreeMap;

use dstruct_machine::Names;
use dstruct_model::Name;
use dstruct_report::verify::{
    Counterexample, Doubt, Remark, Step, Steps, TickRecord, Ticks, Verdict, Violation,
    assumption_text, headline,
};
use dstruct_syntax::quote_atom;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::Decided;

#[derive(Serialize)]
struct Results<'a> {
    results: Vec<Line<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    line: usize,
    claim: &'a str,
    verdict: &'static str,
    summary: String,
    counterexample: Option<Lasso>,
    unmodelled: Vec<&'a str>,
    hosts: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stops_at: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Lasso>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubtful_run: Option<Lasso>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    never_happens: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ruled_out: Vec<RuledOut>,
}

#[derive(Serialize)]
struct RuledOut {
    atom: String,
    assumptions: Vec<String>,
}

#[derive(Serialize)]
struct Lasso {
    prefix: Vec<Box<RawValue>>,
    cycle: Vec<Box<RawValue>>,
    /// The `always` formulas that together rule out every run that breaks this part.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unless: Vec<String>,
}

/// A state that `run --states` reads, and the action that it selects.
#[derive(Serialize)]
struct State<'a> {
    r#true: Vec<&'a str>,
    returns: BTreeMap<&'a str, &'a str>,
    action: &'a str,
}

/// A step that `tick --states` reads, and what it prints for it.
#[derive(Serialize)]
struct Tick<'a, Input> {
    #[serde(flatten)]
    input: Input,
    #[serde(flatten)]
    report: Option<&'a dstruct_sim::Report>,
}

pub(super) fn results(results: &[Decided]) -> String {
    let results = Results { results: results.iter().map(line).collect() };
    serde_json::to_string(&results).expect("all keys are strings") + "\n"
}

fn line(Decided { file, line, check, outcome }: &Decided) -> Line<'_> {
    let (failing, doubtful) = match &outcome.verdict {
        Verdict::Fails(run) => (Some(run), None),
        Verdict::Unknown(Doubt::Run(run)) => (None, Some(&**run)),
        _ => (None, None),
    };
    let stops_at = failing.or(doubtful).and_then(|run| match &run.violation {
        Violation::Stop(node) => Some(node.as_str()),
        _ => None,
    });
    let (mut never_happens, mut ruled_out) = (Vec::new(), Vec::new());
    for remark in &outcome.remarks {
        match remark {
            Remark::NeverHappens(premise) => never_happens.push(premise.to_text(quote_atom)),
            Remark::RuledOut { atom, by } => ruled_out.push(RuledOut {
                atom: atom.to_text(quote_atom),
                assumptions: by.assumptions.iter().map(assumption_text).collect(),
            }),
        }
    }
    Line {
        file,
        line: *line,
        claim: &check.claim,
        verdict: outcome.verdict.name(),
        summary: headline(outcome),
        counterexample: failing.map(lasso),
        unmodelled: outcome.unmodelled.iter().map(Name::as_str).collect(),
        hosts: outcome.hosts.iter().map(Name::as_str).collect(),
        stops_at,
        witness: outcome.witness.as_ref().map(lasso),
        doubtful_run: doubtful.map(lasso),
        never_happens,
        ruled_out,
    }
}

fn lasso(run: &Counterexample) -> Lasso {
    let (mut prefix, unending): (Vec<_>, &[_]) = match &run.steps {
        Steps::States(steps) => (steps.iter().map(state).collect(), &[]),
        Steps::Ticks(ticks) => (ticks_of(ticks), &ticks.unending),
    };
    let cycle = prefix.split_off(run.loop_start);
    let unless = unending.iter().map(|(_, formula)| formula.to_text(quote_atom)).collect();
    Lasso { prefix, cycle, unless }
}

fn state(Step { state, action, .. }: &Step) -> Box<RawValue> {
    raw(&State {
        r#true: state.truths.iter().map(Name::as_str).collect(),
        returns: state.returns.iter().map(|(key, label)| (key.as_str(), label.as_str())).collect(),
        action,
    })
}

fn ticks_of(Ticks { machine, steps, .. }: &Ticks) -> Vec<Box<RawValue>> {
    let names = Names::new(machine.instance_tree());
    let tick = |TickRecord { input, report, .. }: &TickRecord| {
        raw(&Tick { input: input.typed(machine, &names), report: report.as_ref() })
    };
    steps.iter().map(tick).collect()
}

fn raw(step: &impl Serialize) -> Box<RawValue> {
    to_raw_value(step).expect("all keys are strings")
}
