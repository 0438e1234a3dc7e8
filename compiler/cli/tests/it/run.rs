//! `dstruct run`.

use std::io::{BufRead, BufReader, Write};

use dstruct_syntax::Encoding;
use serde_json::json;

use crate::project::Project;

const ROBOT: &str = r#"
enum light { day, night }
condition near(x, y), `café, open`, charged
condition ready = charged & day
action Go(to), Dock
action Rest { returns s when charged }
tree T = ready -> near(y = 2, x = 1) -> Go(to = "a,=b") ? `café, open` -> Dock ? Rest
structure Fork { Dock -s,m-> Rest }
tree Hosts = Retry { Dock } -> Retry { Go } -> Rest
"#;

fn robot() -> Project {
    Project::new(&[("robot.dstruct", ROBOT)])
}

fn run(name: &str, flags: &[&str]) -> crate::project::Run {
    robot().run_with(&[&["run", "robot.dstruct", name], flags].concat(), "")
}

#[test]
fn it_prints_the_selected_action_and_the_path() {
    let drone = Project::copy_of("tests/figures");
    let line = "run drone.dstruct Z1 --true bLow,windy,high,dark";
    assert_eq!(drone.run(line).exits(0).stdout, "Avoid is running: calm -f-> Avoid\n");
    assert_eq!(
        run("Fork", &["--true", "day,charged", "--returns", "Dock=m", "--json"]).exits(0).json(),
        json!({"path": [0, 1], "selected": 1, "action": "Rest", "returned": "s"})
    );
    for (given, taken) in [("Dock=m", "m"), ("Dock = SUCCESS", "s")] {
        let printed = run("Fork", &["--true", "day", "--returns", given]).exits(0).stdout;
        assert_eq!(printed, format!("Rest is running: Dock -{taken}-> Rest\n"));
    }
}

