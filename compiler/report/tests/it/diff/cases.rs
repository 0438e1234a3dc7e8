//! Chosen pairs of trees, most of which look alike to a search that guesses.

use std::path::Path;

use dstruct_db::{Contents, Database};
use dstruct_report::diff::{Difference, Version};
use dstruct_report::verify::Limits;

/// Each text is XML, or source text that defines `T`.
pub(super) fn compare(texts: [&str; 2]) -> Difference {
    let versions = texts.map(|text| {
        let (mut db, _) = Database::with_text("");
        let path = if text.starts_with('<') { "tree.xml" } else { "tree.dstruct" };
        let file = db.open(Path::new(path), Contents::text(text));
        let valid = file.definition(&db, "T").unwrap().valid(&db);
        Version::new(&db, valid.unwrap_or_else(|| panic!("{text}")))
    });
    Difference::new(versions, Limits::default(), &|| false)
}

/// `expected` is `alike`, `differ`, or part of the reason why that is unknown. It holds both ways
/// round, and each tree is like itself.
#[track_caller]
pub(super) fn assert_verdict(old: &str, new: &str, expected: &str) {
    for pair in [[old, new], [new, old]] {
        let difference = compare(pair);
        let found = match difference.same_behavior() {
            Some(is_alike) => if is_alike { "alike" } else { "differ" }.into(),
            None => format!("unknown: {}", difference.doubt(&|_, _| "PLACE".into()).unwrap()),
        };
        let is_right = match expected {
            "alike" | "differ" => found == expected,
            _ => found.starts_with("unknown") && found.contains(expected),
        };
        assert!(is_right, "{found}, and not {expected}:\n{}\n{}", pair[0], pair[1]);
        assert_eq!(compare([pair[0]; 2]).same_behavior(), Some(true), "{}", pair[0]);
    }
}

#[track_caller]
pub(super) fn assert_trees(header: &str, cases: &[(&str, &str, &str)]) {
    for (old, new, expected) in cases {
        let [old, new] = [old, new].map(|tree| format!("{header}\ntree T = {tree}\n"));
        assert_verdict(&old, &new, expected);
    }
}

/// `rest` follows the main tree.
fn xml(main: &str, rest: &str) -> String {
    format!("<root BTCPP_format='4'><BehaviorTree ID='T'>{main}</BehaviorTree>{rest}</root>")
}

#[test]
fn an_action_of_unknown_timing_may_run_again() {
    let (pipeline, sequence) = ("PipelineSequence { Check, Drive }", "Sequence { Check, Drive }");
    let nested = "Sequence { PipelineSequence { Check, Drive } }";
    let header = "use nav2_jazzy\n@lasting action Drive";
    assert_trees(header, &[(pipeline, sequence, "differ"), (pipeline, nested, "alike")]);
    assert_trees(&format!("{header}, Check"), &[(pipeline, sequence, "alike")]);
}

#[test]
fn a_condition_keeps_its_value_until_an_action_is_ticked() {
    let header =
        "use btcpp\ncondition c\n@volatile condition die\naction A, B\n@instant action Act";
    assert_trees(
        header,
        &[
            ("c -> (c ? A)", "c -> (c ? B)", "alike"),
            ("c -> Act -> (c ? A)", "c -> Act -> (c ? B)", "differ"),
            ("die -> (die ? A)", "die -> (die ? B)", "differ"),
            ("[c & true] -> Act -> (c ? A)", "[c & true] -> Act -> (c ? B)", "alike"),
        ],
    );
    let without_engine = [("c -> Act -> (c ? A)", "c -> Act -> (c ? B)", "alike")];
    assert_trees("condition c\naction A, B, Act", &without_engine);
}

#[test]
fn goal_updated_fails_when_it_is_ticked_from_idle() {
    assert_trees(
        "use nav2_jazzy\n@lasting action A, B",
        &[
            ("GoalUpdated -> A", "GoalUpdated -> B", "alike"),
            ("WhileDoElse { GoalUpdated, A, B }", "GoalUpdated ? B", "differ"),
        ],
    );
}

