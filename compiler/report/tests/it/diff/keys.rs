//! Chosen pairs of trees that compute with keys in different ways.

use super::cases::{assert_trees, assert_verdict, compare};

const HEADER: &str = "use btcpp
@lasting action A, B
@instant action Log(in n: int), Measure(out n: int)";

fn script(code: &str) -> String {
    format!("Script(code = \"{code}\")")
}

fn test(code: &str) -> String {
    format!("ScriptCondition(code = \"{code}\")")
}

fn sequence(nodes: &[&str]) -> String {
    format!("Sequence {{ {} }}", nodes.join(", "))
}

/// Runs `start` once, and then in each round `count`, and `leaf` or else B as `has_room` says.
fn counting([start, count, has_room]: [&str; 3], leaf: &str) -> String {
    let (start, count, has_room) = (script(start), script(count), test(has_room));
    format!("Sequence {{ RunOnce {{ {start} }}, {count}, IfThenElse {{ {has_room}, {leaf}, B }} }}")
}

const UP: [&str; 3] = ["n := 0", "n += 1", "n < 100"];
const DOWN: [&str; 3] = ["n := 100", "n -= 1", "n > 0"];

#[test]
fn a_test_that_always_passes_makes_no_difference() {
    let guarded = |test| {
        let guard = format!("Precondition(`if` = \"{test}\", `else` = \"FAILURE\") {{ A }}");
        sequence(&[&script("k := 1"), &guard])
    };
    let plain = sequence(&[&script("k := 1"), "A"]);
    for header in [HEADER, "use btcpp"] {
        assert_trees(
            header,
            &[(&guarded("k == 1"), &plain, "alike"), (&guarded("k == 2"), &plain, "differ")],
        );
    }
    assert_trees(
        HEADER,
        &[(&guarded("k == 1"), "A", "alike"), (&guarded("1 < 2"), &plain, "alike")],
    );
    assert_trees(HEADER, &[(&guarded("k == 1 && unset"), &plain, "differ")]);
}

#[test]
fn a_counter_may_be_renamed_or_count_down() {
    let (up, renamed) = (counting(UP, "A"), counting(["m := 0", "m += 1", "m < 100"], "A"));
    assert_trees(HEADER, &[(&up, &renamed, "alike"), (&up, &counting(DOWN, "A"), "alike")]);

    // No value of these is ever followed to the end.
    let far = |n| [format!("{n} := 0"), format!("{n} += 1"), format!("{n} < 1000000")];
    let [old, new] = ["n", "m"].map(|n| counting(far(n).each_ref().map(String::as_str), "A"));
    let with_true_test = sequence(&[&script("k := 1"), &test("k == 1"), &old]);
    assert_trees(HEADER, &[(&old, &new, "alike"), (&old, &with_true_test, "alike")]);
}

#[test]
fn a_difference_in_the_hundredth_round_comes_with_its_run() {
    for header in [HEADER, "use btcpp"] {
        for other in [["n := 0", "n += 1", "n <= 100"], ["left := 101", "left -= 1", "left > 0"]] {
            let texts = [UP, other].map(|it| format!("{header}\ntree T = {}", counting(it, "A")));
            let difference = compare(texts.each_ref().map(String::as_str));
            assert_eq!(difference.witness().unwrap().steps.len(), 100);
        }
    }
}

#[test]
fn a_limit_may_move_to_a_key() {
    let literal = "Repeat(num_cycles = 3) { A }";
    let in_key = |code| sequence(&[&script(code), "Repeat(num_cycles = \"{limit}\") { A }"]);
    assert_trees(
        HEADER,
        &[(literal, &in_key("limit := 3"), "alike"), (literal, &in_key("limit := 4"), "differ")],
    );
}

#[test]
fn a_flag_may_become_a_mode_string() {
    let flag = counting(["busy := false", "busy = !busy", "busy"], "A");
    let mode =
        |test| counting(["mode := 'idle'", "mode = mode == 'idle' ? 'busy' : 'idle'", test], "A");
    assert_trees(
        HEADER,
        &[(&flag, &mode("mode == 'busy'"), "alike"), (&flag, &mode("mode == 'Busy'"), "differ")],
    );
}

#[test]
fn two_tests_of_a_key_agree_until_the_host_or_a_leaf_writes_it() {
    let (low, high) = (test("n < 20"), test("n >= 20"));
    let either = |test: &str, yes, no| format!("IfThenElse {{ {test}, {yes}, {no} }}");
    let (old, new) = (either(&low, "A", "B"), either(&high, "B", "A"));
    let after = |first, rest| sequence(&[first, rest]);
    let (measure, twice) = ("Measure(n = \"{n}\")", sequence(&[&low, &low]));
    assert_trees(
        &format!("{HEADER}\nkey n: int"),
        &[
            (&old, &new, "alike"),
            (&old, &either(&test("n > 20"), "B", "A"), "differ"),
            (&low, &twice, "alike"),
            (&sequence(&[&low, "A", &low]), &sequence(&[&low, "A"]), "differ"),
        ],
    );
    assert_trees(
        HEADER,
        &[
            (&after(measure, &old), &after(measure, &new), "alike"),
            (&sequence(&[measure, &low, "A", &low]), &sequence(&[measure, &low, "A"]), "alike"),
            (
                &sequence(&[measure, &low, measure, &low]),
                &sequence(&[measure, &low, measure]),
                "uses the blackboard",
            ),
            // A key that the tree never sets is the host's, declared or not.
            (&sequence(&[&low, "A", &low]), &sequence(&[&low, "A"]), "differ"),
        ],
    );
}

