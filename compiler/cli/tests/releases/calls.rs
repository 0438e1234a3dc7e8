//! Recorded command lines keep their exit statuses, diagnostics, JSON results and files.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::growth::breach;
use crate::release::{Outcome, Release};

/// These fields must stay, but may hold other wording, another place, or another run.
const FREE_FIELDS: [&str; 9] =
    ["message", "note", "help", "related", "fixes", "column", "end", "summary", "counterexample"];

#[test]
fn recorded_calls_give_the_same_results() {
    let mut breaches = Vec::new();
    for release in Release::all() {
        let project = release.project();
        for call in release.calls() {
            let mut outcome = project.run(&call.args, &call.stdin);
            // The record keeps no output that is for people, or that `graphs` holds.
            if call.outcome.stdout.is_empty() && call.args[0] != "check" {
                outcome.stdout.clear();
            }
            let [old, new] = [&call.outcome, &outcome].map(|it| promised(&call.args[0], it));
            let line = call.args.join(" ");
            breaches.extend(breach(&old, &new).map(|found| format!("dstruct {line}\n  {found}")));
        }
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

/// All of an outcome that a program may rely on.
fn promised(command: &str, outcome: &Outcome) -> Value {
    let results = serde_json::Deserializer::from_str(&outcome.stdout).into_iter::<Value>();
    let results = results.map(|result| result.unwrap_or_else(|_| panic!("{outcome:?}")));
    let messages = outcome.stderr.lines().filter_map(|line| serde_json::from_str(line).ok());
    let (mut diagnostics, mut results): (Vec<_>, Vec<_>) =
        results.chain(messages).partition(|value| value.get("severity").is_some());

    // What an importer cannot keep changes as it learns to keep more.
    diagnostics.retain(|it| command != "import" || it["severity"] == "error");
    diagnostics.iter_mut().for_each(blank_free_fields);
    diagnostics.sort_by_key(|it| json!([it["file"], it["start"], it["code"]]).to_string());
    if command == "verify" {
        results.iter_mut().for_each(blank_free_fields);
    }
    json!({
        "status": outcome.status,
        "results": results,
        "diagnostics": diagnostics,
        "written": BTreeSet::from_iter(&outcome.written),
    })
}

fn blank_free_fields(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(blank_free_fields),
        Value::Object(fields) => {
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
    json!(names.map(|name| (name, ())).collect::<BTreeMap<_, _>>())
}
