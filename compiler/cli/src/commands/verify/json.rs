//! What `verify --json` prints.

use std::collections::BTreeMap;

use dstruct_core::verify::{Step, Steps, TickRecord, Verdict, headline};
use dstruct_model::Name;
use dstruct_syntax::quote_atom;
use serde::Serialize;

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
    counterexample: Option<Lasso<'a>>,
    unmodelled: Vec<&'a str>,
    hosts: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stops_at: Option<&'a str>,
}

#[derive(Serialize)]
struct Lasso<'a> {
    prefix: Vec<Moment<'a>>,
    cycle: Vec<Moment<'a>>,
    /// The `always` formulas that together rule out every run that breaks this part.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unless: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Moment<'a> {
    /// A state that `run --states` reads, and the action that it selects.
    State { r#true: Vec<&'a str>, returns: BTreeMap<&'a str, &'a str>, action: &'a str },
    /// A step that `tick --states` reads, and what it prints for it.
    Tick {
        #[serde(flatten)]
        input: &'a dstruct_tick::Step,
        #[serde(flatten)]
        report: Option<&'a dstruct_tick::Report>,
    },
}

pub(super) fn results(results: &[Decided]) -> String {
    let results = Results { results: results.iter().map(line).collect() };
    serde_json::to_string(&results).expect("all keys are strings") + "\n"
}

fn line(Decided { file, line, check, outcome }: &Decided) -> Line<'_> {
    let counterexample = match &outcome.verdict {
        Verdict::Fails(run) => {
            let (mut prefix, unending): (Vec<_>, &[_]) = match &run.steps {
                Steps::States(steps) => (steps.iter().map(state).collect(), &[]),
                Steps::Ticks(ticks) => (ticks.steps.iter().map(tick).collect(), &ticks.unending),
            };
            let cycle = prefix.split_off(run.loop_start);
            let unless = unending.iter().map(|(_, formula)| formula.to_text(quote_atom)).collect();
            Some(Lasso { prefix, cycle, unless })
        }
        _ => None,
    };
    Line {
        file,
        line: *line,
        claim: &check.claim,
        verdict: outcome.verdict.name(),
        summary: headline(outcome),
        counterexample,
        unmodelled: outcome.unmodelled.iter().map(Name::as_str).collect(),
        hosts: outcome.hosts.iter().map(Name::as_str).collect(),
        stops_at: outcome.stops_at.as_deref(),
    }
}

fn state(Step { state, action, .. }: &Step) -> Moment<'_> {
    Moment::State {
        r#true: state.truths.iter().map(Name::as_str).collect(),
        returns: state.returns.iter().map(|(key, label)| (key.as_str(), label.as_str())).collect(),
        action,
    }
}

fn tick(TickRecord { input, report, .. }: &TickRecord) -> Moment<'_> {
    Moment::Tick { input, report: report.as_ref() }
}