#[test]
fn keys_that_both_trees_test_alike_do_not_multiply_the_states() {
    let keys: String = (0..30).map(|it| format!("key h{it}: int\n")).collect();
    let guarded = (0..30).map(|it| format!("Log(n = {it}, _skipIf = \"h{it} > 3\"), "));
    let guarded: String = guarded.collect();
    let [old, new] = [["n := 0", "n += 1", "n < 3"], ["n := 3", "n -= 1", "n > 0"]]
        .map(|counter| format!("Sequence {{ {guarded} {} }}", counting(counter, "A")));
    assert_trees(&format!("{HEADER}\n{keys}"), &[(&old, &new, "alike")]);
}

#[test]
fn a_value_that_a_leaf_reads_must_agree() {
    let (log, logs_other) = ("Log(n = \"{n}\")", "Log(n = \"{m}\")");
    let renamed = counting(["m := 0", "m += 1", "m < 100"], logs_other);
    let constant = |code| sequence(&[&script(code), log]);
    assert_trees(
        HEADER,
        &[
            (&counting(UP, log), &renamed, "alike"),
            (&counting(UP, log), &counting(DOWN, log), "differ"),
            (&constant("n := 1"), &constant("n := 2 - 1"), "alike"),
            (&constant("n := 1"), "Log(n = 1)", "alike"),
            (&constant("n := 1"), &constant("n := 2"), "differ"),
            (&constant("n := 1"), "Log(n = 2)", "differ"),
            (&constant("n := k"), &constant("n := k > 5 ? 5 : k"), "differ"),
            (&constant("n := k + k"), &constant("n := 2 * k"), "may read the key `n`"),
        ],
    );
    let texts = ["n := 1", "n := 2"].map(|it| format!("{HEADER}\ntree T = {}", constant(it)));
    let difference = compare(texts.each_ref().map(String::as_str));
    assert_eq!(difference.witness().unwrap().ports, [["n = \"1\""], ["n = \"2\""]]);
}

#[test]
fn an_undeclared_leaf_may_read_and_write_any_key() {
    let waits = |last| sequence(&[&script("done := false"), "Undeclared", &test("done"), last]);
    assert_trees(
        HEADER,
        &[
            (&counting(UP, "Undeclared"), &counting(DOWN, "Undeclared"), "may read the key `n`"),
            (&waits("A"), &waits("B"), "reads the key `done`"),
        ],
    );
}

#[test]
fn the_host_reads_what_it_declares_and_what_the_tree_only_writes() {
    let (up, down) = (counting(UP, "A"), counting(DOWN, "A"));
    assert_trees(HEADER, &[(&script("result := 1"), &script("result := 2"), "key `result`")]);
    assert_trees(HEADER, &[(&script("result := 1"), "AlwaysSuccess", "key `result`")]);
    assert_trees(HEADER, &[(&script("result := 2"), &script("result := 1; result += 1"), "alike")]);

    let sets = |value| sequence(&[&script(&format!("n := {value}")), &test("n > 0")]);
    assert_trees(HEADER, &[(&sets(1), &sets(2), "alike")]);
    assert_trees(&format!("{HEADER}\nkey n: int"), &[(&sets(1), &sets(2), "key `n`")]);
    // What only one version says of the host is true of both.
    let declared = format!("{HEADER}\nkey n\ntree T = {up}");
    assert_verdict(&declared, &format!("{HEADER}\ntree T = {down}"), "differ");
}

#[test]
fn the_host_may_have_made_a_key_that_the_tree_assigns_to() {
    let assigns = |last| sequence(&[&script("n = 1"), &test("n == 1"), last]);
    assert_trees(HEADER, &[(&assigns("A"), &assigns("B"), "differ")]);
}

#[test]
fn equal_values_are_not_enough_for_a_node_that_notices_writes() {
    let watched = |code: &str| {
        let (start, again) = (script("n := 1"), script(code));
        format!("Sequence {{ RunOnce {{ {start} }}, {again}, WasEntryUpdated(entry = \"n\"), A }}")
    };
    assert_trees(HEADER, &[(&watched("n := 1"), &watched("n == 1"), "uses the blackboard")]);
}

#[test]
fn a_tick_that_never_ends_is_not_like_one_that_does() {
    let retry = |code| {
        let retry = format!("RetryUntilSuccessful(num_attempts = -1) {{ {} }}", test(code));
        sequence(&[&script("n := 0"), &retry])
    };
    let texts = ["n == 1", "n == 0"].map(|it| format!("{HEADER}\ntree T = {}", retry(it)));
    assert_ne!(compare(texts.each_ref().map(String::as_str)).same_behavior(), Some(true));
}
