use serde_json::{Value, json};

use crate::editor::Editor;
use crate::robot;
use crate::text::{all, strings};

const MAIN: &str = "main.dstruct";

const PATROL: &str = r#"use btcpp
condition blocked
@lasting action Plan(out route: string), Follow(in route: string)
tree Go(in way: string) = Follow(route = "{way}")
tree Patrol = !blocked -> Sequence {
  Plan(route = "{route}"),
  Timeout(msec = 50) { Go(way = "{route}") },
  Follow(route = "{rout}"),
}
"#;

fn preview(editor: &mut Editor, name: &str, mut params: Value) -> Value {
    params["uri"] = editor.uri(name).into();
    editor.request("dstruct/preview", params)
}

/// The labels of the nodes that have this mark.
fn marked(picture: &Value, mark: &str) -> Vec<String> {
    let has_mark = |node: &&Value| {
        let id = format!("data-node=\"{}\"", node["id"]);
        let mut groups = picture["svg"].as_str().unwrap().split("\n<g ");
        groups.find(|group| group.contains(&id)).unwrap().contains(&format!("data-mark=\"{mark}\""))
    };
    let nodes = all(&picture["nodes"]).filter(has_mark);
    nodes.map(|node| node["label"].as_str().unwrap().into()).collect()
}

#[test]
fn the_preview_ties_nodes_to_their_sources_and_the_cursor() {
    let mut editor = robot();
    let position = editor.position("robot.dstruct", "Travel");
    let picture =
        preview(&mut editor, "robot.dstruct", json!({ "position": position, "view": "graph" }));
    assert_eq!((&picture["name"], &picture["broken"]), (&json!("Robot"), &json!(false)));
    assert!(picture["svg"].as_str().unwrap().contains("<svg"));
    let places: Vec<_> =
        all(&picture["nodes"]).map(|node| editor.describe(&node["location"])).collect();
    assert_eq!(
        places,
        [
            "robot.dstruct:3:low",
            "robot.dstruct:3:Dock",
            "world.dstruct:12:blocked",
            "world.dstruct:12:Wait",
            "world.dstruct:12:Drive"
        ]
    );
    assert_eq!(picture["cursorNodes"], json!([2, 3, 4]));

    let tree = preview(&mut editor, "robot.dstruct", json!({ "name": "Robot", "view": "tree" }));
    assert_ne!(tree["svg"], picture["svg"]);
    assert_eq!(preview(&mut editor, "robot.dstruct", json!({ "name": "Nobody" })), Value::Null);
    editor.replace("robot.dstruct", "Travel", "Travel ->");
    let broken = preview(&mut editor, "robot.dstruct", json!({ "position": position }));
    assert_eq!(broken, json!({ "name": "Robot", "broken": true }));
}

#[test]
fn the_preview_draws_the_nearest_definition_if_asked() {
    let mut editor = Editor::with_text("action a\ntree T = a\n\naction b\ntree U = b\n// end");
    for (place, name) in [("action a", "T"), ("action b", "T"), ("end", "U")] {
        let position = editor.position(MAIN, place);
        assert_eq!(preview(&mut editor, MAIN, json!({ "position": position })), Value::Null);
        let params = json!({ "position": position, "nearest": true });
        assert_eq!(preview(&mut editor, MAIN, params)["name"], name);
    }
}

