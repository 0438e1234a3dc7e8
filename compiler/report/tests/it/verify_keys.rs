//! Chosen claims about trees with keys, scripts and throws. `runs.rs` has random ones.

use dstruct_report::verify::Limits;

use crate::verify_ticks::{assert_says, decide, verdicts};

/// A claim about `A`, which follows these nodes in a sequence.
fn before_a(declarations: &str, nodes: &str, claim: &str) -> String {
    format!(
        "use btcpp\n@instant action A\n{declarations}
        tree T = Sequence {{ {nodes}, A }}\nverify T satisfies {claim}"
    )
}

fn script(code: &str) -> String {
    format!("Script(code = \"{code}\")")
}

fn test(code: &str) -> String {
    format!("ScriptCondition(code = \"{code}\")")
}

#[test]
fn a_key_that_the_tree_computes_is_followed_exactly() {
    let text =
        |code| before_a("", &format!("{}, {}", script(code), test("n != 1")), "G !ticked(A)");
    assert_eq!(verdicts(&text("n := 1")), ["holds"]);
    assert_eq!(verdicts(&text("n := 2 - 1")), ["holds"]);
    assert_eq!(verdicts(&text("m := 1; n := m + 1")), ["fails"]);
}

#[test]
fn a_count_in_a_key_is_followed_exactly() {
    let text = |count, node| {
        format!(
            "use nav2_lyrical\n@instant action A, Again
            tree T = Sequence {{ Script(code = \"n := {count}\"), {node} }}
            verify T satisfies G (started(T) & ticked(A) => running(T) | ticked(Again))"
        )
    };
    for node in [
        "Repeat(num_cycles = \"{n}\") { ForceSuccess { A } }, Again(_skipIf = \"true\")",
        "RetryUntilSuccessful(num_attempts = \"{n}\") { ForceFailure { A } }, Again",
        "RecoveryNode(number_of_retries = \"{n}\") { ForceFailure { A }, Again }",
    ] {
        let least = if node.starts_with("Recovery") { 0 } else { 1 };
        assert_eq!(verdicts(&text(least, node)), ["fails"], "{node}");
        assert_eq!(verdicts(&text(least + 1, node)), ["holds"], "{node}");
    }
}

/// A claim about `A`, which is ticked when the test holds after a round of this script.
fn counting(round: &str, test: &str) -> String {
    format!(
        "use btcpp\n@instant action A
        tree T = Sequence {{
          Script(code = \"n := 0; mode := 'idle'\"),
          KeepRunningUntilFailure {{ Sequence {{ {}, A(_skipIf = \"!({test})\") }} }},
        }}
        verify T satisfies G !ticked(A)",
        script(round)
    )
}

#[test]
fn counters_and_modes_are_exact_without_a_declaration() {
    for (round, test, verdict) in [
        ("n += 2", "n == 101", "holds"),
        ("n += 2", "n == 100", "fails"),
        ("n += 1", "n < 0", "holds"),
        ("n = n < 300 ? n + 1 : 0", "n > 300", "holds"),
        ("n = n < 300 ? n + 1 : 0", "n == 300", "fails"),
        ("n = !n; mode = n ? 'busy' : 'idle'", "n == 1 && mode == 'idle'", "holds"),
        ("n = !n; mode = n ? 'busy' : 'idle'", "n == 0 && mode == 'idle'", "fails"),
    ] {
        assert_eq!(verdicts(&counting(round, test)), [verdict], "{round}, {test}");
    }
}

#[test]
fn a_claim_that_depends_on_a_count_without_a_bound_is_unknown() {
    let text = counting("n += 2", "n & 1");
    assert_eq!(verdicts(&text), ["unknown"]);
    assert_says(&text, "The run depends on n, and no values");
}

#[test]
fn two_tests_of_one_key_agree_within_a_tick() {
    let keys =
        "key level: double\nkey least: double\nkey mode: string\nkey free\n@lasting action Wait
        action Measure(out depth: int)";
    let text = |between: &str, first: &str, second: &str| {
        let nodes =
            format!("Measure(depth = \"{{depth}}\"), {}, {between}, {}", test(first), test(second));
        before_a(keys, &nodes, "G !ticked(A)")
    };
    for (first, second) in [
        ("level < 20", "level >= 20"),
        ("level / 100 < 0.2", "level > 30"),
        ("level < least", "least <= level"),
        ("mode == 'wet'", "mode == 'dry'"),
        ("free", "!free"),
        ("free == 'wet'", "free != 'wet'"),
    ] {
        assert_eq!(verdicts(&text("AlwaysSuccess", first, second)), ["holds"], "{first}");
        // The host may change its keys between two ticks.
        assert_eq!(verdicts(&text("Wait", first, second)), ["fails"], "{first}");
    }
    // What a leaf has written stays until a leaf writes it again.
    assert_eq!(verdicts(&text("Wait", "depth > 3", "depth < 2")), ["holds"]);
    assert_eq!(
        verdicts(&text("Measure(depth = \"{depth}\")", "depth > 3", "depth < 2")),
        ["fails"]
    );
    assert_eq!(verdicts(&text(&script("least = 50"), "level < least", "level > least")), ["fails"]);
    assert_eq!(
        verdicts(&text("AlwaysSuccess", "level / 100 > 0.25", "level / 100 < 0.28")),
        ["fails"]
    );
}

#[test]
fn many_keys_of_the_host_do_not_multiply_the_work() {
    let keys: String = (0..30).map(|at| format!("key k{at}: double\n")).collect();
    let tests = (0..30).map(|at| {
        format!(
            "AlwaysSuccess(_skipIf = \"k{at} < 20\"), AlwaysSuccess(_skipIf = \"k{at} > 40\"), "
        )
    });
    let nodes = format!("{}{}, {}", String::from_iter(tests), test("k7 < 1"), test("k7 > 2"));
    assert_eq!(verdicts(&before_a(&keys, &nodes, "G !ticked(A)")), ["holds"]);
}

#[test]
fn a_counterexample_gives_the_values_of_the_hosts_keys() {
    let text = |code| before_a("key mode: string\nkey level: double", &test(code), "G !ticked(A)");
    assert_says(&text("mode == 'wet' && level > 20 && level < 21"), "the host sets level to 20.5");
    assert_says(&text("mode == 'wet'"), "the host sets mode to 'wet'");
    assert_eq!(verdicts(&text("level > 20 && level < 10")), ["holds"]);
}

#[test]
fn a_leaf_has_written_its_outputs_only_if_it_succeeds() {
    let text = |measure: &str| {
        let nodes = format!(
            "{}, {}",
            measure.replace('_', "Measure(level = \"{level}\")"),
            test("level > 20")
        );
        before_a("action Measure(out level: int)", &nodes, "G (ticked(A) => ticked(T))")
    };
    assert_eq!(verdicts(&text("_")), ["holds"]);
    assert_says(&text("ForceSuccess { _ }"), "Measure fails  ScriptCondition throws");
    assert_says(&text("_").replace("=> ticked(T)", "=> false"), "Measure gives level = 21");
}

#[test]
fn a_leaf_that_is_passed_over_has_written_nothing() {
    let verdict = |measure: &str| {
        let measure = measure.replace('%', "Measure(level = \"{level}\"");
        let nodes = format!("{measure}, {}", test("level > 20"));
        verdicts(&before_a("action Measure(out level: int)\nkey off: bool", &nodes, "true"))[0]
    };
    assert_eq!(verdict("Timeout(msec = 5) { Sequence { A, %) } }"), "holds");
    assert_eq!(verdict("Fallback { %), %) }"), "holds");
    assert_eq!(verdict("Fallback { A, %) }"), "fails");
    assert_eq!(verdict("%, _skipIf = \"off\")"), "fails");
    assert_eq!(verdict("Sequence(_successIf = \"off\") { %) }"), "fails");
}

#[test]
fn keys_that_need_no_close_search_do_not_multiply_the_states() {
    let each = |form: &str| Vec::from_iter((0..24).map(|it| form.replace('%', &format!("k{it}"))));
    let measured = "ForceSuccess { Sequence { Measure(level = \"{%}\"), A(_skipIf = \"% > 3\") } }";
    let counted = each("ForceSuccess { A(_onSuccess = \"% += 1\") }").join(", ");
    let counted = format!(
        "{}, KeepRunningUntilFailure {{ Sequence {{ {counted} }} }}",
        script(&each("% := 0").join("; "))
    );
    for nodes in [each(measured).join(", "), counted] {
        let text = before_a("action Measure(out level: int)", &nodes, "true");
        let limits = Limits { time: None, memory: 64 << 20 };
        assert_eq!(decide(&text, limits)[0].1.verdict.name(), "holds", "{text}");
    }
}

#[test]
fn a_throw_that_rests_on_what_is_not_declared_is_unknown() {
    let holds_otherwise = "G (ticked(A) => ticked(T))";
    let undeclared = format!("Measure(level = \"{{level}}\"), {}", test("level > 20"));
    assert_eq!(verdicts(&before_a("", &undeclared, holds_otherwise)), ["unknown"]);
    let with_enum = format!("{}, {}", script("light := 1"), test("light == RED"));
    assert_eq!(verdicts(&before_a("", &with_enum, holds_otherwise)), ["unknown"]);
    assert_eq!(verdicts(&before_a("key RED", &with_enum, holds_otherwise)), ["holds"]);
}

#[test]
fn any_throw_breaks_any_claim() {
    let verdict = |keys, nodes: &str| verdicts(&before_a(keys, nodes, "true"))[0];
    for (keys, nodes, expected) in [
        ("", script("n += 1"), "fails"),
        ("key n", script("n += 1"), "holds"),
        ("key n: int", script("n += 1"), "holds"),
        ("key n: int", script("n = n / 2"), "fails"),
        ("key n: double", script("n = n / 2"), "holds"),
        ("key n: int", test("n"), "fails"),
        ("key n: int", format!("UnsetBlackboard(key = \"n\"), {}", test("n > 0")), "fails"),
        ("key n: bool", test("n && !n"), "holds"),
        ("key n: string", test("n > 3"), "fails"),
        ("", format!("{}, {}", script("n := 1"), script("n := 'dry'")), "fails"),
        ("", format!("{}, {}", script("n := 'wet'"), script("n := 'dry'")), "holds"),
        ("", "Sleep(msec = \"{pause}\")".into(), "fails"),
        ("key pause", "Sleep(msec = \"{pause}\")".into(), "holds"),
        ("key n: int", "Parallel(success_count = \"{n}\") { A, A }".into(), "fails"),
    ] {
        assert_eq!(verdict(keys, &nodes), expected, "{keys}: {nodes}");
    }
}

#[test]
fn a_throw_for_want_of_a_key_says_how_to_declare_it() {
    let text = before_a("key a", &format!("{}, {}", test("a > b"), test("c")), "true");
    assert_says(&text, "Nothing has set b and c by then. If the host does, add `key b, c`.");
    assert_eq!(verdicts(&text.replace("key a", "key a\nkey b, c")), ["holds"]);
}

#[test]
fn no_assumption_about_later_steps_hides_a_throw() {
    let nodes = format!("A, {}", script("n += 1"));
    assert_eq!(verdicts(&before_a("always F succeeded(T)", &nodes, "true")), ["fails"]);
    assert_eq!(verdicts(&before_a("always !succeeded(A)", &nodes, "true")), ["holds"]);
    let running = "use btcpp\naction A\ntree T = Parallel { A, Script(code = \"n += 1\") }
        always started(A) => running(A)\nverify T satisfies true";
    assert_eq!(verdicts(running), ["fails"]);
}

#[test]
fn the_host_may_have_set_a_key_that_it_does_not_declare() {
    let switch = "Switch2(variable = \"{mode}\", case_1 = \"wet\", case_2 = \"dry\")";
    let nodes = format!("{switch} {{ AlwaysSuccess, AlwaysFailure, AlwaysFailure }}");
    assert_eq!(verdicts(&before_a("", &nodes, "G !ticked(A)")), ["unknown"]);
    assert_says(&before_a("key mode", &nodes, "G !ticked(A)"), "the host sets mode to 'wet'");
}

#[test]
fn the_ports_of_the_outermost_tree_are_the_hosts() {
    let text = "use btcpp\ntree T(in pause: unsigned) = Sleep(msec = \"{pause}\")\nverify T satisfies true";
    assert_eq!(verdicts(text), ["holds"]);
}

#[test]
fn set_blackboard_empties_a_key_without_a_type_and_then_throws() {
    let nodes = format!("{}, SetBlackboard(output_key = \"p\", value = \"2\")", script("p := 0"));
    assert_says(&before_a("", &nodes, "true"), "SetBlackboard cannot write the key `p`");
}

#[test]
fn a_number_on_a_subtree_gives_its_key_a_type() {
    let text = r#"use btcpp
        tree Cut(p) = Sequence { Script(code = "p := '2.5'"), A(_skipIf = "p == 2") }
        tree T = Cut(p = 1)
        verify T satisfies G !ticked(A)"#;
    assert_eq!(verdicts(text), ["holds"]);
}