#[test]
fn after_a_goal_humble_halts_only_the_root_and_what_is_running() {
    let (old, new) = ("RoundRobin { a, b }", "Fallback { a, b }");
    let below = "Sequence { RoundRobin { a, b } }";
    assert_trees("use nav2_jazzy\ncondition a, b", &[(old, new, "alike"), (below, new, "alike")]);
    assert_trees("use nav2_humble\ncondition a, b", &[(old, new, "alike"), (below, new, "differ")]);

    let file = |root| format!("use nav2_jazzy\ncondition a\ntree T = {root}");
    let difference = compare([&file("RunOnce(then_skip = false) { a }"), &file("a")]);
    let halts: Vec<bool> = difference.witness().unwrap().steps.iter().map(|it| it.halt).collect();
    assert_eq!(halts, [false, true, false]);
}

#[test]
fn alike_rests_only_on_what_both_versions_declare() {
    let (sequence, reactive) = ("Sequence { A, AlwaysSuccess }", "A -> AlwaysSuccess");
    let (waits, repeats) = (
        "Sequence { ForceSuccess { A } }",
        "Parallel(success_count = 1) { ForceSuccess { A }, AlwaysSuccess }",
    );
    let unshared = "do not declare the same of A";
    for ([before, after], [old, new], expected) in [
        (["condition A", "action A"], ["A", "A"], "differ"),
        (["condition A", ""], ["A", "A"], "alike"),
        (["@instant action A", "action A"], [sequence, reactive], "alike"),
        (["@instant action A", "@instant action A"], [waits, repeats], "alike"),
        (["@instant action A", "action A"], [waits, repeats], unshared),
        (["condition A", ""], [waits, repeats], unshared),
        (["@instant action A", "@lasting action A"], ["A", "A"], unshared),
        (["action A { returns s when true }", "action A"], ["A", "A"], unshared),
        (
            ["action A { returns s when true }", "action A { returns f when true }"],
            ["A", "A"],
            "differ",
        ),
        (["action A(in x = 1)", "action A(in x = 2)"], ["A", "A"], "differ"),
        (["action A(in x = 1)", ""], ["A", "A(x = 1)"], unshared),
        (["action A(in x: double)", "action A(in x: int)"], ["A(x = 1.5)", "A(x = 1.5)"], unshared),
        (["control C like Sequence", ""], ["C { A, B }", "C { A, B }"], "alike"),
        (["enum e { a, b }", "enum e { a, b, c }"], ["[a | b] ? A", "[a | b] ? A"], "alike"),
    ] {
        let [old, new] = [(before, old), (after, new)]
            .map(|(declared, tree)| format!("use btcpp\n{declared}\ntree T = {tree}"));
        assert_verdict(&old, &new, expected);
    }
}

#[test]
fn a_missing_subtree_is_unknown_if_the_reference_to_it_changed() {
    let (dock, changed) = ("<SubTree ID='Dock' at='{a}'/>", "`Dock` at PLACE cannot be found");
    let include = |path| format!("<include ros_pkg='p' path='{path}'/>");
    let under = |control| xml(&format!("<{control}>{dock}<A/></{control}>"), "");
    for (old, new, expected) in [
        (
            xml(dock, &include("slow.xml")),
            xml(dock, &include("fast.xml")),
            "of the ROS package `p`",
        ),
        (xml("<A/>", &include("slow.xml")), xml("<A/>", ""), "of the ROS package `p`"),
        (xml(dock, ""), xml(&dock.replace("{a}", "{b}"), ""), changed),
        (xml(dock, ""), xml(&dock.replace("at=", "_autoremap='true' at="), ""), changed),
        (xml(dock, ""), xml(&dock.replace("Dock", "Park"), ""), "cannot be found"),
        (xml(dock, ""), xml(dock, "<BehaviorTree ID='Dock'><A/></BehaviorTree>"), changed),
        (xml(dock, ""), xml(&format!("<Sequence>{dock}</Sequence>"), ""), "alike"),
        (under("Sequence"), under("Fallback"), "differ"),
    ] {
        assert_verdict(&old, &new, expected);
    }
}

