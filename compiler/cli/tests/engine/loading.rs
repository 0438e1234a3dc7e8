//! `dstruct check` finds what the engine refuses to load, and calls nothing else an error.
//!
//! What the engine refuses must get an error or a warning. What gets an error must be refused, or
//! else its damaged node must throw when it is ticked. An undamaged document must be quiet.

use std::iter::zip;

use serde::Deserialize;

use crate::program::{Diagnostic, check};
use crate::recording::{self, assert_no_differences};

/// These speak of what happens later, and would hide a refusal that got no finding of its own.
const ABOUT_TICKS: [&str; 4] = ["unreachable", "endless-tick", "restarted", "ineffective"];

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
fn check_finds_what_the_engine_refuses() {
    let mut cases: Vec<Case> = recording::cases("loading");
    for outcome in [Outcome::Ticks, Outcome::Throws, Outcome::Refused] {
        let count = cases.iter().filter(|case| case.outcome == outcome).count();
        assert!(count > cases.len() / 50, "only {count} documents give {outcome:?}");
    }

    // One kind of damage never defines the subtree that it leaves missing in another document.
    cases.sort_by(|a, b| a.damage.cmp(&b.damage));
    let mut differences = Vec::new();
    for cases in cases.chunk_by(|a, b| a.damage == b.damage) {
        let documents: Vec<&str> = cases.iter().map(|case| case.xml.as_str()).collect();
        for (case, diagnostics) in zip(cases, check(&documents, "nav2_lyrical")) {
            let Case { damage, outcome, xml } = case;
            differences.extend(problem(case, &diagnostics).map(|problem| {
                format!("{damage}, {outcome:?}: {problem}\n{xml}\n{diagnostics:#?}")
            }));
        }
    }
    assert_no_differences(differences);
}

fn problem(case: &Case, diagnostics: &[Diagnostic]) -> Option<&'static str> {
    let findings: Vec<&Diagnostic> = diagnostics
        .iter()
        .filter(|it| it.severity != "info" && !ABOUT_TICKS.contains(&it.code.as_str()))
        // Only a script is read from its key at load, so elsewhere `unset-key` explains no refusal.
        .filter(|it| it.code != "unset-key" || case.outcome == Outcome::LacksScript)
        .collect();
    let mut errors = findings.iter().filter(|it| it.severity == "error").peekable();
    // A subtree that is no near miss gets only a note, since programs load trees from many files.
    let is_noted = case.outcome == Outcome::LacksSubtree
        && diagnostics.iter().any(|it| it.code == "unchecked" && it.message.contains("subtree"));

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
