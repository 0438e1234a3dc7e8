//! From `verify` lines to problems, and from outcomes to words.

use std::path::Path;

use dstruct_check::Options;
use dstruct_db::{Contents, Database};
use dstruct_report::verify::{Check, Limits, Outcome, Stop, Verdict, headline, selected_when};

fn checks(text: &str) -> Vec<Check> {
    let (db, file) = Database::with_text(text);
    dstruct_report::verify::checks(&db, file)
}

fn decide(check: &Check) -> Outcome {
    check.problem.as_ref().expect("no errors").decide(Limits::default(), &|| false, &|_| {})
}

fn verdicts(text: &str) -> Vec<&'static str> {
    checks(text).iter().map(|check| decide(check).verdict.name()).collect()
}

#[track_caller]
fn assert_report(text: &str, expected: &str) {
    let check = &checks(text)[0];
    let report = check.report(&decide(check));
    assert!(report == expected.trim_start(), "the report is\n{report}");
}

#[test]
fn a_counterexample_marks_the_failing_step_and_the_loop() {
    assert_report(
        "enum phase { one, two, three }
         initially one
         always (one => X two) & (two => X three) & (three => X two)
         spec safe = F two & G !three
         tree T = two ? Wait
         verify T satisfies safe",
        "
fails: T satisfies safe
  This run breaks `G !three` (spec safe).
    step  what changed  selected
       1  one           Wait
  ┌    2  two           two (returns s)
  └    3  three         Wait  ← fails here
  Steps 2 to 3 repeat for ever.
  Unmodelled actions may return anything and guarantee nothing: Wait.
",
    );
}

#[test]
fn a_failure_gives_its_formula_once() {
    for (formula, broken, line) in [
        ("G (low => F !low)", "G (low => F !low)", "This run breaks it."),
        ("F true & G low", "G low", "This run breaks `G low`."),
    ] {
        let (db, file) = Database::with_text(&format!("tree T = Go verify T satisfies {formula}"));
        let check = &dstruct_report::verify::checks(&db, file)[0];
        let outcome = decide(check);
        let report = check.report(&outcome);
        assert!(
            report.starts_with(&format!("fails: T satisfies {formula}\n  {line}\n")),
            "{report}"
        );

        let alone = check.diagnostic(&db, &outcome).unwrap();
        assert_eq!(alone.message, format!("a run of `T` breaks `{broken}`"));
        assert!(!alone.note.unwrap().contains(broken));
        let after = check.diagnostic_after_report(&db, &outcome).unwrap();
        assert_eq!((&*after.message, after.note), ("this claim about `T` fails", None));
    }
}

#[test]
fn a_long_counterexample_keeps_its_landmarks() {
    let names: Vec<String> = (0..100).map(|index| format!("p{index}")).collect();
    let steps = names.windows(2).map(|pair| format!("always {} => X {}\n", pair[0], pair[1]));
    let text = format!(
        "enum phase {{ {} }} initially p0 {} always p99 => X p99
         action A {{}} tree T = A verify T satisfies G !p50",
        names.join(", "),
        steps.collect::<String>()
    );
    let check = &checks(&text)[0];
    let report = check.report(&decide(check));
    assert!(report.lines().count() < 30, "{report}");
    for part in ["(39 steps left out)", "51  p50 ", "← fails here", "↻  100  p99"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn holds_and_unknown_have_no_diagnostic_and_name_what_has_no_model() {
    let (db, file) = Database::with_text("tree T = Retry { Go } -> Stop  verify T satisfies true");
    let check = &dstruct_report::verify::checks(&db, file)[0];
    let holds = decide(check);
    let unknown = Outcome { verdict: Verdict::from(Stop::Time), ..holds.clone() };
    assert_eq!(headline(&unknown), "unknown: it ran out of time");
    let vacuous = decide(&checks("always false  tree T = a  verify T satisfies true")[0]);
    assert_eq!(headline(&vacuous), "vacuous: its assumptions allow no run");
    for outcome in [holds, unknown] {
        assert_eq!(check.diagnostic(&db, &outcome), None);
        let report = check.report(&outcome);
        assert!(report.contains("actions may return anything and guarantee nothing: Stop."));
        assert!(report.contains("Host nodes may return anything and guarantee nothing: Retry."));
    }
}

#[test]
fn a_context_compares_only_the_labels_that_leave_the_original() {
    // They agree on when they return `s`, and differ on `f`.
    let pair = "action A { returns s when a; returns f when true }  action B { returns s when a }
                tree K = A  tree Q = B  tree Not = !K  verify Q refines K in Z";
    for (context, verdict) in [
        ("K -> Go", "holds"),
        ("K ? Go", "fails"),
        ("!K ? Go", "holds"),
        ("Not ? Go", "holds"),
        ("!Not ? Go", "fails"),
        ("(K -> Go) ? Stop", "fails"),
        ("K -> (Go ? Stop)", "holds"),
        ("(Go ? Stop) -> K", "holds"),
        ("Retry { K -> Go }", "fails"),
    ] {
        assert_eq!(verdicts(&format!("{pair} tree Z = {context}")), [verdict], "{context}");
    }
}

#[test]
fn a_context_must_use_the_original() {
    for context in ["Z", "K"] {
        let text = format!("tree K = a  tree Z = a -> b  verify Z refines K in {context}");
        let (db, file) = Database::with_text(&text);
        let found = dstruct_check::diagnostics(&db, file, &Options::default());
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].message, format!("`{context}` does not use `K`"));
        assert_eq!(dstruct_report::verify::checks(&db, file)[0].problem, None);
    }
}

#[test]
fn nothing_is_decided_on_top_of_an_error() {
    for mistake in ["tree T = T", "tree T = a  always a &", "action T", "tree T = a  import \"x\""]
    {
        let all = checks(&format!("verify T satisfies true\n{mistake}"));
        assert_eq!(all[0].problem, None, "{mistake}");
    }
    assert_eq!(verdicts("verify T satisfies true  tree T = a  tree U = U"), ["holds"]);
}

#[test]
fn a_problem_changes_only_with_what_it_uses() {
    let text = "action A { ensures X a }  action B { ensures X b }  initially a
                tree T = A  tree U = B  verify T satisfies G a  verify U refines U";
    for (old, new, changed) in [
        ("tree T", "// moved\n tree V = A  tree T", [false, false]),
        ("X b", "F b", [false, true]),
        ("T = A", "T = A -> A", [true, false]),
        ("initially a", "initially !a", [true, false]),
        ("initially a", "initially a  always b", [true, true]),
    ] {
        let (mut db, file) = Database::with_text(text);
        let before = dstruct_report::verify::checks(&db, file);
        db.open(Path::new("main.dstruct"), Contents::text(&text.replace(old, new)));
        let after = dstruct_report::verify::checks(&db, file);
        assert_eq!(
            [0, 1].map(|line| before[line].problem != after[line].problem),
            changed,
            "{new}"
        );
    }
}

#[test]
fn selection_is_a_short_formula() {
    let (db, file) = Database::with_text("condition a, b  tree T = (a ? b) -> Dock -> Rest");
    let member = file.definition(&db, "T").unwrap();
    let structure = member.lowered(&db).unwrap().structure();
    let when = |nodes| selected_when(&db, member, structure, nodes).unwrap();
    assert_eq!(when(1..=1), "!a & !b");
    assert_eq!(when(3..=3), "`Dock returns s` & (a | b)");
    assert_eq!(when(2..=3), "a | b");
}
