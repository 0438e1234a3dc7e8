//! Inputs that would overflow a stack or fill the memory. A test's thread has a small stack.

use std::path::Path;

use dstruct_core::{Code, Contents, Database, NoFiles, Options};
use dstruct_syntax::MAX_NESTING;

const LONG: usize = 5000;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// The codes, after a first run and again after an edit, which makes salsa walk the dependencies.
#[track_caller]
fn codes(source: &str) -> Vec<Code> {
    let (mut db, file) = Database::with_text(source);
    let run = |db: &Database| -> Vec<Code> {
        file.compile(db, &Options::default()).diagnostics.iter().map(|found| found.code).collect()
    };
    let first = run(&db);
    db.set_contents(file, Contents::text(&format!("tree Added = [added]\n{source}")));
    let mut second = run(&db);
    second.retain(|&code| code != Code::Undeclared);
    assert_eq!(first, second);
    first
}

#[test]
fn doubling_is_refused_before_it_is_done() {
    let trees = lines(80, |i| format!("tree D{} = D{i} -> D{i}", i + 1));
    assert_eq!(codes(&trees), [Code::Limit]);
    let hosts = lines(80, |i| format!("tree D{} = Both {{ D{i}, D{i} }}", i + 1));
    assert_eq!(codes(&hosts), [Code::Limit]);
}

#[test]
fn conditions_may_double_since_they_are_not_copied() {
    let conditions = lines(80, |i| format!("condition c{} = c{i} & (c{i} | x)", i + 1));
    assert_eq!(codes(&format!("condition c0, x  action Go  tree T = c80 -> Go\n{conditions}")), []);
}

#[test]
fn long_chains_of_names_need_no_stack() {
    assert_eq!(codes(&lines(LONG, |i| format!("tree D{i} = D{}", i + 1))), []);
    let conditions = lines(LONG, |i| format!("condition c{i} = !c{}", i + 1));
    assert_eq!(codes(&format!("{conditions} condition c{LONG}  tree T = c0")), []);
    let cycle = lines(LONG, |i| format!("tree D{i} = D{}", (i + 1) % LONG));
    assert_eq!(codes(&cycle), [Code::RecursiveDefinition]);
    assert_eq!(codes(&lines(2500, |i| format!("tree D{i} = Retry {{ D{} }}", i + 1))), []);
}

#[test]
fn a_long_chain_of_imports_needs_no_stack() {
    let mut db = Database::new(NoFiles);
    let mut open =
        |index: usize, text: &str| db.open(Path::new(&index.to_string()), Contents::text(text));
    open(LONG, "tree Last = a");
    let files: Vec<_> =
        (0..LONG).map(|i| open(i, &format!("import \"{}\" tree D{i} = Last", i + 1))).collect();
    assert_eq!(files[0].diagnostics(&db, &Options::default()), []);
}

#[test]
fn nesting_is_limited_and_chains_are_not() {
    for (open, core, close) in [("(a -> ", "b", ")"), ("Retry { ", "a", " }")] {
        let nested =
            |depth| format!("tree T = {}{core}{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(codes(&nested(MAX_NESTING)), []);
        assert_eq!(codes(&nested(MAX_NESTING + 1)), [Code::Limit]);
    }
    let branches = lines(LONG, |i| format!("if c{i} then a{i} else"));
    assert_eq!(codes(&format!("tree T = {branches} z")), [Code::NotABt]);
    assert_eq!(codes(&format!("tree T = {}a", "!".repeat(LONG))), []);
    assert_eq!(codes(&format!("always {}a", "X ".repeat(LONG))), []);
}
