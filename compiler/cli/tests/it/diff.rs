use serde_json::{Value, json};

use crate::project::Project;

const XML: &str = r#"<root BTCPP_format="4"><BehaviorTree ID="Main">
  <Sequence><Condition ID="near"/><Action ID="Go" to="1" speed="2"/></Sequence>
</BehaviorTree></root>"#;

fn versions(new: &str) -> Project {
    Project::new(&[("old.xml", XML), ("new.xml", new)])
}

#[test]
fn layout_comments_and_the_order_of_attributes_are_no_change() {
    let new = XML.replace(r#"to="1" speed="2"/>"#, "speed='2'\n to='1'></Action><!-- go -->");
    let result = versions(&new).run("diff old.xml new.xml --json").exits(0).json();
    assert_eq!((&result["changes"], &result["same_behavior"]), (&json!([]), &json!(true)));
}

#[test]
fn a_tree_behaves_as_its_import_does() {
    let project = versions("");
    project.run("import old.xml -o new.dstruct").exits(0);
    assert_eq!(
        project.run("diff old.xml new.dstruct --json").exits(0).json()["changes"],
        json!([])
    );
}

#[test]
fn the_witness_tells_the_versions_apart_in_its_last_step() {
    let project = versions(&XML.replace("Sequence", "ReactiveSequence"));
    let result = project.run("diff old.xml new.xml --json").exits(1).json();
    assert_eq!(result["same_behavior"], false);
    assert_eq!(result["changes"][0]["kind"], "changed");
    assert_eq!(result["changes"][0]["new"]["line"], 2);
    let steps = result["witness"].as_array().unwrap();
    let lines: String = steps.iter().map(|step| format!("{step}\n")).collect();
    let [old, new]: [Vec<Value>; 2] = ["old.xml", "new.xml"].map(|file| {
        project.run_with(&["tick", file, "--states", "-", "--json"], &lines).exits(0).json_lines()
    });
    assert_eq!((old.len(), &old[0]), (2, &new[0]));
    assert_ne!(old[1], new[1]);
}

#[test]
fn a_case_that_an_earlier_one_hides_makes_no_difference() {
    let tree = |case: &str| {
        let switch =
            format!(r#"Switch2(variable = "{{mode}}", case_1 = "1.0", case_2 = "{case}")"#);
        format!("use btcpp\nkey mode: int\ntree T = {switch} {{ A, B, C }}\n")
    };
    let project = Project::new(&[("old.dstruct", &tree("1")), ("new.dstruct", &tree("1.0"))]);
    assert_ne!(project.run("diff old.dstruct new.dstruct --json").json()["same_behavior"], false);
}

#[test]
fn an_empty_file_has_no_tree() {
    let project = versions("");
    assert!(project.run("diff old.xml new.xml").exits(1).stdout.contains("There is no new tree"));
    project.run("diff new.xml new.xml").exits(2).says("neither file has a tree");
}

#[test]
fn a_broken_version_is_reported_and_not_compared() {
    let run = versions("<root><BehaviorTree>").run("diff old.xml new.xml").exits(1).says("new.xml");
    assert_eq!(run.stdout, "");
}

#[test]
fn the_picture_keeps_text_as_text() {
    let project = versions(&XML.replace(r#"to="1""#, r#"to="&lt;script&gt;""#));
    let svg = project.run("diff old.xml new.xml --emit svg").exits(1).stdout;
    assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script"), "{svg}");
}

#[test]
fn a_number_is_compared_by_its_exact_value() {
    for (ty, old, new, is_same) in [
        ("double", "1e-7", "1e-9", false),
        ("double", "0.5", "5e-1", true),
        ("float", "1e-7", "1e-9", false),
        ("float", "0.1", "0.100000001", true),
        ("uint64", "18446744073709551615", "18446744073709551614", false),
    ] {
        let tree = |value| format!("action Go(in by: {ty})\ntree T = Go(by = \"{value}\")\n");
        let project = Project::new(&[("old.dstruct", &tree(old)), ("new.dstruct", &tree(new))]);
        let run = project.run("diff old.dstruct new.dstruct").exits(i32::from(!is_same));
        assert_eq!(run.stdout.contains(&format!("starts with by = \"{new}\"")), !is_same);
    }
}

#[test]
fn what_only_the_blackboard_shows_is_not_called_alike() {
    let plan = r#"ComputePathToPose(goal = "{updated}")"#;
    let updater = |key| format!(r#"GoalUpdater(output_goal = "{{{key}}}") {{ {plan} }}"#);
    for (old, new) in [
        (updater("updated"), plan.into()),
        (updater("updated"), updater("other")),
        (r#"SubTree(ID = "E", _autoremap = true)"#.into(), r#"SubTree(ID = "E")"#.into()),
    ] {
        let [old, new] = [old, new].map(|tree| format!("use nav2_jazzy\ntree T = {tree}\n"));
        let project = Project::new(&[("old.dstruct", &old), ("new.dstruct", &new)]);
        let result = project.run("diff old.dstruct new.dstruct --json").exits(1).json();
        assert_eq!(result["same_behavior"], Value::Null, "{new}");
        project.run("diff old.dstruct old.dstruct").exits(0);
    }
}

#[test]
fn a_node_that_watches_the_goal_needs_to_see_it() {
    let old = r#"<root BTCPP_format="4">
      <BehaviorTree ID="T"><SubTree ID="S" _autoremap="true"/></BehaviorTree>
      <BehaviorTree ID="S"><GoalUpdated/></BehaviorTree></root>"#;
    let project = Project::new(&[("old.xml", old), ("new.xml", &old.replace("true", "false"))]);
    let result = project.run("diff old.xml new.xml --use nav2_jazzy --json").exits(1).json();
    assert_eq!(result["same_behavior"], Value::Null);
}

#[test]
fn the_verdict_says_that_names_do_not_count() {
    let named = |name| XML.replace(r#"ID="near""#, &format!(r#"ID="near" name="{name}""#));
    let project = Project::new(&[("old.xml", &named("door")), ("new.xml", &named("dock"))]);
    assert!(project.run("diff old.xml new.xml").exits(0).stdout.contains("A leaf with a new name"));
}

fn document(main: &str, trees: &[(&str, &str)]) -> String {
    let trees =
        trees.iter().map(|(id, nodes)| format!("<BehaviorTree ID='{id}'>{nodes}</BehaviorTree>"));
    let main =
        if main.is_empty() { String::new() } else { format!("main_tree_to_execute='{main}'") };
    format!("<root BTCPP_format='4' {main}>{}</root>", trees.collect::<String>())
}

/// The overall verdict, and each compared tree's old name, new name and verdict.
fn verdicts(project: &Project) -> Value {
    let run = project.run("diff old.xml new.xml --json");
    let result = run.json();
    run.exits(i32::from(result["same_behavior"] != true));
    let trees = result["trees"].as_array().unwrap().iter();
    let trees: Vec<_> =
        trees.map(|it| json!([it["old"], it["new"], it["same_behavior"]])).collect();
    json!([result["same_behavior"], trees])
}

#[test]
fn every_tree_that_the_main_tree_does_not_cover_is_compared() {
    let (main, dock) = (("Main", "<A/>"), ("Dock", "<Sequence><A/><B/></Sequence>"));
    let through_part = ("Main", "<SubTree ID='Part' _autoremap='true'/>");
    let same_main = json!(["Main", "Main", true]);
    for (old, new, expected) in [
        (
            document("Main", &[main, dock]),
            document("Main", &[main, ("Dock", "<Fallback><A/><B/></Fallback>")]),
            json!([false, [same_main, ["Dock", "Dock", false]]]),
        ),
        (
            document("Main", &[main]),
            document("Main", &[main, dock]),
            json!([false, [same_main, [null, "Dock", false]]]),
        ),
        (
            document("Main", &[main, dock]),
            document("Main", &[main]),
            json!([false, [same_main, ["Dock", null, false]]]),
        ),
        (
            document("Main", &[main, dock]),
            document("Dock", &[main, dock]),
            json!([false, [["Main", "Dock", false], ["Dock", "Dock", true], same_main]]),
        ),
        (
            document("Main", &[main]),
            document("Main", &[through_part, ("Part", "<A/>")]),
            json!([true, [same_main]]),
        ),
        (
            document("", &[main, dock]),
            document("", &[dock, main]),
            json!([true, [same_main, ["Dock", "Dock", true]]]),
        ),
    ] {
        assert_eq!(
            verdicts(&Project::new(&[("old.xml", &old), ("new.xml", &new)])),
            expected,
            "{new}"
        );
    }
}

#[test]
fn the_trees_of_another_included_file_are_compared_and_replayed() {
    let including = |path| {
        document("Main", &[("Main", "<A/>")])
            .replace("</root>", &format!("<include path='{path}'/></root>"))
    };
    let project = Project::new(&[
        ("old.xml", &including("slow.xml")),
        ("new.xml", &including("fast.xml")),
        ("slow.xml", &document("", &[("Dock", "<Slow/>")])),
        ("fast.xml", &document("", &[("Dock", "<Fast/>")])),
    ]);
    assert_eq!(
        verdicts(&project),
        json!([false, [["Main", "Main", true], ["Dock", "Dock", false]]])
    );
}

#[test]
fn the_witness_of_another_tree_starts_that_tree() {
    let file = |leaf| document("Main", &[("Main", "<A/>"), ("Dock", leaf)]);
    let project = Project::new(&[("old.xml", &file("<Slow/>")), ("new.xml", &file("<Fast/>"))]);
    let result = project.run("diff old.xml new.xml --json").exits(1).json();
    let lines: String =
        result["witness"].as_array().unwrap().iter().map(|it| format!("{it}\n")).collect();
    let answers = project.run_with(&["tick", "new.xml", "--states", "-", "--json"], &lines);
    assert_eq!(answers.exits(0).json_lines()[0]["events"][0]["node"], "Fast");

    let text = project.run("diff old.xml new.xml").exits(1).stdout;
    assert!(
        text.starts_with("Dock: ") && text.ends_with("alike: Main\n  behave differently: Dock\n"),
        "{text}"
    );
    project.run("diff old.xml new.xml Main").exits(0);
}

#[test]
fn releases_that_disagree_are_named() {
    let file = |last| document("", &[("Main", &format!("<RoundRobin><Spin/>{last}</RoundRobin>"))]);
    let forced = file("<ForceFailure><BackUp/></ForceFailure>");
    let project = Project::new(&[("old.xml", &file("<BackUp/>")), ("new.xml", &forced)]);
    let result = project.run("diff old.xml new.xml --json").exits(1).json();
    assert_eq!(
        result["reason"],
        "on `nav2_lyrical`, they are alike; on `nav2_jazzy` and `nav2_kilted`, they differ"
    );
    assert!(
        result["same_behavior"].is_null() && result["help"].as_str().unwrap().contains("--use")
    );
    project.run("diff old.xml new.xml --use nav2_lyrical").exits(0);
}

#[test]
fn whether_memory_is_needless_depends_on_the_release() {
    // Only on Humble does no halt between goals take it back to its first child.
    let nodes = "<Inverter><RoundRobin><IsStuck/><ForceFailure><IsStuck/></ForceFailure></RoundRobin></Inverter>";
    let tree = document("", &[("Main", nodes)]);
    let project = Project::new(&[("tree.xml", &tree)]);
    let is_needless = |flags| {
        project.run(&format!("analyze tree.xml{flags}")).exits(0).stdout.contains("needless")
    };
    assert!(is_needless(" --use nav2_jazzy") && !is_needless(" --use nav2_humble"));
}

#[test]
fn a_change_deep_within_a_formula_is_a_difference() {
    let source =
        |op| format!("condition a, b, c\ncondition inner = b {op} c\ntree Main = [a & inner]");
    let project = Project::new(&[("old.dstruct", &source("&")), ("new.dstruct", &source("|"))]);
    let result = project.run("diff old.dstruct new.dstruct --json").exits(1).json();
    assert_eq!(result["same_behavior"], false);
}
