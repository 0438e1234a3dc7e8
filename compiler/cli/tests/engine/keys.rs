//! `key-type` and `unset-key` follow keys through subtrees as the engine does.

use std::iter::zip;

use dstruct_check::Severity;
use serde::Deserialize;

use crate::program::{Diagnostic, check};
use crate::recording::{self, assert_no_differences};

#[derive(Deserialize)]
struct Case {
    fails: bool,
    xml: String,
}

/// An error is given only if the engine refuses the tree, and some finding whenever it does.
#[test]
fn key_type_finds_the_clashes_that_the_engine_refuses() {
    replay("key-types", |is_refused, diagnostics| {
        let mut findings = diagnostics.iter().filter(|it| it.code == "key-type");
        if is_refused {
            findings.count() > 0
        } else {
            findings.all(|it| it.severity != Severity::Error)
        }
    });
}

#[test]
fn unset_key_finds_the_reads_that_fail() {
    replay("key-reads", |read_fails, diagnostics| {
        read_fails == diagnostics.iter().any(|it| it.code == "unset-key")
    });
}

#[track_caller]
fn replay(name: &str, agrees: fn(bool, &[Diagnostic]) -> bool) {
    let cases: Vec<Case> = recording::cases(name);
    assert!(cases.iter().any(|case| case.fails) && cases.iter().any(|case| !case.fails));
    let documents: Vec<&str> = cases.iter().map(|case| case.xml.as_str()).collect();
    let differing =
        zip(&cases, check(&documents, "btcpp")).filter(|(case, found)| !agrees(case.fails, found));
    assert_no_differences(differing.map(|(Case { fails, xml }, found)| {
        format!("{xml}\nfails in the engine: {fails}\n{found:#?}")
    }));
}
