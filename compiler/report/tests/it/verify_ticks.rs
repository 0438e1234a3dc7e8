//! Chosen claims about ticks. `runs.rs` has random ones.

use std::time::Duration;

use dstruct_check::Options;
use dstruct_db::Database;
use dstruct_report::verify::{Check, Limits, Outcome, Stop, Verdict};

pub(crate) fn decide(text: &str, limits: Limits) -> Vec<(Check, Outcome)> {
    let (db, file) = Database::with_text(text);
    let decided = dstruct_report::verify::checks(&db, file).into_iter().map(|check| {
        let outcome = check.problem.as_ref().expect(text).decide(limits, &|| false, &|_| {});
        (check, outcome)
    });
    decided.collect()
}

pub(crate) fn verdicts(text: &str) -> Vec<&'static str> {
    decide(text, Limits::default()).iter().map(|(_, outcome)| outcome.verdict.name()).collect()
}

#[track_caller]
pub(crate) fn assert_says(text: &str, part: &str) {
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
fn with_an_engine_an_action_may_answer_each_call_differently() {
    let text = "use btcpp\ncondition p\naction A\naction C { ensures X p }\nalways !p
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
fn an_action_of_unknown_timing_may_repeat_its_result_or_run_again() {
    let text = |declaration: &str| {
        format!(
            "use nav2_lyrical\n{declaration}\ntree T = PipelineSequence {{ A, Spin }}
            verify T satisfies G (running(Spin) => X !ticked(A))
            verify T satisfies G (running(Spin) => X ticked(A))"
        )
    };
    assert_eq!(verdicts(&text("@lasting action A")), ["holds", "fails"]);
    assert_eq!(verdicts(&text("@instant action A")), ["fails", "holds"]);
    assert_eq!(verdicts(&text("action A")), ["fails", "fails"]);
    assert_says(&text(""), "A runs again");
}

#[test]
fn nav2_halts_the_tree_after_each_goal_and_a_host_that_cancels_at_any_time() {
    let text = |library: &str, verify: &str| {
        format!(
            "use {library}\n@lasting action A, B\ntree T = Sequence {{ A(_onHalted = \"n += 1\"), B }}
            always !failed(A) & !failed(B)\n{verify} T satisfies true"
        )
    };
    assert_eq!(verdicts(&text("btcpp", "verify")), ["holds"]);
    assert_says(&text("nav2_lyrical", "verify"), "Nav2 halts the tree");
    assert_says(&text("btcpp", "@cancel verify"), "the host halts the tree");
    let ticks_on =
        "use btcpp\naction A\ntree T = A\n@cancel verify T satisfies G (ticked(T) | X ticked(T))";
    assert_eq!(verdicts(ticks_on), ["holds"]);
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
fn a_tick_that_throws_ends_its_run_and_breaks_the_claim() {
    let text = "use nav2_lyrical\naction A
        tree T = NonblockingSequence { RunOnce { A } }\nverify T satisfies true";
    assert_says(text, "does not end, so nothing happens after it.");
    assert_says(text, "NonblockingSequence has a child that was skipped  ← fails here");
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
        let all = dstruct_check::diagnostics(&db, file, &Options::default()).into_iter();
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
    // A formula that names it speaks of its first call in a tick.
    assert_eq!(verdicts(&(text("GlobalUpdatedGoal") + "\nalways GlobalUpdatedGoal")), ["holds"]);
    assert_eq!(verdicts(&(text("GlobalUpdatedGoal") + "\nalways !GlobalUpdatedGoal")), ["fails"]);
}

#[test]
fn goal_updated_succeeds_only_where_it_is_not_reset() {
    let text = |tree| {
        format!("use nav2_lyrical\ntree T = {tree}\nverify T satisfies G !succeeded(GoalUpdated)")
    };
    assert_eq!(verdicts(&text("GoalUpdated ? Spin")), ["holds"]);
    assert_eq!(verdicts(&text("PipelineSequence { GoalUpdated, Spin }")), ["holds"]);
    assert_eq!(verdicts(&text("WhileDoElse { GoalUpdated, Wait, Spin }")), ["fails"]);
}

#[test]
fn an_action_that_starts_again_in_each_step_does_not_run_for_ever() {
    let text = "use nav2_lyrical\ntree T = RetryUntilSuccessful(num_attempts = -1) { Spin }
        always started(Spin) => running(Spin)\nverify T satisfies F !running(T)";
    let (check, outcome) = decide(text, Limits::default()).remove(0);
    let report = check.report(&outcome);
    assert!(report.contains("Spin fails, Spin starts") && !report.contains("only if"), "{report}");
}
