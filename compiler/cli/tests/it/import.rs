//! `import`, and `compile --emit btcpp`.

use crate::project::Project;

const MAIN: &str = r#"<root BTCPP_format="4">
  <include path="parts/dock.xml"/>
  <BehaviorTree ID="Main">
    <Fallback><Charged/><SubTree ID="Dock"/></Fallback>
  </BehaviorTree>
</root>"#;
const DOCK: &str = "<root><BehaviorTree ID='Dock'><Drive to='dock'/></BehaviorTree></root>";

fn robot() -> Project {
    Project::new(&[("trees/main.xml", MAIN), ("trees/parts/dock.xml", DOCK)])
}

#[test]
fn xml_goes_in_and_comes_out_again() {
    let project = robot();
    let run = project.run("import trees/main.xml -o robot.dstruct").exits(0);
    assert_eq!(run.stdout + &run.stderr, "");
    let text = project.read("robot.dstruct");
    assert!(text.starts_with("use btcpp\n\ntree Main = Fallback { Charged, Dock }\n"), "{text}");

    project.run("compile robot.dstruct --emit btcpp --out-dir out").exits(0);
    let again = project.run("import out/robot.xml").exits(0).stdout;
    let json = |text: &str| project.run_with(&["compile", "-"], text).exits(0).json();
    assert_eq!(json(&again)["structures"], json(&text)["structures"]);
    assert_eq!(json(&again)["parts"], json(&text)["parts"]);
}

#[test]
fn an_approximation_is_a_warning_at_its_place() {
    let run = robot().run("import trees/main.xml --assume-reactive --message-format short");
    let run = run.exits(0).says("trees/main.xml:4:6: warning[not-kept]").says("approximation");
    assert!(run.stdout.contains("Charged ? Dock"), "{}", run.stdout);
}

#[test]
fn an_error_in_an_include_names_that_file_and_writes_nothing() {
    let project = robot();
    project.write(
        "trees/parts/dock.xml",
        b"<?xml version='1.0' encoding='latin1'?>\n<root>\xE9\xE9</x>",
    );
    let run = project.run("import trees/main.xml -o out.dstruct --message-format short");
    run.exits(1).says("trees/parts/dock.xml:2:9: error[syntax]");
    assert!(!project.path("out.dstruct").exists());
}

#[cfg(unix)]
#[test]
fn includes_through_links_and_of_folders_are_refused() {
    let project = Project::new(&[]);
    std::os::unix::fs::symlink(".", project.path("here")).unwrap();
    std::os::unix::fs::symlink("loop", project.path("loop")).unwrap();
    for (path, reason) in
        [("here/a.xml", "includes itself"), ("loop", "cannot read"), ("here", "a folder")]
    {
        project.write("a.xml", format!("<root><include path='{path}'/></root>"));
        project.run("import a.xml").exits(1).says(reason);
    }
}

#[test]
fn a_state_machine_can_be_asked_whether_it_is_a_behavior_tree() {
    let project = Project::new(&[]);
    let dot =
        "digraph M { a -> b [label=s]; b -> a [label=s]; a -> c [label=f]; b -> c [label=f] }";
    project.run_with(&["import", "-"], dot).exits(1).says("<stdin>").says("--fsm");
    let text = project.run_with(&["import", "-", "--fsm"], dot).exits(0).stdout;
    project.run_with(&["check", "-", "--require", "bt"], text).exits(0);
}

#[test]
fn every_example_comes_back_from_its_json() {
    let project = Project::copy_of("examples");
    let mut count = 0;
    for path in dstruct_driver::source_files(&project.path(".")) {
        let json = project.run_with(&["compile", path.unwrap().to_str().unwrap()], "").exits(0);
        let imported = project.run_with(&["import", "-"], &json.stdout).exits(0);
        let again = project.run_with(&["compile", "-"], &imported.stdout).exits(0).stdout;
        if imported.stderr.contains("not-kept") {
            assert_eq!(graphs(&again), graphs(&json.stdout), "{}", imported.stdout);
        } else {
            assert_eq!(again, json.stdout, "{}", imported.stdout);
        }
        count += 1;
    }
    assert!(count >= 5);
}

