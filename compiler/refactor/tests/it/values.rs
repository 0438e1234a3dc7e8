//! Refactorings keep the names of values and children, or are not offered.

use dstruct_db::Database;
use dstruct_refactor::{BodyKind, code_actions, convert};
use dstruct_syntax::apply_edits;

use crate::editor::{titles, unmark};

const WORLD: &str =
    "const N = 2\nkey home: Pose, load: 0..9\nvar count: 0..N = 0, done: bool = false
action A, B, Go(in goal: Pose, in speed: int)\n";

/// What follows the declarations after the first action whose title starts with `title`.
#[track_caller]
fn after(title: &str, marked: &str) -> Option<String> {
    let (text, range) = unmark(&[WORLD, marked].concat());
    let (db, file) = Database::with_text(&text);
    assert!(dstruct_check::compile(&db, file, &Default::default()).program.is_some());
    let action =
        code_actions(&db, file, range).into_iter().find(|it| it.title.starts_with(title))?;
    let text = apply_edits(&text, &action.edits);
    let (db, file) = Database::with_text(&text);
    let compiled = dstruct_check::compile(&db, file, &Default::default());
    assert!(compiled.program.is_some(), "{:?} in\n{text}", compiled.diagnostics);
    Some(text[WORLD.len()..].split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn each_action_keeps_the_spelling() {
    let cases = [
        (
            "Rewrite as a structure",
            "$tree T(var n: 0..(N) = 0) = [n < N] -> [n := n + 1] -> Go(goal = home, speed = N)",
            "structure T(var n: 0..(N) = 0) { node test = [n < N] node set_n = [n := n + 1] \
             node Go = Go(goal = home, speed = N) test -s-> set_n -s-> Go }",
        ),
        (
            "Rewrite as a structure",
            "tree W { x } = x\n$tree T = [done] -> W { A }",
            "tree W { x } = x structure T { node test = [done] node W = W { A } test -s-> W }",
        ),
        (
            "Rewrite as rules",
            "$tree T = if [load > N + 1] -> [done] then [count := 0] else [done := true]",
            "rules T { when load > N + 1 & done => [count := 0] else => [done := true] }",
        ),
        (
            "Extract into a new tree",
            "tree T { x } = A -> $[count < N] -> x$",
            "tree T { x } = A -> TPart { x } tree TPart { x } = [count < N] -> x",
        ),
        (
            "Extract into a subtree",
            "tree T(in top: int, var n: 0..N = 0) = A -> $[n < top] -> [n := 1] -> Go(goal = home)$",
            "tree T(in top: int, var n: 0..N = 0) = A -> TPart(n = n, top = top) \
             tree TPart(inout n: 0..N, in top: int) = [n < top] -> [n := 1] -> Go(goal = home)",
        ),
        (
            "Inline",
            "tree U = [count := N]\ntree T(var n: bool) = A -> $U",
            "tree U = [count := N] tree T(var n: bool) = A -> [count := N]",
        ),
    ];
    let wrong = cases.iter().filter_map(|&(title, marked, expected)| {
        let found = after(title, marked);
        (found.as_deref() != Some(expected)).then(|| format!("{marked}\ngave {found:?}"))
    });
    let wrong = Vec::from_iter(wrong);
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn an_action_that_would_change_what_a_name_means_is_not_offered() {
    for (title, marked) in [
        ("Extract into a new tree", "tree T(var n: bool) = A -> $[n] -> B$"),
        ("Extract the module", "structure S { x } { A -s-> $x -f-> B$ }"),
        ("Inline", "tree U = [count := 1]\ntree T(var count: 0..5) = A -> $U"),
        ("Inline", "tree U = A -> B\ntree T { B } = B ? $U"),
        ("Inline", "tree U = A -> B\ntree T = $U ? A\nverify T reaches running(T.U.A)"),
        ("Rewrite as rules", "$tree T { x } = if x then [done := true] else [done := false]"),
        (
            "Rewrite as a structure",
            "$tree T = if [done] then A else A\nverify T reaches running(A#2)",
        ),
        ("Rewrite as a structure", "action C { on halt count := 0 }\n$tree T = [done] -> C ? A"),
    ] {
        assert_eq!(after(title, marked), None, "{marked}");
    }
}

#[test]
fn a_conversion_keeps_the_children_and_refuses_a_node_type() {
    let (db, file) = Database::with_text("tree T() { a, b } = a -> b\ndecorator D { c } = !c");
    let converted = |name| convert(&db, file.definition(&db, name).unwrap(), BodyKind::Structure);
    let tree = converted("T").unwrap();
    assert_eq!(tree.text, "structure T() { a, b } {\n  a -s-> b\n}\n");
    assert!(tree.caveats[0].contains("are never skipped"), "{:?}", tree.caveats);
    assert!(converted("D").unwrap_err().reason.contains("always an expression"));
}

#[test]
fn a_boolean_variable_is_not_declared_as_a_condition() {
    let marked = "var done: bool\ntree T(var own: bool) = [done & own & $near] -> Go";
    assert!(
        titles(marked).contains(&"Declare all 2 undeclared names".into()),
        "{:?}",
        titles(marked)
    );
}
