//! Instance trees: their metrics and keys, subtrees in the graph, and types through JSON.

use serde_json::json;

use crate::project::Project;

const VISIT: &str = r#"use nav2_jazzy

key home: Pose

condition Near(in target: Pose, in radius: double = 0.5)

@lasting action MoveTo(in goal: Pose, out error: uint16)
@instant action Log(in text: string)
control Steps like Sequence
decorator Throttle(in hz: double = 10)

tree Visit(in place: Pose) = Near(target = "{place}") ? MoveTo(goal = "{place}", error = "{code}")
tree Round = Steps(name = "all") {
  Visit(place = "{home}"),
  Throttle { Visit(place = "{home}") },
  RecoveryNode { ReactiveSequence(name = "r") { Inverter { GoalUpdated }, Spin }, Log(text = "x") },
}
"#;

fn project() -> Project {
    Project::new(&[("t.dstruct", VISIT)])
}

#[test]
fn metrics_count_as_the_engine_does_and_measure_the_skeleton() {
    let graph = project().run("compile t.dstruct --only Round").exits(0).json();
    let metrics = &graph["structures"][0]["whole"];
    assert_eq!([&metrics["nodes"], &metrics["depth"], &metrics["memory"]], [16, 5, 3]);
    let skeleton = "tree T = (a ? b) -> (c ? d) -> (!e -> f ? g)";
    let flat = Project::new(&[("t.dstruct", skeleton)]).run("compile t.dstruct").exits(0).json();
    for measure in ["cyclomatic", "essential"] {
        assert_eq!(metrics[measure], flat["structures"][0]["analysis"][measure]);
    }
    let root = json!({"name": "all", "first": 0, "last": 15, "takes": ["home"], "gives": []});
    assert_eq!(metrics["modules"][0], root);
}

#[test]
fn a_subtree_gets_its_arguments_and_keeps_its_other_keys_to_itself() {
    let graph = project().run("compile t.dstruct --only Round").exits(0).json();
    let nodes = graph["parts"].as_array().unwrap().iter().flat_map(|part| part["nodes"].as_array());
    let moves = nodes.flatten().filter(|node| node["action"] == "MoveTo");
    let args: Vec<_> = moves.map(|node| node["args"].clone()).collect();
    assert_eq!([&args[0]["goal"], &args[1]["goal"]], ["{home}", "{home}"]);
    assert_ne!(args[0]["error"], args[1]["error"]);
}

#[test]
fn a_librarys_reactive_nodes_lower_as_operators() {
    let text = "use btcpp  tree A = ReactiveSequence(name = \"n\") { Inverter { a }, b }
        tree B = !a -> b  tree C = ReactiveSequence(_skipIf = \"true\") { a, b }";
    let project = Project::new(&[("t.dstruct", text)]);
    let same = "A and B are structurally equivalent: 2 nodes, 1 arc.\n";
    assert_eq!(project.run("equiv t.dstruct A B").exits(0).stdout, same);
    project.run("equiv t.dstruct B C").exits(1);
}

#[test]
fn types_ports_keys_and_the_library_come_back_from_json() {
    let project = project();
    project.run("compile t.dstruct -o t.json").exits(0);
    let schema = std::fs::read_to_string("../../grammar/graph.schema.json").unwrap();
    let validator = jsonschema::validator_for(&serde_json::from_str(&schema).unwrap()).unwrap();
    validator.validate(&serde_json::from_str(&project.read("t.json")).unwrap()).unwrap();
    let source = project.run("import t.json").exits(0).stdout;
    let flat = source.replace("\n", " ");
    for item in VISIT.lines().take(10).chain(["tree Visit(in place: Pose) ="]) {
        assert!(flat.contains(item), "{item} is not in\n{source}");
    }
}

#[test]
fn analyze_shows_every_node_within_a_terminal() {
    let long = format!("tree Long = Sequence {{ Log(text = \"{}\") }}", "x".repeat(300));
    let project = Project::new(&[("t.dstruct", &format!("{VISIT}{long}"))]);
    let text = project.run("analyze t.dstruct").exits(0).stdout;
    assert!(text.contains("16 nodes, 5 levels deep") && text.contains("takes home"), "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
}