#[test]
fn wrong_calls_exit_with_2() {
    let project = robot();
    project.run("import missing.xml").exits(2).says("missing.xml");
    project.run("import trees").exits(2).says("trees");
    project.run("import trees/main.xml --fsm").exits(2).says("only with DOT");
    project.run("import trees/main.xml --encoding klingon").exits(2).says("no known encoding");
    project.run("import trees/main.xml --from dot").exits(1).says("expected `digraph`");
}

#[test]
fn an_export_fails_at_the_place_in_an_import_unless_it_is_left_out() {
    let main = "import \"lib.dstruct\"\ntree A = x -> Odd\ntree B = if x then y else z";
    let project = Project::new(&[("main.dstruct", main), ("lib.dstruct", "tree Odd = p *m q")]);
    let export = "compile main.dstruct --emit btcpp -o out.xml --message-format short";
    project.run(export).exits(1).says("lib.dstruct:1:12: error[cannot-export]");
    project.run(&format!("{export} --only B --deny-warnings")).exits(1);
    assert!(!project.path("out.xml").exists());
    project.run(&format!("{export} --only B")).exits(0).says("main.dstruct:3:6: warning[unfolded]");
    assert!(project.read("out.xml").contains(r#"main_tree_to_execute="B""#));
}

#[test]
fn a_subtree_with_scripts_keeps_its_blackboard_in_a_graph() {
    let source = r#"use btcpp
        action Go
        tree Sub(in p: int, in q: int = 2) = ReactiveSequence {
          ScriptCondition(code = "p == 5 && q == 2"),
          SetBlackboard(output_key = "pause", value = "0"),
          Sleep(msec = "{pause}"),
          Go,
        }
        tree Main = Sub(p = 5)"#;
    let project = Project::new(&[("old.dstruct", source)]);
    project.run("compile old.dstruct -o graph.json").exits(0);
    project.run("import graph.json -o new.dstruct").exits(0).says("may tick differently");
    let tick = ["tick", "new.dstruct", "Main", "--states", "-", "--json"];
    let answers = project.run_with(&tick, "{}\n").exits(0).json_lines();
    assert_eq!(answers[0]["events"][0]["node"], "Go");
}

#[test]
fn a_condition_that_only_its_tag_declares_comes_back_from_json() {
    let xml = r#"<root BTCPP_format="4"><BehaviorTree ID="T"><Condition ID="Near"/></BehaviorTree></root>"#;
    let project = Project::new(&[("tree.xml", xml)]);
    project.run("compile tree.xml -o graph.json").exits(0);
    assert!(project.run("import graph.json").exits(0).stdout.contains("condition Near\n"));
}

#[test]
fn declarations_that_an_import_leaves_behind_are_named() {
    let xml = r#"<root BTCPP_format="4"><BehaviorTree ID="T"><Go/></BehaviorTree></root>"#;
    let project = Project::new(&[("tree.xml", xml), ("nodes.dstruct", "use btcpp\n")]);
    assert_eq!(project.run("import tree.xml").exits(0).stderr, "");
    project.write("nodes.dstruct", "use btcpp\naction Go\n");
    project.run("import tree.xml").exits(0).says("declarations of `nodes.dstruct` are not copied");
}

/// A use of a subtree comes back as its expansion, with the private variables among its user's
/// ports. So this leaves out the ports, and the figures of the tree as it is written.
fn graphs(json: &str) -> serde_json::Value {
    let mut document: serde_json::Value = serde_json::from_str(json).unwrap();
    for structure in document["structures"].as_array_mut().unwrap() {
        let fields = structure.as_object_mut().unwrap();
        fields.retain(|name, _| !["ports", "whole"].contains(&name.as_str()));
    }
    document
}
