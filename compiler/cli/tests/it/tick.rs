use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::project::{Project, Run};

fn tick(source: &str, flags: &[&str], steps: &[Value]) -> Run {
    let lines: String = steps.iter().map(|step| format!("{step}\n")).collect();
    let args = [&["tick", "a.dstruct", "--states", "-"], flags].concat();
    Project::new(&[("a.dstruct", source)]).run_with(&args, lines)
}

/// Each step's status, and its events as `start:A`.
fn summaries(source: &str, steps: &[Value]) -> Vec<String> {
    let summary = |line: &Value| {
        let word = |event: &Value| format!(" {}:{}", event["event"], event["node"]);
        let events: String = line["events"].as_array().unwrap().iter().map(word).collect();
        format!("{}{events}", line["status"]).replace('"', "")
    };
    tick(source, &["--json"], steps).exits(0).json_lines().iter().map(summary).collect()
}

const DOCK: &str = "use btcpp\ncondition near\naction Approach, Dock\ntree Main = near ? Sequence { Approach, Dock }\n";

#[test]
fn a_table_has_a_row_for_each_event_and_one_for_the_tree() {
    let steps =
        [json!({"returns": {"Approach": "s"}}), json!({"true": ["near"]}), json!({"halt": true})];
    let expected = "\
step  event  node      result
   1  check  near      failure
      start  Approach  success
      start  Dock      running
      tree   Main      running

   2  check  near      success
      halt   Dock
      tree   Main      success

   3  tree   Main      halted
";
    assert_eq!(tick(DOCK, &[], &steps).exits(0).stdout, expected);
}

