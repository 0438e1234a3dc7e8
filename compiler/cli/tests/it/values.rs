//! `tick` and `diff` on trees with keys, variables and effects.

use serde_json::{Value, json};

use crate::project::{Project, Run};

fn tick(source: &str, steps: &[Value]) -> Run {
    let lines: String = steps.iter().map(|step| format!("{step}\n")).collect();
    let args = ["tick", "a.dstruct", "--states", "-", "--json"];
    Project::new(&[("a.dstruct", source)]).run_with(&args, lines)
}

fn written(source: &str, steps: &[Value]) -> Vec<Value> {
    tick(source, steps).exits(0).json_lines().iter().map(|line| line["keys"].clone()).collect()
}

fn refusal(source: &str, steps: &[Value]) -> String {
    tick(source, steps).exits(1).stderr.clone()
}

const COPY: &str = "enum alert { calm, wary }
key level: 2..9, armed: bool, order: alert
var copy: 0..9 = 0, flag: bool = true, mood: alert = wary, open: 1..3
tree T = [copy := level + open - 1, flag := armed, mood := order]";

#[test]
fn a_key_holds_its_lowest_value_until_the_host_sets_it() {
    let set = json!({"keys": {"level": 7, "armed": true, "order": "wary"}});
    let after = json!({"copy": 7, "flag": true, "mood": "wary"});
    let lowest = json!({"copy": 2, "flag": false, "mood": "calm"});
    assert_eq!(written(COPY, &[json!({}), set, json!({})]), [lowest, after.clone(), after]);
}

#[test]
fn the_host_cannot_leave_a_domain_or_set_what_the_tree_owns() {
    for (keys, message) in [
        (json!({"level": 10}), "cannot set `level` to 10, which is outside its range 2..9"),
        (json!({"level": 2.5}), "cannot set `level` to 2.5, which is no integer of its range 2..9"),
        (json!({"armed": 2}), "cannot set `armed` to 2, which is neither true nor false"),
        (json!({"order": "x"}), "to 'x', which is no value of `alert` (calm, wary)"),
        (json!({"copy": 1}), "`copy` is a variable of the tree, and its declaration gives"),
    ] {
        assert!(refusal(COPY, &[json!({"keys": keys})]).contains(message), "{message}");
    }
    let open = json!({"keys": {"open": 3}});
    assert_eq!(written(COPY, std::slice::from_ref(&open))[0]["copy"], 4);
    assert!(refusal(COPY, &[json!({}), open]).contains("only the first step"));
}

#[test]
fn the_first_step_reaches_a_private_variable_by_its_subtree() {
    let source = "var sum: 0..9 = 0\ntree Add(var n: 1..3) = [sum := sum + n]\ntree T = Add -> Add";
    assert_eq!(written(source, &[json!({"keys": {"Add#2.n": 3}})]), [json!({"sum": 4})]);
}