#[test]
fn names_and_calls_may_be_spelled_as_in_source() {
    let truths = "day, charged, near(x=1,y=2), `cafe\u{301}, open`";
    let printed = run("T", &["--true", truths, "--returns", r#"Go(to="a,=b")=f,Dock=s"#]).exits(0);
    assert_eq!(
        printed.stdout,
        "Dock returns s: ready -s-> near(x = 1, y = 2) -s-> Go(to = \"a,=b\") -f-> café, open -s-> Dock\n"
    );
    let bare = run("T", &["--true", "day,charged,near", "--returns", "Go=s"]).exits(0);
    assert!(bare.stdout.starts_with("Go(to = \"a,=b\") returns s"), "{bare:?}");
    let hosts = run("Hosts", &["--true", "day", "--returns", "Retry#1=s,Retry#2=f"]).exits(0);
    assert_eq!(hosts.stdout, "Retry returns f: Retry -s-> Retry\n");
}

#[test]
fn an_impossible_or_misspelt_state_is_an_error() {
    for (flags, status, message) in [
        ("--true=charged", 1, "enum `light` has no value"),
        ("--true=day,night", 1, "only one of `day`, `night` can be true"),
        ("--true=day,chraged", 1, "no condition is called `chraged`; did you mean `charged`?"),
        ("--true=light", 1, "`light` is an enum"),
        ("--true=day,ready", 1, "`ready` follows from its formula"),
        ("--true=day,Dock", 1, "`Dock` is an action"),
        ("--true=day,near(x=1,y=3)", 1, "no condition is called `near(x = 1, y = 3)`"),
        ("--true=day --returns=Rest=s", 1, "follows from its `returns` clauses"),
        ("--true=day --returns=charged=s", 1, "`charged` is a condition"),
        ("--returns=Dock", 2, "ACTION=LABEL"),
        ("--returns=Go(to=1)", 2, "ACTION=LABEL"),
        ("--returns=Dock=", 2, "needs a label"),
        ("--returns=Dock=s,Dock=f", 2, "cannot return both `s` and `f`"),
        ("--states=missing.jsonl", 2, "missing.jsonl"),
        ("--states=.", 2, "cannot read"),
    ] {
        let failed = run("T", &flags.split(' ').collect::<Vec<_>>()).exits(status).says(message);
        assert_eq!(failed.stdout, "");
    }
    run("Frok", &[]).exits(2).says("did you mean `Fork`?");
    robot().run("run - T --states -").exits(2).says("cannot both be standard input");
}

#[test]
fn states_are_read_however_they_were_saved() {
    let states = [
        r#"{"true": ["day", "café, open"], "returns": {"Dock": null}}"#,
        "",
        r#"{"true": ["night"], "action": "Rest"}"#,
    ];
    for encoding in [Encoding::Utf8, Encoding::Utf8WithMark, Encoding::Utf16Le, Encoding::Utf16Be] {
        for line_end in ["\n", "\r\n", "\r"] {
            let project = robot();
            project.write("states", encoding.encode(&states.join(line_end)));
            let lines = project.run("run robot.dstruct T --states states --json").exits(0);
            let actions: Vec<_> = lines.json_lines().iter().map(|l| l["action"].clone()).collect();
            assert_eq!(actions, ["Dock", "Rest"]);
        }
    }
}

#[test]
fn a_stream_stops_at_its_first_bad_line() {
    for (bad, message) in [
        (&br#"{"true": ["day", "night"]}"#[..], "enum `light` has several values"),
        (br#"{"True": []}"#, "unknown field `True`"),
        (br#"{"true": "day"}"#, "invalid type"),
        (br#"[["day"]]"#, "this is not a JSON object"),
        (b"{\"true\": [\"caf\xE9\"]}", "this is not UTF-8"),
    ] {
        let good = b"{\"true\": [\"day\"]}\r\n";
        let args = ["run", "robot.dstruct", "T", "--states", "-"];
        let failed = robot().run_with(&args, [good, bad, b"\r\n", good].concat());
        assert_eq!(
            failed.exits(1).says(&format!("<stdin>:2: {message}")).stdout.lines().count(),
            1
        );
    }
}

#[test]
fn each_state_is_answered_before_the_next_is_written() {
    let project = robot();
    let args = ["run", "robot.dstruct", "Fork", "--states", "-"];
    let mut child = project.command(&args).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (label, action, line_end) in
        [("s", "Rest", "\n"), ("f", "Dock", "\r\n"), ("m", "Rest", "\n")]
    {
        let state = json!({"true": ["day"], "returns": {"Dock": label}});
        write!(child.stdin.as_ref().unwrap(), "{state}{line_end}").unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(action));
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_state_may_give_an_integer_label_as_a_number() {
    let project = Project::new(&[("a.dstruct", "tree T = A *1 B")]);
    let args = ["run", "a.dstruct", "T", "--json", "--states", "-"];
    assert_eq!(project.run_with(&args, r#"{"returns": {"A": 1}}"#).exits(0).json()["action"], "B");
    project.run_with(&args, r#"{"returns": {"A": []}}"#).exits(1).says("expected a label or null");
}

#[test]
fn it_points_to_tick_only_for_a_node_whose_children_tick_can_run() {
    let project = Project::new(&[("known.dstruct", "use btcpp\ntree T = Sequence { A, B }\n")]);
    let known = project.run("run known.dstruct").exits(0).says("`dstruct tick` runs its children");
    assert_eq!(known.stdout, "Sequence is running: Sequence\n");
    assert_eq!(run("Hosts", &["--true", "day"]).exits(0).stderr, "");
}

const GUARD: &str = "enum alert { calm, wary }  key health: 0..100
var ammo: 0..6 = 2, mood: alert = calm, armed: bool = true
action Run  action Shoot { on success ammo := ammo - 1 }
tree T = [health < 30] -> [mood := wary] -> Run ? [armed] -> Shoot -> [6 / ammo > 1]";

#[test]
fn keys_have_values_and_the_path_assigns_some() {
    let project = Project::new(&[("guard.dstruct", GUARD)]);
    assert_eq!(
        project.run("run guard.dstruct").exits(0).stdout,
        "Run is running: [health < 30] -s-> [mood := wary] -s-> Run; now mood = wary\n"
    );
    let flags =
        project.run("run guard.dstruct --keys health=30,mood=wary --returns Shoot=s --json");
    let line = r#"{"keys": {"health": 30, "mood": "wary"}, "returns": {"Shoot": "s"}}"#;
    let args = ["run", "guard.dstruct", "--states", "-", "--json"];
    let lines = project.run_with(&args, format!("{line}\n{line}")).exits(0).json_lines();
    assert_eq!(lines, vec![flags.exits(0).json(); 2]);
    assert_eq!((&lines[0]["returned"], &lines[0]["keys"]), (&json!("s"), &json!({"ammo": 1})));
    for (flags, status, message) in [
        ("--keys health=101", 1, "`health` cannot be 101, since its type is `0..100`"),
        ("--keys mood=cross", 1, "`mood` cannot be \"cross\""),
        ("--keys helth=1", 1, "no key or variable is called `helth`; did you mean `health`?"),
        ("--keys health=50,ammo=0 --returns Shoot=s", 1, "`Shoot` throws: `ammo` cannot be -1"),
        (
            "--keys health=50,ammo=1 --returns Shoot=s",
            1,
            "`[6 / ammo > 1]` throws: division by zero",
        ),
        ("--true armed", 1, "`armed` is a key or variable"),
        ("--keys health", 2, "KEY=VALUE"),
    ] {
        let run = project.run(&format!("run guard.dstruct {flags}")).exits(status).says(message);
        assert_eq!(run.stdout, "");
    }
}