#[test]
fn the_preview_runs_a_state() {
    let mut editor = robot();
    let mut run =
        |state| preview(&mut editor, "robot.dstruct", json!({ "name": "Robot", "state": state }));
    let picture = run(json!({ "true": ["high", "blocked"], "returns": { "Wait": "f" } }));
    assert_eq!(
        picture["selection"],
        json!({ "path": [0, 2, 3, 4], "selected": 4, "action": "Drive", "returned": null })
    );
    let actions = [r#"Drive(goal = "home")"#, "Wait"]
        .map(|name| json!({ "name": name, "labels": ["s", "f"] }));
    let enums = [json!({ "name": "battery", "values": ["low", "high"] })];
    assert_eq!(
        picture["inputs"],
        json!({ "conditions": ["blocked", "docked"], "enums": enums, "actions": actions })
    );
    let error = run(json!({ "true": [], "returns": {} }))["selection"]["error"].take();
    assert!(error.as_str().unwrap().contains("`battery` has no value"));
}

#[test]
fn a_tree_with_host_nodes_is_drawn_as_its_instance_tree_with_findings_and_keys() {
    let mut editor = Editor::with_text(PATROL);
    let position = editor.position(MAIN, "msec");
    let params = json!({ "position": position, "view": "auto", "key": "route" });
    let picture = preview(&mut editor, MAIN, params);
    assert_eq!((&picture["view"], &picture["whole"]), (&json!("tree"), &json!(true)));
    assert_eq!(
        strings(&picture["nodes"], "/label"),
        ["→", "!", "blocked", "Sequence", "Plan", "Timeout", "Go", "Follow", "Follow"]
    );
    assert_eq!(editor.describe(&picture["nodes"][7]["location"]), "main.dstruct:4:Follow");
    assert_eq!(picture["cursorNodes"], json!([5]));
    assert_eq!(marked(&picture, "warning"), ["Follow"]);
    assert_eq!(picture["keys"], json!(["rout", "route"]));
    assert_eq!(marked(&picture, "writes"), ["Plan"]);
    assert_eq!(picture["key"]["readers"], json!(["Follow"]), "through the subtree's port");

    // A selection names the nodes of the graph.
    for mut params in [json!({}), json!({ "view": "tree", "state": {} })] {
        params["name"] = "Patrol".into();
        let picture = preview(&mut editor, MAIN, params);
        assert_eq!(strings(&picture["nodes"], "/label"), ["!blocked", "Sequence"]);
    }
}

#[test]
fn a_counterexample_made_of_ticks_can_be_replayed() {
    let claim = "Patrol satisfies G !halted(Plan)";
    let mut editor = Editor::with_text(&format!("{PATROL}verify {claim}\n"));
    while !strings(&editor.diagnostics(MAIN), "/code").contains(&"verify-failed") {}
    let script = preview(&mut editor, MAIN, json!({ "name": "Patrol" }))["scripts"][0].take();
    assert_eq!(script["title"], claim);
    let failing = script["failingStep"].as_u64().unwrap() as usize;
    let steps = &script["steps"].as_array().unwrap()[..=failing];
    let picture = preview(&mut editor, MAIN, json!({ "name": "Patrol", "steps": steps }));
    assert_eq!(marked(&picture, "halted"), ["Sequence", "Plan"]);
}

#[test]
fn the_preview_replays_steps() {
    let mut editor = Editor::with_text(PATROL);
    let mut after = |steps| preview(&mut editor, MAIN, json!({ "name": "Patrol", "steps": steps }));
    let start = after(json!([]))["simulation"].take();
    assert_eq!(strings(&start["leaves"], "/name"), ["blocked", "Plan", "Follow#1", "Follow#2"]);
    assert_eq!(start["leaves"][1]["results"], json!([null, "s", "f"]));
    assert_eq!((&start["timers"], &start["status"]), (&json!(["Timeout"]), &Value::Null));

    let planned = json!({ "returns": { "Plan": "s" } });
    let picture = after(json!([planned]));
    assert_eq!(marked(&picture, "running"), ["→", "Sequence", "Timeout", "Go", "Follow"]);
    assert_eq!(marked(&picture, "success"), ["!", "Plan"]);
    assert_eq!(
        picture["simulation"]["events"],
        json!(["blocked is false", "Plan succeeds", "Follow starts"])
    );

    let picture = after(json!([planned, { "elapsed": ["Timeout"] }]));
    assert_eq!(marked(&picture, "halted"), ["Go", "Follow"]);
    assert_eq!(marked(&picture, "failure"), ["→", "blocked", "Sequence", "Timeout"]);
    assert_eq!(picture["simulation"]["status"], "failure");

    let stopped = after(json!([{ "returns": { "blocked": null } }, {}]));
    assert!(stopped["simulation"]["error"].as_str().unwrap().starts_with("Step 1: "));
}

#[test]
fn the_simulator_shows_values_and_refuses_one_out_of_range() {
    let mut editor = Editor::with_text(
        "enum alert { calm, wary }
         key health: 0..100
         var mood: alert = calm, armed: bool
         tree Guard = [health < 30] -> [mood := wary] ? [armed := true]",
    );
    let mut after = |steps| preview(&mut editor, MAIN, json!({ "name": "Guard", "steps": steps }));
    let flags = |values: &Value, flag| Vec::from_iter((0..3).map(|at| values[at][flag] == true));
    let start = after(json!([]));
    let values = &start["simulation"]["values"];
    assert_eq!((&start["hasValues"], &start["simulation"]["enums"]), (&json!(true), &json!([])));
    assert_eq!(strings(values, "/name"), ["armed", "health", "mood"]);
    assert_eq!(strings(values, "/value"), ["false", "0", "calm"]);
    assert_eq!(flags(values, "isSettable"), [true, true, false]);
    assert_eq!(values[1]["type"], json!({ "kind": "integer", "range": [0, 100] }));

    let steps = json!([{ "keys": { "health": 50 } }, { "keys": { "health": 20 } }]);
    let values = &after(steps)["simulation"]["values"];
    assert_eq!(strings(values, "/value"), ["true", "20", "wary"]);
    assert_eq!(flags(values, "hasChanged"), [false, true, true]);
    assert_eq!(flags(values, "isSettable"), [false, true, false]);

    let error = after(json!([{ "keys": { "health": 101 } }]))["simulation"]["error"].take();
    assert!(error.as_str().unwrap().contains("0..100"), "{error}");
}

#[test]
fn a_tree_that_is_imported_and_not_used_has_a_picture() {
    let mut editor = Editor::start(&[("parts.dstruct", "tree Spare = a -> b")]);
    editor.open(MAIN, "import \"parts.dstruct\"\ntree T = a");
    assert_eq!(preview(&mut editor, MAIN, json!({ "name": "Spare" }))["broken"], false);
}
