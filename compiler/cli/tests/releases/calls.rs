//! Recorded command lines keep their exit statuses, errors, JSON results and files.
//!
//! Which warnings and notes a file gets is no promise: a release may add one, or drop a false one.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::growth::breach;
use crate::release::{Call, Outcome, Release};

/// These fields must stay, but may hold other wording, another place, or another run.
const FREE_FIELDS: [&str; 10] = [
    "message",
    "related",
    "fixes",
    "column",
    "end",
    "summary",
    "counterexample",
    "witness",
    "reason",
    "error",
];

/// These are there only if there is something to say.
const OPTIONAL_FIELDS: [&str; 4] = ["note", "help", "unless", "stops_at"];

#[test]
fn recorded_calls_give_the_same_results() {
    let mut found = Vec::new();
    for release in Release::all() {
        let project = release.project();
        for call in release.calls() {
            let outcome = project.run(&call.args, &call.stdin);
            let line = call.args.join(" ");
            found.extend(
                breaches(&call, outcome).iter().map(|it| format!("dstruct {line}\n  {it}")),
            );
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn warnings_may_come_and_go_but_errors_stay() {
    let outcome = |status, severity: &str, code: &str| Outcome {
        status: Some(status),
        stdout: json!({"severity": severity, "code": code, "file": "a"}).to_string(),
        stderr: String::new(),
        written: Vec::new(),
    };
    let count = |args: &str, old, new| {
        let args = args.split(' ').map(String::from).collect();
        breaches(&Call { args, stdin: String::new(), outcome: old }, new).len()
    };
    assert_eq!(count("check", outcome(0, "warning", "a"), outcome(0, "warning", "b")), 0);
    assert_eq!(count("check", outcome(0, "warning", "a"), outcome(1, "error", "a")), 1);
    assert_eq!(count("check", outcome(1, "error", "a"), outcome(1, "error", "b")), 1);

    let denying = "check --deny-warnings";
    assert_eq!(count(denying, outcome(0, "info", "a"), outcome(1, "warning", "b")), 0);
    assert_eq!(count(denying, outcome(1, "warning", "a"), outcome(0, "warning", "a")), 1);
}

/// Each way in which `outcome` breaks what the recorded call promised.
fn breaches(call: &Call, mut outcome: Outcome) -> Vec<String> {
    let command = call.args[0].as_str();
    // The record keeps no output that is for people, or that `graphs` holds.
    if call.outcome.stdout.is_empty() && command != "check" {
        outcome.stdout.clear();
    }
    let [old, new] = [&call.outcome, &outcome].map(|it| Output::read(command, it));
    let mut found = Vec::from_iter(breach(&old.results, &new.results));

    // Under this flag, the status and the files follow from the set of warnings.
    let denies_warnings = call.args.iter().any(|it| it == "--deny-warnings");
    if !denies_warnings || old.warned_files() == new.warned_files() {
        let [old, new] = [&call.outcome, &outcome]
            .map(|it| json!({"status": it.status, "written": BTreeSet::from_iter(&it.written)}));
        found.extend(breach(&old, &new));
    }

    for diagnostic in &old.diagnostics {
        match new.diagnostics.iter().find(|it| identity(it) == identity(diagnostic)) {
            Some(again) => found.extend(breach(diagnostic, again)),
            None if diagnostic["severity"] == "error" => found.push(format!("lost {diagnostic}")),
            None => {}
        }
    }
    found
}

/// The JSON that a call printed, without what is free to change.
struct Output {
    results: Value,
    diagnostics: Vec<Value>,
}

impl Output {
    fn read(command: &str, outcome: &Outcome) -> Output {
        let results = serde_json::Deserializer::from_str(&outcome.stdout).into_iter::<Value>();
        let results = results.map(|result| result.unwrap_or_else(|_| panic!("{outcome:?}")));
        let messages = outcome.stderr.lines().filter_map(|line| serde_json::from_str(line).ok());
        let (mut diagnostics, mut results): (Vec<_>, Vec<_>) =
            results.chain(messages).partition(|value| value.get("severity").is_some());
        diagnostics.iter_mut().for_each(blank_free_fields);
        if matches!(command, "verify" | "diff" | "tick") {
            results.iter_mut().for_each(blank_free_fields);
        }
        Output { results: Value::Array(results), diagnostics }
    }

    fn warned_files(&self) -> BTreeSet<Option<&str>> {
        let warnings = self.diagnostics.iter().filter(|it| it["severity"] == "warning");
        warnings.map(|it| it["file"].as_str()).collect()
    }
}

/// What makes a diagnostic of one release the same as one of another.
fn identity(diagnostic: &Value) -> [&Value; 4] {
    let line = &diagnostic["start"]["line"];
    [&diagnostic["severity"], &diagnostic["code"], &diagnostic["file"], line]
}

fn blank_free_fields(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(blank_free_fields),
        Value::Object(fields) => {
            fields.retain(|key, _| !OPTIONAL_FIELDS.contains(&key.as_str()));
            for (key, field) in fields {
                if FREE_FIELDS.contains(&key.as_str()) {
                    *field = field_names(field);
                } else {
                    blank_free_fields(field);
                }
            }
        }
        _ => {}
    }
}

fn field_names(value: &Value) -> Value {
    let names = value.as_object().into_iter().flat_map(|fields| fields.keys());
    let required = names.filter(|name| !OPTIONAL_FIELDS.contains(&name.as_str()));
    json!(required.map(|name| (name, ())).collect::<BTreeMap<_, _>>())
}
