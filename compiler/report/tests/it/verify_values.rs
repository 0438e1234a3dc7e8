//! Chosen claims about values, bounds, paths and `reaches`. `values.rs` has random ones.

use dstruct_check::Options;
use dstruct_db::Database;

use crate::verify_ticks::{assert_says, verdicts};

/// Each line of `claims` ends in a comment with its verdict.
#[track_caller]
fn assert_verdicts(declarations: &str, claims: &str) {
    let expected = Vec::from_iter(claims.lines().filter_map(|it| Some(it.split_once("// ")?.1)));
    assert_eq!(verdicts(&format!("{declarations}\n{claims}")), expected);
}

fn messages(text: &str) -> Vec<String> {
    let (db, file) = Database::with_text(text);
    let found =
        dstruct_check::diagnostics(&db, file, &Options { skip_info: true, ..Options::default() });
    found.into_iter().map(|diagnostic| diagnostic.message).collect()
}

#[test]
fn a_bound_counts_this_step_and_so_many_more() {
    let counter = "var n: 0..20 = 0\ntree T = [n := min(n + 1, 20)]";
    assert_verdicts(
        counter,
        "verify T satisfies F[<=19] n == 20 // holds
        verify T satisfies F[<=18] n == 20 // fails
        verify T satisfies G[<=0] n == 1 // holds
        verify T satisfies G[<=1] n == 1 // fails
        verify T satisfies G F[<=4000000000] n == 20 // holds",
    );
    assert_verdicts(
        "condition a, b\ntree T = a\nalways a => F[<=100] b",
        "verify T satisfies G (a => F[<=100] b) // holds
        verify T satisfies G (a => F[<=99] b) // fails",
    );
}

#[test]
fn a_key_of_the_host_follows_the_assumptions() {
    assert_verdicts(
        "key level: 0..100\ncondition low = level < 20\n@lasting action Dock, Work
        tree T = low -> Dock ? Work\ninitially level == 100\nalways next(level) >= level - 10",
        "verify T satisfies G[<=8] !ticked(Dock) // holds
        verify T satisfies G[<=9] !ticked(Dock) // fails
        verify T satisfies G (low <=> ticked(Dock)) // holds
        verify T satisfies G next(next(level)) >= level - 20 // holds
        verify T satisfies G next(next(level)) >= level - 19 // fails",
    );
}

#[test]
fn a_counterexample_also_has_the_keys_that_no_formula_names() {
    let text = "key n: 0..50, ok: bool\naction A\ntree T = [n > 3 & ok] -> A
        initially n == 10\nalways next(n) >= n - 2\nverify T reaches ticked(A) & n == 8";
    assert_says(text, "the host sets n to 10");
    assert_says(text, "the host sets ok to true");
}

#[test]
fn initially_speaks_of_the_value_that_a_variable_starts_with() {
    let text =
        "var n: 0..200\ncondition fresh = n == 7\ntree T = [n := min(n + 1, 9)]\ninitially fresh";
    assert_verdicts(text, "verify T satisfies n == 8 & X G n == 9 // holds");
    assert_says(&format!("{text}\nverify T reaches n == 9"), "the host sets n to 7");
}

#[test]
fn a_throw_fails_a_claim_unless_the_assumptions_rule_it_out() {
    let text = "key d: -50..50\nvar q: -10..10 = 0\ntree T = [q := 10 / d]";
    assert_verdicts(
        text,
        "verify T satisfies true // fails\nverify T reaches q == 5 // holds\nverify T reaches d == 0 // fails",
    );
    assert_verdicts(&format!("{text}\nalways d != 0"), "verify T satisfies G q * d <= 10 // holds");
}

#[test]
fn assumptions_that_no_real_run_meets_are_vacuous() {
    let text = "key h: 0..100\nvar copy: 0..100 = 0\ntree T = [copy := h]\nalways copy != h";
    assert_verdicts(
        text,
        "verify T satisfies G copy >= 0 // vacuous\nverify T reaches copy == 1 // vacuous",
    );
}

#[test]
fn claims_speak_of_undeclared_keys() {
    let text = "use btcpp\naction Pick, Detect(out conf: double), Grab\nkey order: string
        tree Item() = Sequence { Detect(conf = \"{conf}\"), Grab(_failureIf = \"conf <= 0.5\") }
        tree T = Sequence {
          RunOnce { Script(code = \"laps := 0\") },
          Script(code = \"tries := 0; laps += 1; mode := 'idle'\"),
          RetryUntilSuccessful(num_attempts = 3) { Pick(_post = \"tries += 1\") },
          Script(code = \"mode = 'grab'\", _skipIf = \"order == 'wait'\"), Item(),
        }";
    assert_verdicts(
        text,
        "verify T satisfies G tries <= 3 // holds
        verify T satisfies G tries <= 2 // fails
        verify T satisfies G (started(Item) => mode == \"grab\" | order == \"wait\") // holds
        verify T satisfies G (running(Grab) => mode == \"grab\") // fails
        verify T satisfies G (running(Grab) => Item.conf > 0.5) // holds
        verify T satisfies G (running(Grab) => Item.conf > 0.8) // fails
        verify T satisfies G (Item.conf < 1 | Item.conf >= 1) // fails
        verify T satisfies G laps >= 1 // holds
        verify T satisfies G next(laps) >= laps // unknown",
    );
}

#[test]
fn a_path_means_some_of_the_nodes_of_a_name() {
    let text = "use btcpp\naction Go\ncondition low\ntree Back = Go\ntree T = low -> Back ? Go";
    assert_verdicts(
        text,
        "verify T satisfies G (ticked(Back.Go) <=> low) // holds
        verify T satisfies G (ticked(Go#1) <=> ticked(T.Back.Go#1)) // holds
        verify T satisfies G (ticked(Go#2) => !low) // fails",
    );
    assert_eq!(
        messages(&format!("{text}\nverify T reaches ticked(Go#3) & ticked(Back.low) & trys > 1")),
        ["`T` has no node `Go#3`", "`Back` has no node `low`", "`T` has no key `trys`"],
    );
}

#[test]
fn an_assumption_about_a_key_that_the_tree_lacks_does_not_apply() {
    let text = "use btcpp\naction A\ntree Other = Script(code = \"n := 1\")\ntree T = A
        always n == 1\nverify T satisfies G ticked(A) & false";
    assert_says(text, "`always n == 1` does not apply, since this tree has no key n.");
}

#[test]
fn a_counter_that_starts_anew_does_not_multiply_the_states() {
    let text = format!(
        "use btcpp\n@lasting action A
        tree Timed(var n: 0..9 = 0) {{ body }} = Sequence {{ [n := 0], [n < 3] -> [n := n + 1] -> body }}
        tree T = Sequence {{ {} }}",
        ["Timed { A }"; 12].join(", ")
    );
    assert_verdicts(
        &text,
        "verify T satisfies G F[<=3] !running(A#12) // holds
        verify T satisfies G F[<=2] !running(A#12) // fails",
    );
}

#[test]
fn a_comparison_may_change_between_two_nodes() {
    let text =
        "var n: 0..9 = 0\ncondition low = n < 3\naction A\ntree T = low -> [n := 5] -> !low -> A";
    assert_eq!(messages(text), [""; 0]);
}
