//! The node types and keys that a project's C++ gives to its trees.

use crate::project::Project;
use crate::project_files::{assert_finds, document};

/// A class of this base with these ports.
fn class(name: &str, base: &str, ports: &str) -> String {
    format!(
        "class {name} : public BT::{base} {{\n public:\n  static BT::PortsList providedPorts() {{ return {{{ports}}}; }}\n}};\n"
    )
}

/// A program that registers these classes, and then does `more`.
fn program(classes: &[&str], more: &str) -> String {
    let calls = classes.iter().map(|it| format!("  factory.registerNodeType<{it}>(\"{it}\");\n"));
    let calls: String = calls.collect();
    format!(
        "#include <behaviortree_cpp/bt_factory.h>\nint main() {{\n  BT::BehaviorTreeFactory factory;\n{calls}  {more}\n  auto tree = factory.createTreeFromFile(\"main.xml\");\n}}\n"
    )
}

fn robot(nodes: &str, more: &str) -> Project {
    let header = class("Grasp", "StatefulActionNode", r#"BT::InputPort<int>("force")"#)
        + &class("Locate", "SyncActionNode", r#"BT::OutputPort<int>("place")"#);
    let main = document("Main", &format!("<Sequence>{nodes}</Sequence>"), "");
    Project::new(&[
        ("nodes.hpp", &header),
        ("main.cpp", &program(&["Grasp"], more)),
        ("main.xml", &main),
    ])
}

#[test]
fn trees_are_checked_against_the_cpp_but_not_compiled_with_it() {
    let project = robot("<Grasp forc='1'/><Grasp force='firm'/>", "");
    assert_finds(&project, "main.xml", &["no port `forc`", "bad-literal"]);
    let compiled = project.run("compile main.xml -o out.json --depfile deps --deny-warnings");
    assert_eq!((compiled.status, &*project.read("deps")), (0, "out.json: main.xml\n"));
    project.write("nodes.dstruct", "action Grasp(forc, force)");
    assert_finds(&project, "main.xml", &[]);
}

#[test]
fn an_unknown_node_is_reported_only_if_it_surely_is_not_registered() {
    let nodes = "<Locate/><Wave/>";
    let never = "`Locate` is never registered";
    assert_finds(&robot(nodes, ""), ".", &[never, "`Wave` is not a known node type"]);
    assert_finds(&robot(nodes, ""), ". --use nav2_jazzy", &[never]);
    assert_finds(&robot(nodes, "factory.registerFromPlugin(library);"), ".", &[]);
    assert_finds(&robot(nodes, "factory.registerNodeType<Locate>(name());"), ".", &[]);
    robot(nodes, "").run("check .").says("nodes.hpp:5:7");
}

#[test]
fn a_model_does_not_register_a_node() {
    let project = robot("<Locate place='{p}'/><Wave/>", "");
    project.write(
        "model.xml",
        "<root><TreeNodesModel><Action ID='Locate'/><Action ID='Wave'/></TreeNodesModel></root>",
    );
    assert_finds(&project, ".", &["`Locate` is never registered", "`Wave` is never registered"]);
    project.write(
        "main.cpp",
        "BT_REGISTER_NODES(factory) { factory.registerNodeType<Grasp>(\"Grasp\"); }",
    );
    assert_finds(&project, ".", &["`Locate` is never registered"]);
}

#[test]
fn the_cpp_sets_keys() {
    let nodes = "<Grasp force='{strength}'/>";
    assert_finds(&robot(nodes, ""), ".", &["unset-key"]);
    assert_finds(&robot(nodes, "blackboard->set(\"strength\", 1);"), ".", &[]);
    assert_finds(&robot(nodes, "blackboard->set(name, 1);"), ".", &[]);
    let both = "blackboard->set(name, 1); blackboard->set(\"strenght\", 1);";
    assert_finds(&robot(nodes, both), ".", &["unset-key"]);
    assert_finds(&robot(nodes, &both.replace("strenght", "my_strength")), ".", &[]);
}

#[test]
fn a_port_with_a_default_makes_an_argument_of_a_subtree_optional() {
    let project = robot("<SubTree ID='Pick'/>", "");
    project.write("pick.xml", document("Pick", "<Grasp force='{force}'/>", ""));
    assert_finds(&project, ".", &["unset-key"]);
    project.write(
        "nodes.hpp",
        class("Grasp", "SyncActionNode", r#"BT::InputPort<int>("force", 1, "")"#),
    );
    assert_finds(&project, ".", &[]);
}

#[test]
fn a_loop_that_yields_is_endless_only_if_the_program_ticks_on() {
    let nodes = "<Repeat num_cycles='-1'><AlwaysSuccess/></Repeat>";
    assert_finds(&robot(nodes, "tree.tickWhileRunning();"), ".", &["endless-tick"]);
    assert_finds(&robot(nodes, "tree.tickExactlyOnce();"), ".", &[]);
}

#[test]
fn a_type_that_its_own_default_contradicts_is_not_trusted() {
    let project = robot("<Grasp force='firm'/>", "");
    let ports = r#"BT::InputPort<bool>("force", "gentle", "")"#;
    project.write("nodes.hpp", class("Grasp", "SyncActionNode", ports));
    assert_finds(&project, ".", &[]);
}

#[test]
fn a_stale_model_is_reported_once_and_does_not_judge_the_trees() {
    let model = r#"<TreeNodesModel><Action ID="Grasp"><input_port name="power"/></Action></TreeNodesModel>"#;
    let project = robot("<Grasp force='1'/>", "");
    for name in ["A", "B"] {
        project.write(&format!("{name}.xml"), document(name, "<Grasp force='2'/>", model));
    }
    let stale = "it lacks `power`; it also has `force` (and in 1 more place)";
    assert_finds(&project, ".", &[stale]);
}

#[test]
fn a_use_is_wrong_only_if_it_fits_no_declaration() {
    let of = |ports| class("Wait", "StatefulActionNode", ports) + &program(&["Wait"], "");
    let project = Project::new(&[
        ("one/main.cpp", &of(r#"BT::InputPort<int>("seconds")"#)),
        ("two/main.cpp", &of(r#"BT::InputPort<int>("minutes")"#)),
    ]);
    let uses = [
        ("<Wait seconds='1'/>", true),
        ("<Wait minutes='1'/>", true),
        ("<Sequence><Wait seconds='1'/><Wait minutes='1'/></Sequence>", true),
        ("<RecoveryNode><FollowPath path='{path}'/><Wait wait_duration='1'/></RecoveryNode>", true),
        ("<Wait hours='1'/>", false),
    ];
    for (nodes, fits) in uses {
        project.write("tree.xml", document("T", nodes, ""));
        assert_finds(&project, "tree.xml", if fits { &[] } else { &["unknown-port"] });
    }
}

#[test]
fn a_class_from_outside_does_not_hide_the_node_of_nav2() {
    let nodes = "<RoundRobin><Spin spin_dist='1'/><Wait/></RoundRobin>";
    let project = Project::new(&[("main.xml", &document("Main", nodes, ""))]);
    let alone = project.run("check . --message-format short").says("info[ineffective]").stderr;
    project.write("main.cpp", program(&["RoundRobin", "Spin"], ""));
    assert_eq!(project.run("check . --message-format short").stderr, alone);
}

#[test]
fn a_proof_knows_the_timing_of_a_class() {
    let project =
        robot("<Locate/><Grasp force='1'/>", "factory.registerNodeType<Locate>(\"Locate\");");
    for (node, status) in [("Locate", 0), ("Grasp", 1)] {
        let claim = format!("import \"main.xml\"\nverify Main satisfies G !running({node})\n");
        project.write("claim.dstruct", claim);
        project.run("verify claim.dstruct").exits(status);
    }
    // Another program's class of that ID takes time.
    project.write("claim.dstruct", "import \"main.xml\"\nverify Main satisfies G !running(Locate)");
    project.write(
        "far/away/main.cpp",
        class("Locate", "StatefulActionNode", "") + &program(&["Locate"], ""),
    );
    project.run("verify claim.dstruct").exits(1);
}

#[test]
fn a_proof_knows_that_a_class_sets_a_key_by_itself() {
    let nodes =
        "<Script code='seen := 0'/><Locate/><ScriptCondition code='seen == 1'/><Grasp force='1'/>";
    let project = robot(nodes, "factory.registerNodeType<Locate>(\"Locate\");");
    project.write("claim.dstruct", "import \"main.xml\"\nverify Main satisfies G !ticked(Grasp)");
    project.run("verify claim.dstruct").exits(0);
    assert_finds(&project, "main.xml", &["unreachable"]);
    project.write("locate.cpp", "#include \"nodes.hpp\"\nBT::NodeStatus Locate::tick() { config().blackboard->set(\"seen\", 1); }");
    assert!(project.run("verify claim.dstruct").exits(1).stdout.contains("fails"));
    assert_finds(&project, "main.xml", &[]);
}

#[test]
fn import_prints_the_declarations() {
    let project = robot("<Grasp force='{power}'/>", "blackboard->set(\"power\", 1);");
    let text = project.run("import . --from cpp").exits(0).stdout;
    assert_eq!(text, "@lasting action Grasp(in force: int)\n\nkey power\n");
    project
        .run("import . --from cpp -o nodes.hpp")
        .exits(2)
        .says("one of the files that were read");
    project.run("import nodes.hpp --from cpp").exits(2).says("is no folder");
    Project::new(&[]).run("import . --from cpp").exits(2).says("registers no node type");
}
