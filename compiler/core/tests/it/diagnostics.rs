use dstruct_core::{Code, Database, Options};
use dstruct_syntax::apply_edits;

use crate::files::{findings, open};

#[track_caller]
fn check(source: &str, expected: &[&str]) {
    assert_eq!(findings(&[("main", source)]), expected, "in: {source}");
}

#[test]
fn what_is_no_decision_structure() {
    check("structure S { a -s-> b -f-> c -s-> b }", &["cycle `c -s-> b` `b -f-> c`"]);
    check("structure S { a -s-> a }", &["cycle `a -s-> a`"]);
    check("structure S { a -s-> c  b -s-> c }", &["multiple-sources `S` `a` `b`"]);
    check(
        "structure S { a -s-> b  a -Success-> c }",
        &["duplicate-label `a -Success-> c` `a -s-> b`"],
    );
    check("structure S {} rules R {}", &["empty `S`", "empty `R`"]);
}

#[test]
fn names() {
    check("tree A = a  action a, A", &["duplicate-name `A` `A`"]);
    check("tree é = a  tree e\u{301} = b", &["duplicate-name `e\u{301}` `é`"]);
    check("tree A = B  tree B = Retry { A }", &["recursive-definition `A` `B` `A`"]);
    check("condition a = b  condition b = !a", &["recursive-definition `a` `b` `a`"]);
    check("tree A = a  tree B = A(x = 1)", &["misused-name `A` `A`"]);
    check("action Go  always Go", &["misused-name `Go` `Go`"]);
    check("verify Missing satisfies true", &["misused-name `Missing`"]);
    check("tree A = Go(x = 1, x = 2)", &["duplicate-name `x` `x`"]);
}

#[test]
fn a_sketch_needs_no_declarations_until_it_has_one() {
    check("tree A = ready -> Go", &[]);
    check("condition ready  tree A = ready -> Go", &["undeclared `Go`"]);
    check("action Go(to)  tree A = Go(too = 1)", &["unknown-port `too` `Go`"]);
    check("action Go  tree A = Go(anything = 1) -> Retry { Go }", &[]);
    check("condition c  @allow(undeclared) tree A = Go", &[]);
    check(
        "@allow(cycle, nonsense) tree A = a",
        &["invalid-allow `cycle`", "invalid-allow `nonsense`"],
    );
}

#[test]
fn classes() {
    let tangle = "structure N { a -f-> b -f-> c -s-> d -f-> e  a -s-> d  c -f-> e }";
    check(tangle, &["not-a-bt `N` `a` `b` `c` `d`"]);
    check(&format!("@allow(not-a-bt) {tangle}"), &[]);
    check(&format!("@require(essential <= 2) {tangle}"), &[]);
    check(&format!("@require(bt) {tangle}"), &["requirement `N` `a` `b` `c` `d` `@require(bt)`"]);
    check("tree T = (a *m b) -> c ? d", &["not-a-bt `T`"]);
    check("@require(kbt) tree T = (a *m b) -> c ? d", &[]);
    check("@require(tr) tree T = a -> b ? c", &["requirement `T` `@require(tr)`"]);
    check("@require(dt) tree T = if a then b else c", &[]);
    check(
        "@require(cyclomatic <= 1) tree T = a -> b ? c",
        &["requirement `T` `@require(cyclomatic <= 1)`"],
    );
}

#[test]
fn three_mistakes_give_three_errors_and_the_rest_is_analysed() {
    let source = "tree A = a -> \n tree B = (b ? c \n tree Fine = if x then y else z \n \
                  structure C { a -> b } \n tree User = A -> Fine";
    let (db, file) = Database::with_text(source);
    let found = file.diagnostics(&db, &Options::default());
    let codes: Vec<Code> = found.iter().map(|diagnostic| diagnostic.code).collect();
    assert_eq!(codes, [Code::Syntax, Code::Syntax, Code::NotABt, Code::Syntax]);
    assert_eq!(file.program(&db).definitions[0].name, "Fine");
    assert_eq!(file.compile(&db, &Options::default()).program, None);
}

#[test]
fn imports() {
    let diamond = [
        ("main", "import \"a/left\" import \"right\" tree T = Base -> Go"),
        ("a/left", "import \"../base\""),
        ("right", "import \"./base\""),
        ("base", "action Go  tree Base = Unknown  verify Base satisfies false"),
    ];
    assert_eq!(findings(&diamond), [""; 0]);
    assert_eq!(findings(&[("main", "import \"gone\" action A tree T = B")]), ["import `\"gone\"`"]);
    let cycle = [("main", "import \"other\""), ("other", "import \"main\"")];
    assert_eq!(findings(&cycle), ["import `\"other\"` `\"main\"`"]);
    let clash = [("main", "import \"other\" tree T = a"), ("other", "tree T = b")];
    assert_eq!(findings(&clash), ["duplicate-name `T` `T`"]);
}

#[test]
fn an_error_far_away_marks_the_import_that_leads_to_it() {
    let (db, root) = open(&[
        ("main", "import \"fine\" import \"middle\""),
        ("fine", ""),
        ("middle", "import \"broken\""),
        ("broken", "structure S {}"),
    ]);
    let marks = root.imports_with_errors(&db, &root.diagnostics(&db, &Options::default()));
    let marks: Vec<String> = marks.iter().map(|mark| crate::files::brief(&db, mark)).collect();
    assert_eq!(marks, ["import `\"middle\"` `S`"]);
}

#[test]
fn every_fix_removes_its_diagnostic() {
    for source in [
        "structure S { a -> b }",
        "tree T = a *m b -> c",
        "action Land // why\r\ntree T = Lnad -> Lnad",
        "condition calm  always clam",
        "action Go(goal)  tree T = Go(gaol = 1)",
        "action A  tree T = `go home`",
        "@allow(not-a-bit) tree T = a",
        "tree Patrol = a  verify Patrl satisfies true",
    ] {
        let (db, file) = Database::with_text(source);
        let [diagnostic] = &file.diagnostics(&db, &Options::default())[..] else {
            panic!("not one diagnostic in {source}")
        };
        assert!(!diagnostic.fixes.is_empty(), "{source}");
        for fix in &diagnostic.fixes {
            let fixed = findings(&[("main", &apply_edits(source, &fix.edits))]);
            assert!(fixed.iter().all(|left| left.starts_with("not-a-bt")), "{source}: {fixed:?}");
        }
    }
}
