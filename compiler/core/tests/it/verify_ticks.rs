//! Chosen claims about ticks. `runs.rs` has random ones.

use std::time::Duration;

use dstruct_core::verify::{Check, Limits, Outcome, Stop, Verdict};
use dstruct_core::{Database, Options};

fn decide(text: &str, limits: Limits) -> Vec<(Check, Outcome)> {
    let (db, file) = Database::with_text(text);
    let decided = file.checks(&db).into_iter().map(|check| {
        let outcome = check.problem.as_ref().expect(text).decide(limits, &|| false, &|_| {});
        (check, outcome)
    });
    decided.collect()
}

fn verdicts(text: &str) -> Vec<&'static str> {
    decide(text, Limits::default()).iter().map(|(_, outcome)| outcome.verdict.name()).collect()
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    let (check, outcome) = decide(text, Limits::default()).remove(0);
    let report = check.report(&outcome);
    assert!(report.contains(part), "the report is\n{report}");
}

#[test]
fn an_atom_names_an_instance_a_node_a_type_or_a_definition() {
    let text = "action A, B
        tree Part = A(name = \"first\") -> A(name = \"second\")
        structure T { node not = !B; Part -s-> not }
        verify T satisfies G (ticked(second) => succeeded(first) & ticked(A) & ticked(Part))
        verify T satisfies G (failed(A) => failed(first))
        verify T satisfies G (succeeded(not) <=> failed(B)) & G (succeeded(not) <=> succeeded(T))";
    assert_eq!(verdicts(text), ["holds", "fails", "holds"]);
}

#[test]
fn an_action_may_answer_each_call_differently() {
    let text = "condition p\naction A\naction C { ensures X p }\nalways !p
        tree T = A -> (A ? C)\nverify T satisfies G !ticked(C)";
    assert_eq!(verdicts(text), ["holds"]);
    assert_says(&text.replace("always !p", ""), "A succeeds, A fails, C starts");
}

#[test]
fn a_condition_keeps_its_value_until_an_action_is_ticked_or_its_key_is_written() {
    let text = |between| {
        format!(
            "use btcpp\ncondition Near(in at), Far\n@instant action Move\naction Odd
            tree T = Sequence {{ Near(at = \"{{x}}\"), {between}, Near(at = \"{{x}}\") ? Odd }}
            verify T satisfies G !started(Odd)"
        )
    };
    assert_eq!(verdicts(&text("Far")), ["holds"]);
    assert_says(&text("Move"), "Near, Move succeeds, !Near, Odd");
    assert_says(&text("Far(_post = \"x := 1\")"), "Near, Far, !Near, Odd");
}

#[test]
fn ensures_hold_for_running_actions_and_the_last_leaf() {
    let text = "use btcpp\ncondition p, q, done
        action A { returns s when done; ensures p }
        action B { returns s when done; ensures q }
        tree T = Parallel { A, B }
        verify T satisfies G q & G (!done => p)
        verify T satisfies G p";
    assert_eq!(verdicts(text), ["holds", "fails"]);
}

#[test]
fn a_key_of_constants_is_tracked_and_any_other_test_is_named() {
    let text = |code| {
        format!(
            "use btcpp\naction A
            tree T = Sequence {{ Script(code = \"{code}\"), A(_skipIf = \"n == 1\") }}
            verify T satisfies G !ticked(A)"
        )
    };
    assert_eq!(verdicts(&text("n := 1")), ["holds"]);
    assert_says(
        &text("n := 2 - 1"),
        "left free, so it may not be possible:\n    step 1: A's _skipIf=\"n == 1\" is false",
    );
    assert_eq!(verdicts(&format!("key n\n{}", text("n := 1"))), ["fails"]);
}

#[test]
fn a_script_that_needs_the_hosts_keys_still_replays() {
    let text = "use btcpp\naction A\ntree T = Script(code = \"n += 1\") -> A\nverify T satisfies G !ticked(A)";
    assert_says(text, "A succeeds  ");
}

#[test]
fn a_failure_that_needs_an_endless_action_shows_the_assumption() {
    let text = "use btcpp\naction A, B\ntree T = Sequence { ForceSuccess { A }, B }
        verify T satisfies G (started(A) => F ticked(B))";
    let assumption = "always running(A) => F !running(A)";
    assert_says(
        text,
        &format!(
            "only if A runs for ever, or restarts whenever it ends. To rule that out, add:\n    {assumption}\n"
        ),
    );
    assert_eq!(verdicts(&format!("{text}\n{assumption}")), ["holds"]);
    assert_says(&text.replace("ForceSuccess { A }", "A"), "A fails");
}

#[test]
fn assumptions_that_the_tree_cannot_meet_are_vacuous() {
    let text = "use btcpp\naction A, B\ntree T = Sequence { A, B }
        always F ticked(B)\nalways F ticked(A)\nalways !succeeded(A)\nverify T satisfies false";
    assert_says(text, "assumptions:\n    always F ticked(B)\n    always !succeeded(A)\n");
}

#[test]
fn a_node_of_unknown_behaviour_may_do_anything_and_is_named() {
    let text =
        "action A, B\ntree T = Custom { A, B }\nverify T satisfies G (ticked(B) => ticked(A))";
    assert_says(text, "what Custom does, whose behaviour is unknown");
    assert_says(text, "in any order, and return anything: Custom.");
}

#[test]
fn a_tick_that_throws_ends_its_run() {
    let text = "use nav2_lyrical\naction A
        tree T = NonblockingSequence { RunOnce { A } }\nverify T satisfies G F ticked(T)";
    assert_says(text, "does not end, so nothing happens after it.");
    assert_says(text, "may throw or never end at NonblockingSequence");
}

#[test]
fn refines_says_nothing_of_memory() {
    let text = "use btcpp\naction A, B
        tree Q = Sequence { A, B }\ntree K = Sequence { A, B }\nverify Q refines K";
    assert_eq!(decide(text, Limits::default())[0].1.verdict, Verdict::from(Stop::Stateful));
    let plain = "action A\ntree Q = A\ntree K = A\nverify Q refines K";
    assert_eq!(verdicts(plain), ["holds"]);
    assert_eq!(verdicts(&format!("use btcpp\n{plain}")), ["unknown"]);
}

#[test]
fn limits_give_no_verdict() {
    let text = "use btcpp\naction A\ntree T = Repeat(num_cycles = 2000000000) { A }
        verify T satisfies G !succeeded(T)";
    let verdict = |limits| decide(text, limits).remove(0).1.verdict;
    let time = Some(Duration::from_millis(50));
    assert_eq!(verdict(Limits { time, ..Limits::default() }), Verdict::from(Stop::Time));
    assert_eq!(verdict(Limits { time: None, memory: 4 << 20 }), Verdict::from(Stop::Memory));
}

#[test]
fn a_huge_count_is_followed_only_as_far_as_the_claim_needs() {
    let text = |retries| {
        format!(
            "use nav2_lyrical\naction A, B\ntree T = RecoveryNode(number_of_retries = {retries}) {{ A, B }}
            verify T satisfies G (started(B) => failed(A))
            verify T satisfies G !succeeded(B)
            verify T satisfies G (failed(T) => failed(B) | failed(A))"
        )
    };
    assert_eq!(verdicts(&text(99_999_999)), ["holds", "fails", "holds"]);
    assert_eq!(verdicts(&text(40).replace(" | failed(A)", "")), ["holds", "fails", "fails"]);
}

#[test]
fn a_counterexample_through_summaries_is_concrete() {
    let tree = (0..8).fold("A".to_owned(), |inner, level| {
        format!("{} {{ {inner}, {inner} }}", if level % 2 == 0 { "Sequence" } else { "Fallback" })
    });
    let text = format!(
        "use btcpp\naction A, Last\ntree T = Sequence {{ {tree}, Last }}\nverify T satisfies G !ticked(Last)"
    );
    assert_says(&text, "Last succeeds");
}

#[test]
fn an_atom_must_name_a_node_and_stand_in_a_temporal_formula() {
    let found = |rest: &str| {
        let text = format!("action Dock, Roam\ntree T = Dock\ntree U = Roam\n{rest}");
        let (db, file) = Database::with_text(&text);
        let all = file.diagnostics(&db, &Options::default()).into_iter();
        all.map(|it| format!("{} `{}`", it.code, &file.text(&db)[it.location.range]))
            .collect::<Vec<_>>()
    };
    assert_eq!(found("verify T satisfies G ticked(Roam)"), ["misused-name `Roam`"]);
    assert_eq!(found("spec s = ticked(Roam)\nverify T satisfies s"), ["misused-name `Roam`"]);
    assert_eq!(found("always ticked(Dok)"), ["misused-name `Dok`"]);
    assert_eq!(found("condition c = ticked(Dock)"), ["misused-name `ticked(Dock)`"]);
    assert_eq!(found("tree V = [!running(Dock)] -> Roam"), ["misused-name `running(Dock)`"]);
    assert_eq!(
        verdicts(
            "action A, B\ntree T = A\ntree U = B\nalways !ticked(B)\nverify T satisfies G ticked(A)"
        ),
        ["holds"]
    );
}

#[test]
fn a_condition_that_remembers_may_answer_each_call_anew() {
    let text = |condition| {
        format!(
            "use nav2_lyrical\ntree T = {condition} ? {condition} -> Spin
            verify T satisfies G !ticked(Spin)"
        )
    };
    assert_eq!(verdicts(&text("IsStuck")), ["holds"]);
    assert_says(&text("GlobalUpdatedGoal"), "!GlobalUpdatedGoal, GlobalUpdatedGoal, Spin");
    assert_eq!(verdicts(&(text("GoalUpdated") + "\nalways !GoalUpdated")), ["holds"]);
}

#[test]
fn an_action_that_starts_again_in_each_step_does_not_run_for_ever() {
    let text = "use nav2_lyrical\ntree T = RetryUntilSuccessful(num_attempts = -1) { Spin }
        always started(Spin) => running(Spin)\nverify T satisfies F !running(T)";
    let (check, outcome) = decide(text, Limits::default()).remove(0);
    let report = check.report(&outcome);
    assert!(report.contains("Spin fails, Spin starts") && !report.contains("only if"), "{report}");
}

#[test]
fn a_key_that_set_blackboard_may_empty_is_not_tracked() {
    let text = r#"use btcpp
        tree T = Sequence {
          Script(code = "p := 0"), SetBlackboard(output_key = "p", value = "2"),
          Script(code = "p := 1"), A(_skipIf = "p == 0"),
        }
        verify T satisfies G !ticked(A)"#;
    assert_eq!(verdicts(text), ["fails"]);
}

#[test]
fn a_number_on_a_subtree_gives_its_key_a_type_and_text_does_not() {
    let text = r#"use btcpp
        tree Cut(p) = Sequence { Script(code = "p := '2.5'"), A(_skipIf = "p == 2") }
        tree Emptied(p) = Sequence {
          SetBlackboard(output_key = "p", value = "wet"), Script(code = "p := 1"),
          A(_skipIf = "p == 0"),
        }
        tree T = Cut(p = 1)
        tree U = Emptied(p = "dry")
        verify T satisfies G !ticked(A)
        verify U satisfies G !ticked(A)"#;
    assert_eq!(verdicts(text), ["holds", "fails"]);
}
