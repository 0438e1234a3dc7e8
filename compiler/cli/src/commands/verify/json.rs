//! What `verify --json` prints.

use std::collections::BTreeMap;

use dstruct_core::verify::{Step, Verdict, headline};
use dstruct_model::Name;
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
}

#[derive(Serialize)]
struct Lasso<'a> {
    prefix: Vec<Moment<'a>>,
    cycle: Vec<Moment<'a>>,
}

/// A state that `run --states` reads, and the action that it selects.
#[derive(Serialize)]
struct Moment<'a> {
    r#true: Vec<&'a str>,
    returns: BTreeMap<&'a str, &'a str>,
    action: &'a str,
}

pub(super) fn results(results: &[Decided]) -> String {
    let results = Results { results: results.iter().map(line).collect() };
    serde_json::to_string(&results).expect("all keys are strings") + "\n"
}

fn line(Decided { file, line, check, outcome }: &Decided) -> Line<'_> {
    let counterexample = match &outcome.verdict {
        Verdict::Fails(run) => {
            let (prefix, cycle) = run.steps.split_at(run.loop_start);
            Some(Lasso { prefix: moments(prefix), cycle: moments(cycle) })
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
    }
}

fn moments(steps: &[Step]) -> Vec<Moment<'_>> {
    let moments = steps.iter().map(|Step { state, action, .. }| Moment {
        r#true: state.truths.iter().map(Name::as_str).collect(),
        returns: state.returns.iter().map(|(key, label)| (key.as_str(), label.as_str())).collect(),
        action,
    });
    moments.collect()
}
