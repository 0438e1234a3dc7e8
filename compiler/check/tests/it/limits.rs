//! Inputs that would overflow a stack or fill the memory. A test's thread has a small stack.

use std::path::Path;

use dstruct_check::{Code, Options};
use dstruct_db::{Contents, Database, NoFiles};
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
        dstruct_check::compile(db, file, &Options::default())
            .diagnostics
            .iter()
            .map(|found| found.code)
            .collect()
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
fn a_chain_of_names_has_instance_trees_in_proportion_to_its_nodes() {
    let (db, file) = Database::with_text(&lines(LONG, |i| format!("tree D{} = D{i}", i + 1)));
    let has_instance_tree = |index: usize| {
        let definition = file.definition(&db, &format!("D{index}")).unwrap();
        definition.valid(&db).unwrap().instance_tree(&db).is_some()
    };
    assert!(has_instance_tree(1000));
    assert!(!has_instance_tree(1500));
}

#[test]
fn a_long_chain_of_imports_needs_no_stack() {
    let mut db = Database::new(NoFiles);
    let mut open =
        |index: usize, text: &str| db.open(Path::new(&index.to_string()), Contents::text(text));
    open(LONG, "tree Last = a");
    let files: Vec<_> =
        (0..LONG).map(|i| open(i, &format!("import \"{}\" tree D{i} = Last", i + 1))).collect();
    assert_eq!(dstruct_check::diagnostics(&db, files[0], &Options::default()), []);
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

#[test]
fn each_of_many_definitions_has_the_budget_to_find_what_is_unreachable() {
    let trees = lines(LONG, |i| format!("tree T{i} = (a ? W) -> [a | b] -> ([a | b] ? Y)"));
    let (db, file) = Database::with_text(&format!("condition a, b  action W, Y\n{trees}"));
    let found = dstruct_check::diagnostics(&db, file, &Options::default());
    assert_eq!(found.iter().filter(|found| found.code == Code::Unreachable).count(), LONG);
}

#[test]
fn a_search_for_what_is_unreachable_says_when_it_gives_up() {
    let tree = |tests| {
        let tests = lines(tests, |i| format!("[a{i} | b] ->"));
        codes(&format!("tree T = {tests} c -> (c ? Never)"))
    };
    assert_eq!(tree(10), [Code::Unreachable]);
    assert!(tree(5000).contains(&Code::Unchecked));
}

#[test]
fn a_file_that_was_not_read_says_why() {
    for (contents, code, message) in [
        (Contents::TooLarge, Code::Limit, "this file is larger than 256 MiB"),
        (
            Contents::Unreadable("no access".into()),
            Code::Import,
            "cannot read this file: no access",
        ),
    ] {
        let mut db = Database::new(NoFiles);
        let file = db.open(Path::new("main.dstruct"), contents);
        let found = dstruct_check::diagnostics(&db, file, &Options::default());
        assert_eq!(
            found.iter().map(|it| (it.code, &*it.message)).collect::<Vec<_>>(),
            [(code, message)]
        );
    }
}

#[test]
fn the_defaults_of_a_subtree_count_in_each_use() {
    let ports = lines(3000, |i| format!("p{i} = 1,"));
    let uses = vec!["S"; 3000].join(" -> ");
    assert_eq!(codes(&format!("tree S({ports}) = a\ntree T = {uses}")), [Code::Limit]);

    let long = format!("tree D0(p = \"{}\") = a(q = \"{{p}}\")\n", "x".repeat(100_000));
    let doubling = lines(15, |i| format!("tree D{} = D{i} -> D{i}", i + 1));
    assert_eq!(codes(&(long + &doubling)), [Code::Limit]);
}