#[test]
fn a_throw_names_the_variable_the_value_and_the_range() {
    let outside = "cannot set `n` to 7, which is outside its range 0..6";
    for (tree, message) in [
        ("[n := n + 1]", outside),
        (r#"Script(code = "n := 7")"#, outside),
        (
            r#"SetBlackboard(output_key = "n", value = "7")"#,
            "cannot set `n` to '7', which is outside",
        ),
        ("Count(n = n)", outside),
        ("[n := 1 / (n - 6)]", "divides by zero, in 1 / 0"),
        ("[n * 9007199254740991 > 0]", "overflows, since 6 * 9007199254740991 is outside"),
    ] {
        let source =
            format!("use btcpp\nvar n: 0..6 = 6\naction Count(out n: int)\ntree T = {tree}");
        let step = json!({"outputs": {"Count": {"n": 7}}, "lenient": true});
        let error = refusal(&source, &[step]);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_literal_has_the_type_of_its_port_under_every_release() {
    for library in ["btcpp", "btcpp_4_8", "btcpp_3_8"] {
        let source = format!(
            "use {library}\nvar n: 0..9 = 0
tree Inner(in k: int, in on: bool, in x: double) = [on & x > 0.5] -> [n := k / 2]
tree Outer(in k) = Inner(k = k, on = true, x = 1)
tree T = Outer(k = 7)"
        );
        assert_eq!(written(&source, &[json!({})]), [json!({"n": 3})], "{library}");
    }
}

#[test]
fn an_effect_comes_before_the_script_of_its_call_and_keeps_the_result() {
    let source = r#"use btcpp
var n: 0..20 = 1, big: bool = false
action Go(in by: int = 2) { on success n := n + by, big := n > 2 }
tree T = Go(_onSuccess = "n := n * 2", _onFailure = "n := 0", _post = "n += 1")"#;
    let steps = [json!({"returns": {"Go": "s"}}), json!({}), json!({"returns": {"Go": "f"}})];
    assert_eq!(
        written(source, &steps),
        [json!({"big": true, "n": 7}), Value::Null, json!({"n": 1})]
    );
}

#[test]
fn formulas_that_double_a_comparison_get_an_error_at_once() {
    let levels = (1..60).map(|it| format!("condition c{it} = c{0} & c{0}\n", it - 1));
    let source =
        format!("key n: 0..1\ncondition c0 = n == 0\n{}tree T = c59", String::from_iter(levels));
    assert!(refusal(&source, &[json!({})]).contains("more than 10000 terms"));
}

const GUARD: &str = "const FLEE = 30
key health: 0..100
var ammo: 0..6 = 2
action Run, Reload
@instant action Shoot { on success ammo := ammo - 1 }
tree Guard = [health < FLEE] -> Run ? [ammo > 0] -> Shoot ? Reload -> [ammo := 6]";

#[test]
fn what_changes_a_value_is_a_change_and_its_witness_replays() {
    for (old, new, is_change, is_alike) in [
        ("FLEE", "LOW", false, Some(true)),
        ("FLEE = 30", "FLEE = 40", true, Some(false)),
        ("= 2", "= 3", true, Some(false)),
        (" = 2", "", true, Some(false)),
        ("ammo - 1", "max(ammo - 2, 0)", true, Some(false)),
        ("0..6", "0..9", true, Some(true)),
        ("0..100", "0..99", true, None),
        ("var ammo: 0..6 = 2", "var ammo: 0..6 = 2\nvar spare: bool", false, Some(true)),
        ("health < FLEE", "health + ammo * 37 != 151", true, Some(false)),
        ("[ammo > 0]", "![ammo <= 0]", true, Some(true)),
        ("[ammo := 6]", "[ammo := 3] -> [ammo := ammo * 2]", true, Some(true)),
    ] {
        let project =
            Project::new(&[("old.dstruct", GUARD), ("new.dstruct", &GUARD.replace(old, new))]);
        let run = project.run("diff old.dstruct new.dstruct --json");
        let result = run.exits((is_alike != Some(true)).into()).json();
        assert_eq!(result["changes"] != json!([]), is_change, "{new}");
        assert_eq!(result["same_behavior"], json!(is_alike), "{new}");
        let steps = result["witness"].as_array().unwrap();
        let lines: String = steps.iter().map(|step| format!("{step}\n")).collect();
        let [before, after] = ["old.dstruct", "new.dstruct"].map(|file| {
            let run = project.run_with(&["tick", file, "--states", "-", "--json"], &lines);
            Vec::from_iter(run.exits(0).json_lines().iter().map(|line| line["events"].clone()))
        });
        assert_eq!(before != after, is_alike == Some(false), "{new}");
    }
}

#[test]
fn a_witness_has_values_that_no_constant_points_to() {
    let tree = |relation| {
        format!(
            "key a: 0..100, b: 0..100, on: bool\naction Go\ntree T = [on & a + b {relation} 150] -> Go"
        )
    };
    let project = Project::new(&[("old.dstruct", &tree("<")), ("new.dstruct", &tree("<="))]);
    let result = project.run("diff old.dstruct new.dstruct --json").exits(1).json();
    let keys = &result["witness"][0]["keys"];
    assert_eq!(keys["a"].as_i64().unwrap() + keys["b"].as_i64().unwrap(), 150);
    assert_eq!((&keys["on"], &result["changes"][0]["kind"]), (&json!(true), &json!("changed")));
}