#[test]
fn a_node_may_use_keys_that_no_port_names() {
    let with_subtree = |arguments: &str, node: &str| {
        let rest = "<TreeNodesModel><Action ID='Declared'/></TreeNodesModel>";
        let rest = format!("<BehaviorTree ID='S'>{node}</BehaviorTree>{rest}");
        xml(&format!("<SubTree ID='S' {arguments}/>"), &rest)
    };
    let (shared, other_keys) = ("_autoremap='true'", "may not see the same keys");
    for (old, new, node, expected) in [
        (shared, "", "<Wait wait_duration='1'/>", "does not share Nav2's key `node`"),
        (shared, "", "<Undeclared/>", other_keys),
        (shared, "", "<Declared/>", "alike"),
        (shared, "_autoremap='true' k='{k}'", "<Undeclared/>", "alike"),
        (
            "_autoremap='1' goal='{a}'",
            "_autoremap='1' goal='{b}'",
            "<RoundRobin><GoalUpdated/></RoundRobin>",
            other_keys,
        ),
        ("k='{a}'", "k='{b}'", "<SubTree ID='Missing' _autoremap='true'/>", other_keys),
    ] {
        assert_verdict(&with_subtree(old, node), &with_subtree(new, node), expected);
    }
}

#[test]
fn a_node_that_is_never_ticked_still_has_to_load() {
    let header = "use btcpp\naction A, Count(in n: int)";
    let sets_a_real = |last| format!("Script(code = \"k := 2.5\") -> AlwaysFailure -> {last}");
    assert_trees(
        header,
        &[
            ("AlwaysSuccess ? A", "AlwaysSuccess", "alike"),
            ("AlwaysSuccess ? Typo", "AlwaysSuccess", "Typo at PLACE is not declared"),
            ("AlwaysSuccess ? Count(m = 1)", "AlwaysSuccess", "`Count` has no port `m`"),
            ("AlwaysSuccess ? Count(n = \"x\")", "AlwaysSuccess", "cannot read"),
            (&sets_a_real("Count(n = \"{k}\")"), &sets_a_real("A"), "values in the key `k`"),
        ],
    );
    let under = |control| xml(&format!("<{control}><Action ID='A'/></{control}>"), "");
    assert_verdict(&under("Sequence"), &under("ReactiveSequence"), "may not load");
}

#[test]
fn other_keys_are_a_difference_only_if_they_can_hold_other_values() {
    let passing = |from, to| format!("Plan(path = \"{{{from}}}\") -> Follow(path = \"{{{to}}}\")");
    let after_script = |value| {
        format!(
            "Script(code = \"k := 1\") -> Follow(path = \"{value}\") -> Follow(path = \"{{k}}\")"
        )
    };
    assert_trees(
        "use btcpp\naction Plan(out path), Follow(in path)",
        &[
            ("Follow(path = \"{a}\")", "Follow(path = \"{b}\")", "differ"),
            (&passing("a", "a"), &passing("b", "a"), "differ"),
            (&passing("a", "a"), &passing("a", "b"), "differ"),
            (&passing("a", "a"), &passing("b", "b"), "may hold the same"),
            (&after_script("{k}"), &after_script("1"), "may hold the same"),
        ],
    );
}

