//! Claims that hold for a reason that the user may not intend, and what their results say.

use dstruct_db::Database;
use dstruct_report::verify::{Limits, Remark, headline};
use dstruct_syntax::quote_atom;

use crate::verify_ticks::{assert_says, decide, verdicts};

/// Each premise that never happens, and each atom with the number of assumptions that rule it out.
fn remarks(text: &str) -> Vec<String> {
    let (_, outcome) = decide(text, Limits::default()).remove(0);
    assert_eq!(outcome.verdict.name(), "holds", "{text}");
    let words = outcome.remarks.iter().map(|remark| match remark {
        Remark::NeverHappens(premise) => premise.to_text(quote_atom),
        Remark::RuledOut { atom, by } => {
            format!("{} by {}", atom.to_text(quote_atom), by.assumptions.len())
        }
    });
    words.collect()
}

#[test]
fn a_premise_that_is_never_true_is_found_on_states_and_on_ticks() {
    for library in ["", "use btcpp"] {
        let text = |rest: &str| format!("{library}\ncondition p, q\naction A\ntree T = A\n{rest}");
        let of = |rest| remarks(&text(rest));
        assert_eq!(of("verify T satisfies G (p & !p => q)"), ["p & !p"]);
        assert_eq!(
            of("spec s = G (p & X (q & !q) => q)\nverify T satisfies s"),
            ["p & X (q & !q)"]
        );
        assert_eq!(of("always p => q\nverify T satisfies G (p => q)"), [""; 0]);
        assert_eq!(of("initially !p\nverify T satisfies p => q"), ["p"]);
        assert_eq!(of("initially !p\nverify T satisfies G (p => p)"), [""; 0]);
        assert_eq!(of("always F q\nalways !p\nverify T satisfies G (p => q)"), ["p", "p by 1"]);
        assert_eq!(
            of("always F q\ninitially !p\nalways !p => X !p\nverify T satisfies G !p"),
            ["p by 2"]
        );
    }
}

#[test]
fn an_atom_that_the_tree_itself_rules_out_needs_no_remark() {
    let text = "use btcpp\ncondition p\naction A\ntree T = AlwaysFailure -> A\nalways F p
        verify T satisfies G !ticked(A)";
    assert_eq!(remarks(text), [""; 0]);
}

#[test]
fn never_happens_is_a_warning_that_can_be_allowed() {
    let text = "use btcpp\naction A\ntree T = A\nverify T satisfies G (halted(A) => false)";
    let codes = |text: &str| {
        let ((db, file), (_, outcome)) =
            (Database::with_text(text), decide(text, Limits::default()).remove(0));
        assert_eq!(headline(&outcome), "holds, but halted(A) never happens");
        dstruct_report::verify::checks(&db, file)[0]
            .diagnostic(&db, &outcome)
            .map(|found| found.code.name())
    };
    assert_eq!(codes(text), Some("never-happens"));
    assert_eq!(codes(&text.replace("verify", "@allow(never-happens) verify")), None);
    assert_eq!(verdicts(&text.replace("verify", "@cancel verify")), ["fails"]);
}

#[test]
fn actions_that_run_together_must_not_contradict_each_other() {
    let text = |tree: &str, rest: &str| {
        format!(
            "use btcpp\ncondition p, q, go\naction A {{ ensures X (p | q) }}
            action B {{ ensures X !p }}\naction C {{ ensures X !q }}
            tree T = {tree}\n{rest}\nverify T satisfies true"
        )
    };
    let all = "go -> Parallel { A, B, C }";
    assert_says(&text(all, ""), "The tree can run A, B and C in one step");
    assert_eq!(verdicts(&text(all, "always !go")), ["holds"]);
    assert_eq!(verdicts(&text("go -> Parallel { A, B } ? Parallel { B, C }", "")), ["holds"]);
    assert_says(&text("go -> Parallel { A, B }", "always !q"), "run A and B in one step");
    // What `B` ensures keeps the tree from ever running all three.
    let guarded = "Sequence { ReactiveFallback { Inverter { [p] }, AlwaysFailure }, Parallel { B, p -> Parallel { A, C } ? AlwaysSuccess } }";
    assert_eq!(verdicts(&text(guarded, "")), ["holds"]);
}

#[test]
fn a_counterexample_says_where_an_ensures_did_not_apply() {
    let text = "condition open\naction Open { returns s when true  ensures X open }\naction Move {}
        tree T = Open -> Move\nverify T satisfies G (succeeded(Open) => X open)";
    assert_says(text, "after it, so its `ensures` does not apply: X open");
}
