//! `dstruct check` finds what the engine refuses to load, and calls nothing else an error.
//!
//! What the engine refuses must get an error or a warning. What gets an error must be refused, or
//! else its damaged node must throw when it is ticked. An undamaged document must be quiet.

use std::iter::zip;

use dstruct_check::Severity;
use serde::Deserialize;

use crate::program::{Diagnostic, check};
use crate::recording::{self, assert_no_differences};

/// These speak of what happens later, and would hide a refusal that got no finding of its own.
const ABOUT_TICKS: [&str; 4] = ["unreachable", "endless-tick", "restarted", "ineffective"];

#[derive(Deserialize)]
struct Header {
    library: String,
}

#[derive(Deserialize)]
struct Case {
    damage: String,
    outcome: Outcome,
    xml: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Outcome {
    /// It loads, and so far as that goes the damaged node ticks.
    Ticks,
    /// It loads, and a tick of the damaged node throws.
    Throws,
    /// It loads, and a tick of the damaged node ends the process.
    Crashes,
    /// It is refused, for a subtree that is not in the file.
    LacksSubtree,
    /// It is refused, for a script that is missing or is in a key that is not set.
    LacksScript,
    /// It is refused, for any other reason.
    Refused,
}

impl Outcome {
    fn loads(self) -> bool {
        matches!(self, Outcome::Ticks | Outcome::Throws | Outcome::Crashes)
    }
}

#[test]
fn check_finds_what_lyrical_refuses() {
    replay("loading-lyrical");
}

#[test]
fn check_finds_what_kilted_refuses() {
    replay("loading-kilted");
}

#[test]
fn check_finds_what_jazzy_refuses() {
    replay("loading-jazzy");
}

#[test]
fn check_finds_what_humble_refuses() {
    replay("loading-humble");
}

#[track_caller]
fn replay(name: &str) {
    let (Header { library }, cases): (_, Vec<Case>) = recording::read(name);
    for outcome in [Outcome::Ticks, Outcome::Throws, Outcome::Refused] {
        let count = cases.iter().filter(|case| case.outcome == outcome).count();
        assert!(count > cases.len() / 100, "only {count} documents give {outcome:?}");
    }

    let documents: Vec<&str> = cases.iter().map(|case| case.xml.as_str()).collect();
    let checked = zip(&cases, check(&documents, &library));
    assert_no_differences(checked.filter_map(|(case, diagnostics)| {
        let (Case { damage, outcome, xml }, problem) = (case, problem(case, &diagnostics)?);
        Some(format!("{damage}, {outcome:?}: {problem}\n{xml}\n{diagnostics:#?}"))
    }));
}

fn problem(case: &Case, diagnostics: &[Diagnostic]) -> Option<&'static str> {
    let findings: Vec<&Diagnostic> = diagnostics
        .iter()
        .filter(|it| it.severity != Severity::Info && !ABOUT_TICKS.contains(&it.code))
        // Only a script is read from its key at load, so elsewhere `unset-key` explains no refusal.
        .filter(|it| it.code != "unset-key" || case.outcome == Outcome::LacksScript)
        .collect();
    let mut errors = findings.iter().filter(|it| it.severity == Severity::Error).peekable();
    // A subtree or a node type that is no near miss gets only a note, since the program may have it.
    let is_noted = diagnostics.iter().filter(|it| it.code == "unchecked").any(|it| {
        case.outcome == Outcome::LacksSubtree && it.message.contains("subtree")
            || case.damage.ends_with("_type") && it.message.contains("node type")
    });

    if case.damage == "nothing" && !(case.outcome.loads() && findings.is_empty()) {
        Some("an undamaged document is not clean")
    } else if !case.outcome.loads() {
        (findings.is_empty() && !is_noted).then_some("no finding")
    } else if case.outcome == Outcome::Ticks && errors.peek().is_some() {
        Some("an error, though the engine ticks it")
    } else {
        let mut notes = errors.filter_map(|it| it.note.as_ref());
        notes.any(|it| it.contains("refuses to load")).then_some("an error says that it is refused")
    }
}