#[test]
fn each_line_is_answered_at_once() {
    let project = Project::new(&[("a.dstruct", DOCK)]);
    let mut child =
        project.command(&["tick", "a.dstruct", "--states", "-", "--json"]).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for event in ["start", "tick"] {
        writeln!(child.stdin.as_mut().unwrap(), "{{}}").unwrap();
        let events = [
            json!({"event": "check", "node": "near"}),
            json!({"event": event, "node": "Approach"}),
        ];
        let answer: Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer, json!({"status": null, "events": events}));
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_structure_halts_the_node_that_its_path_has_left() {
    let source = "structure S {\n  Look -near-> Grab\n  Look -far-> Walk -s-> Grab\n}\n";
    let look = |label| json!({"returns": {"Look": label}});
    let expected = [
        "null start:Look start:Walk",
        "null start:Look start:Grab halt:Walk",
        "lost start:Look halt:Grab",
    ];
    assert_eq!(summaries(source, &[look("far"), look("near"), look("lost")]), expected);
}

#[test]
fn rules_check_their_guards_and_models_give_their_results() {
    let source = "condition low, full\naction Charge { returns s when full }\naction Roam\n\
                  rules R {\n  when low => Charge\n  else => Roam\n}\n";
    let steps = [json!({}), json!({"true": ["low"]}), json!({"true": ["low", "full"]})];
    let expected = [
        "null check:low start:Roam",
        "null check:low start:Charge halt:Roam",
        "s check:low tick:Charge",
    ];
    assert_eq!(summaries(source, &steps), expected);
}

#[test]
fn a_subtree_has_keys_of_its_own() {
    let source = "use btcpp\nkey n\n\
                  tree Main = Add(total = \"{n}\") -> ScriptCondition(code = \"n == 3 && step == 0\")\n\
                  key step\ntree Add(inout total) = Script(code = \"step := 2; total += step\")\n";
    assert_eq!(summaries(source, &[json!({"keys": {"n": 1, "step": 0}}), json!({})]), ["s", "f"]);
}

#[test]
fn a_node_of_unknown_behaviour_is_named_with_its_cure() {
    let steps = [json!({"returns": {"Sequence": "f"}})];
    let run = tick("tree T = Sequence { A, B }", &["--json"], &steps).exits(0);
    assert_eq!(run.says("`Sequence` is unknown").says("add `use btcpp`").json()["status"], "f");
    tick("tree T = RoundRobin { A, B }", &[], &[]).exits(0).says("add `use nav2_lyrical`");
    tick("tree T = Mine { A, B }", &[], &[]).exits(0).says("`control Mine like Sequence`");
}

#[test]
fn a_bad_step_is_named_and_ends_the_stream() {
    for (step, message) in [
        (json!({"true": ["naer"]}), "has no condition `naer`; did you mean `near`?"),
        (json!({"true": ["Dock"]}), "give its result in \"returns\""),
        (json!({"returns": {"Sequence": "s"}}), "name the actions in it"),
        (json!({"returns": {"Dock": []}}), "needs a label"),
        (json!({"elapsed": ["Dock"]}), "has no timer or signal `Dock`"),
        (json!({"tree": "Mian"}), "did you mean `Main`?"),
        (json!({"staus": "s"}), "unknown field `staus`"),
        (json!({"status": true}), "expected a label or null"),
        (json!({"events": ["start Dock"]}), r#"expected an event, like {"event": "start""#),
        (json!([]), "not a JSON object"),
    ] {
        let run = tick(DOCK, &["--json"], &[json!({}), step, json!({})]).exits(1);
        assert_eq!(run.says("<stdin>:2: ").says(message).json_lines().len(), 1);
    }
}

#[test]
fn a_steps_status_and_events_are_checked() {
    let event = |event, node| json!({"event": event, "node": node});
    let (check, start) = (event("check", "near"), event("start", "Approach"));
    for step in [
        json!({"status": null, "events": [check, start]}),
        json!({"true": ["near"], "status": "s"}),
        json!({"halt": true, "status": null, "events": []}),
    ] {
        assert_eq!(tick(DOCK, &[], &[step]).exits(0).stderr, "");
    }
    for (step, message) in [
        (json!({"status": "f"}), r#"the status "f", but it is null"#),
        (json!({"true": ["near"], "status": null}), r#"the status null, but it is "s""#),
        (json!({"events": [check]}), "nothing as event 2, but the tick has `start Approach`"),
        (json!({"events": [start]}), "`start Approach` as event 1, but the tick has `check near`"),
        (
            json!({"events": [check, start, check]}),
            "`check near` as event 3, but the tick has nothing",
        ),
    ] {
        let run = tick(DOCK, &["--json"], &[step, json!({})]).exits(1);
        assert_eq!(run.stderr, format!("error: <stdin>:1: the step expects {message}\n"));
        assert_eq!(run.json_lines().len(), 2);
    }
}

#[test]
fn a_key_that_the_tree_lacks_gets_one_warning() {
    let source = "use btcpp\nkey mode, spare\naction A\ntree T = A(_skipIf = \"mode == 1\")\n";
    let known = json!({"keys": {"@mode": 1, "spare": 0}});
    let (typo, lenient) =
        (json!({"keys": {"mdoe": 0}}), json!({"keys": {"x": 0}, "lenient": true}));
    assert_eq!(
        tick(source, &[], &[known, typo.clone(), typo, lenient]).exits(0).stderr,
        "warning: <stdin>:2: `T` has no key `mdoe` on its outermost blackboard; did you mean `mode`?\n"
    );
}

#[test]
fn the_steps_of_verify_and_diff_replay_without_a_word() {
    let tree =
        "use btcpp\nkey mode\naction A, B\ntree T = Sequence { A(_skipIf = \"mode == 1\"), B }\n";
    let claim = format!("{tree}verify T satisfies G !running(B)\n");
    let project =
        Project::new(&[("a.dstruct", &claim), ("b.dstruct", &tree.replace("== 1", "== 2"))]);
    let verified = project.run("verify a.dstruct --json").exits(1).json();
    let lasso = &verified["results"][0]["counterexample"];
    let compared = project.run("diff a.dstruct b.dstruct --json").exits(1).json();
    for parts in [vec![&lasso["prefix"], &lasso["cycle"]], vec![&compared["witness"]]] {
        let steps: Vec<Value> =
            parts.iter().flat_map(|it| it.as_array().unwrap().clone()).collect();
        let run = tick(tree, &["--json"], &steps).exits(0);
        assert!(!run.stdout.is_empty() && run.stderr.is_empty(), "{run:?}");
    }
}

#[test]
fn a_throw_is_an_error_from_which_only_a_new_start_recovers() {
    let source = "use btcpp\nkey n\naction A\ntree T = Repeat(num_cycles = \"{n}\") { A }\n";
    let steps = [json!({}), json!({"tree": "T"}), json!({"keys": {"n": 0}})];
    let lines =
        tick(source, &["--json"], &steps).exits(1).says("<stdin>:1: the tick throws").json_lines();
    assert!(lines[0]["error"].as_str().unwrap().contains("the key `n`, which is not set"));
    assert_eq!(lines[1], json!({"status": "s", "events": []}));
    tick(source, &[], &[json!({}), json!({})])
        .exits(1)
        .says("<stdin>:2: the last tick did not end");
}

#[test]
fn any_structure_ticks_the_path_that_run_prints() {
    const LABELS: [&str; 4] = ["s", "f", "m", "n"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        let mut source = "tree Part = (!A *m B) ? C\nstructure S {\nnode N2 = Part\n".to_owned();
        for tail in 0..6 {
            let first = random.usize(..4);
            source += &format!("N{tail} -{}-> N{}\n", LABELS[first], tail + 1);
            source += &format!(
                "N{tail} -{}-> N{}\n",
                LABELS[(first + random.usize(1..4)) % 4],
                random.usize(tail + 1..7)
            );
        }
        let mut state = || {
            let names = ["A", "B", "C", "N0", "N1", "N3", "N4", "N5", "N6"];
            let returns = names.map(|name| (name.to_owned(), json!(LABELS.get(random.usize(..5)))));
            format!("{}\n", json!({"returns": Value::Object(returns.into_iter().collect())}))
        };
        let states: String = (0..100).map(|_| state()).collect();
        let project = Project::new(&[("a.dstruct", &(source + "}\n")), ("states", &states)]);
        let lines = |command| {
            project
                .run(&format!("{command} a.dstruct S --states states --json"))
                .exits(0)
                .json_lines()
        };
        let mut running: Option<&Value> = None;
        let (selections, ticks) = (lines("run"), lines("tick"));
        assert_eq!(ticks.len(), 100);
        for (selection, tick) in selections.iter().zip(&ticks) {
            let events = tick["events"].as_array().unwrap().iter();
            let (halts, calls): (Vec<_>, Vec<_>) =
                events.partition(|event| event["event"] == "halt");
            assert_eq!(tick["status"], selection["returned"]);
            assert_eq!(calls.len(), selection["path"].as_array().unwrap().len());
            assert_eq!(calls.last().unwrap()["node"], selection["action"]);
            let left = running.filter(|&node| calls.iter().all(|call| call["node"] != *node));
            assert_eq!(
                Vec::from_iter(halts.iter().map(|halt| &halt["node"])),
                Vec::from_iter(left)
            );
            running = tick["status"].is_null().then_some(&selection["action"]);
        }
    }
}

/// The expected results are those of BehaviorTree.CPP 4.10.
#[test]
fn set_blackboard_empties_a_key_that_has_no_type() {
    let (create, set) =
        (r#"Script(code = "p := 0")"#, r#"SetBlackboard(output_key = "p", value = 2)"#);
    let copy = r#"SetBlackboard(output_key = "q", value = "{p}")"#;
    let test = r#"ScriptCondition(code = "p == 2")"#;
    for (nodes, status) in [
        (vec![set, set], Some("s")),
        (vec![set, copy], Some("f")),
        (vec![create, set, test], None),
        (vec![create, set, set], None),
    ] {
        let source = format!("use btcpp\ntree T = Sequence {{ {} }}", nodes.join(", "));
        let project = Project::new(&[("t.dstruct", &source)]);
        let answer =
            project.run_with(&["tick", "t.dstruct", "--states", "-", "--json"], "{}").json();
        assert_eq!(
            (answer["status"].as_str(), answer["error"].is_null()),
            (status, status.is_some())
        );
    }
}

#[test]
fn the_warning_about_a_decorator_has_its_help_on_a_line_of_its_own() {
    let project =
        Project::new(&[("t.dstruct", "use btcpp\naction A\ndecorator Odd\ntree T = Odd { A }")]);
    let run = project.run_with(&["tick", "t.dstruct", "--states", "-"], "{}").exits(0);
    run.says("what a step says\n  help: ").says("`decorator Odd like Inverter`");
}

#[test]
fn set_blackboard_keeps_the_type_that_the_host_gave_a_key() {
    let source = r#"use btcpp
        tree T = Sequence { SetBlackboard(output_key = "p", value = 2), Script(code = "p += 1") }"#;
    let project = Project::new(&[("t.dstruct", source)]);
    project.run_with(&["tick", "t.dstruct", "--states", "-"], r#"{"keys": {"p": 0}}"#).exits(0);
}

#[test]
fn keys_shows_what_is_set_on_the_outermost_blackboard() {
    let source = r#"use btcpp
        key n: int
        tree Part() = Script(code = "own := 1")
        tree Main = Script(code = "half := n / 2; word := 'on'") -> Part"#;
    let run = tick(source, &["--json", "--keys"], &[json!({"keys": {"n": 3}})]);
    assert_eq!(run.exits(0).json_lines()[0]["keys"], json!({"half": 1.5, "n": 3, "word": "on"}));
}

/// Each definition uses the one before it twice, so `c80` has 2^80 atoms once it is written out.
#[test]
fn conditions_that_double_are_never_written_out() {
    let doubling: String =
        (1..=80).map(|n| format!("condition c{n} = c{0} & c{0}\n", n - 1)).collect();
    let source = |rest: &str| format!("condition c0\n{doubling}{rest}");
    let steps = [json!({"true": ["c0"]})];
    let modelled = source("action Go { returns s when c80 }\ntree Main = Go");
    assert_eq!(summaries(&modelled, &steps), ["s start:Go"]);
    assert_eq!(summaries(&source("tree Main = c80"), &[json!({})]), ["f check:c0"]);
}

#[test]
fn a_chain_of_equivalences_checks_each_condition_once_and_in_order() {
    let source = "condition a, b, c, d, e\ntree Main = [a <=> b <=> c <=> d <=> e]";
    let names = ["a", "b", "c", "d", "e"];
    let truths = |bits: u32| (0..5).filter(move |at| bits >> at & 1 == 1).map(|at| names[at]);
    let steps: Vec<Value> =
        (0..32).map(|bits| json!({"true": Vec::from_iter(truths(bits))})).collect();
    for (summary, bits) in summaries(source, &steps).iter().zip(0_u32..) {
        // It holds if an even number of its operands are false.
        let status = if bits.count_ones() % 2 == 1 { "s" } else { "f" };
        assert_eq!(*summary, format!("{status} check:a check:b check:c check:d check:e"));
    }
}