#[test]
fn a_run_gets_its_values_from_the_host_and_from_output_ports() {
    let test = |limit| format!("ScriptCondition(code = \"n > {limit}\")");
    let measured =
        |limit| format!("Script(code = \"n := 0\") -> Measure(n = \"{{n}}\") -> {}", test(limit));
    let set_by_tree =
        |last: &str| format!("Sequence {{ Script(code = \"n := 5\"), Sleep(msec = 5), {last} }}");
    let header = "use btcpp\n@instant action Measure(out n: int)";
    assert_trees(
        header,
        &[
            (&test(3), &test(4), "differ"),
            (&measured(3), &measured(4), "differ"),
            (&set_by_tree(&test(3)), &set_by_tree(&test(4)), "alike"),
        ],
    );
    let hosts = format!("{header}\nkey n");
    assert_trees(&hosts, &[(&set_by_tree(&test(3)), &set_by_tree(&test(4)), "differ")]);
}

#[test]
fn a_node_that_is_like_another_may_use_its_own_ports() {
    assert_trees(
        "use btcpp\naction A\ndecorator Logged(in level: int) like Inverter",
        &[
            ("Logged(level = 1) { A }", "Logged(level = 2) { A }", "or its ports"),
            ("Logged(level = 1) { A }", "Sequence { Logged(level = 1) { A } }", "alike"),
        ],
    );
}

#[test]
fn names_count_if_two_leaves_exchange_them() {
    let checks = |first, second| format!("c(name = \"{first}\") -> c(name = \"{second}\")");
    assert_trees(
        "use btcpp\ncondition c",
        &[
            (&checks("door", "dock"), &checks("gate", "dock"), "alike"),
            (&checks("door", "dock"), &checks("dock", "door"), "another name"),
        ],
    );
}

#[test]
fn timers_keep_their_order_and_an_action_takes_time() {
    let limited =
        |msec, nodes: &str| format!("Timeout(msec = {msec}) {{ Sequence {{ {nodes} }} }}");
    let inner = |msec| limited(100, &format!("A, Timeout(msec = {msec}) {{ B }}"));
    assert_trees(
        "use btcpp\n@lasting action A, B\n@instant action Slow\ncondition c",
        &[
            (&inner(200), &limited(100, "A, B"), "ends before one that should end first"),
            (&inner(50), &limited(100, "A, B"), "differ"),
            (&limited(100, "c, A"), "Sequence { c, Timeout(msec = 100) { A } }", "alike"),
            (
                &limited(100, "Slow, A"),
                "Sequence { Slow, Timeout(msec = 100) { A } }",
                "seem to differ",
            ),
        ],
    );
}

#[test]
fn a_yield_is_not_the_same_as_waiting_for_the_next_tick() {
    let (spins, waits) = ("Repeat(num_cycles = -1) { c }", "KeepRunningUntilFailure { c }");
    assert_trees("use btcpp\ncondition c", &[(spins, waits, "asks for another tick at once")]);
}

#[test]
fn each_version_is_ticked_by_its_own_engine() {
    let retry = |attempts: u32, layout: &str| {
        let node = format!(
            "<RetryUntilSuccessful num_attempts='{attempts}'>{layout}<A/></RetryUntilSuccessful>"
        );
        xml(&node, "").replace("'4'", "'3'")
    };
    assert_verdict(&retry(2, ""), &retry(2, "\n"), "alike");
    assert_verdict(&retry(2, ""), &retry(3, ""), "differ");
    assert_verdict(&retry(2, ""), &retry(2, "").replace("'3'", "'4'"), "differ");
    assert_verdict(&retry(1, ""), &retry(1, "").replace("'3'", "'4'"), "alike");
}

#[test]
fn a_release_that_fits_only_one_version_may_not_load_the_other() {
    let round_robin = |port| xml(&format!("<RoundRobin {port}><Spin/><BackUp/></RoundRobin>"), "");
    assert_verdict(&round_robin(""), &round_robin("wrap_around='false'"), "tree fits `nav2_jazzy`");
}

#[test]
fn a_faulty_comparison_does_not_keep_a_tree_from_loading() {
    let with_dead_script = r#"AlwaysSuccess ? Script(code = "m := 'idle'; m == 1; n := m > 1")"#;
    assert_trees("use btcpp", &[("AlwaysSuccess", with_dead_script, "alike")]);
}
