use serde_json::{Value, json};

use crate::project::{Project, repository};

fn figures() -> Project {
    Project::copy_of("tests/figures")
}

#[test]
fn every_figure_needs_the_expected_number_of_arcs() {
    let expected = std::fs::read(repository().join("tests/figures/expected.json")).unwrap();
    let (expected, project): (Value, _) = (serde_json::from_slice(&expected).unwrap(), figures());
    let mut checked = 0;
    for (file, figures) in expected.as_object().unwrap() {
        for (name, figure) in figures["structures"].as_object().unwrap() {
            let fewest = figure.get("fewest_added_arcs").map_or(Some(0), Value::as_u64);
            let run = project.run(&format!("repair {file} {name} --json"));
            let found = run.exits(i32::from(fewest.is_none())).json();
            assert_eq!(found["arcs"].as_array().map(|arcs| arcs.len() as u64), fewest, "{name}");
            assert_eq!(found["fewest"], true, "{name}");
            checked += 1;
        }
    }
    assert_eq!(checked, 17);
}

#[test]
fn z2_becomes_a_3_bt_with_three_arcs_that_are_never_taken() {
    let project = figures();
    let text = project.run("repair drone.dstruct Z2").exits(0).stdout;
    let (arcs, tree) = text.split_once("tree Z2").unwrap();
    let expected = "\
Z2 becomes a 3-BT with 3 more arcs, which is the fewest possible:

  Land -f-> calm          never taken
  GoTo -s-> Photograph    never taken
  Ascend -s-> Photograph  never taken

No state takes those arcs, so the behavior stays the same.

";
    assert_eq!(arcs, expected);

    // The printed tree is the structure with those arcs.
    let added = "structure Z2 { Land -f-> calm; GoTo -s-> Photograph; Ascend -s-> Photograph";
    let source = project.read("drone.dstruct").replace("structure Z2 {", added);
    project.write("drone.dstruct", format!("{source}\n@require(kbt) tree Printed{tree}"));
    let compared = project.run("equiv drone.dstruct Z2 Printed").exits(0).stdout;
    assert_eq!(compared, "Z2 and Printed are structurally equivalent: 14 nodes, 25 arcs.\n");
}

#[test]
fn an_arc_that_can_be_taken_is_said_to_change_behavior() {
    let project = figures();
    let expected = "\
NotBt becomes a behavior tree with 1 more arc, which is the fewest possible:

  b -s-> d  can be taken

This changes what happens when b returns s.

tree NotBt = (a ? b ? c) -> d ? e
";
    assert_eq!(project.run("repair shapes.dstruct NotBt").exits(0).stdout, expected);
    let arc = json!({"source": 1, "target": 3, "label": "s", "never_taken": false});
    let found = project.run("repair shapes.dstruct NotBt --json").exits(0).json();
    assert_eq!(found, json!({"arcs": [arc], "fewest": true}));
}

#[test]
fn nodes_with_one_name_are_told_apart_by_their_ids() {
    let text = figures().run("repair drone.dstruct Z3").exits(0).stdout;
    assert!(text.contains("  Land -m-> Ascend#3 ") && text.contains("  Ascend#11 -s-> "), "{text}");
}

#[test]
fn a_tree_needs_no_repair_and_some_graphs_have_none() {
    let project = figures();
    let tree = project.run("repair shapes.dstruct Hidden").exits(0).stdout;
    assert!(tree.starts_with("Hidden is a behavior tree already.\n\ntree Hidden = "), "{tree}");
    let none = project.run("repair shapes.dstruct Overlap").exits(1).stdout;
    assert!(none.starts_with("Overlap has no repair: c is entered on f from a and on s from b"));
}

#[test]
fn past_its_budget_it_says_what_it_knows() {
    let cut = "structure Cut { a -s-> b -m-> c -m-> d -m-> e; a -f-> v -m-> w -m-> x -m-> y }";
    let project = Project::new(&[("cut.dstruct", cut)]);
    let run = |flags: &str| project.run(&format!("repair cut.dstruct Cut --steps {flags}"));
    assert!(run("1").exits(1).stdout.contains("a repair, if there is one, adds at least 1 arc"));
    assert_eq!(run("1 --json").json(), json!({"arcs": null, "fewest": false}));
    assert!(run("250").exits(0).stdout.contains("4 more arcs, and it needs at least 1;"));
    assert_eq!(run("250 --json").json()["fewest"], false);
    assert!(run("100000").exits(0).stdout.contains("3 more arcs, which is the fewest possible"));
}

#[test]
fn a_wrong_name_or_a_broken_file_gives_no_repair() {
    let project = figures();
    project.run("repair shapes.dstruct NotBT").exits(2).says("did you mean `NotBt`?");
    let broken = project.run_with(&["repair", "-", "T"], "tree T = a ->").exits(1);
    assert_eq!(broken.stdout, "");
}

#[test]
fn an_unmet_requirement_does_not_stand_in_the_way() {
    let source = "@require(bt) tree T = if a then b else c";
    let run = Project::new(&[]).run_with(&["repair", "-", "T"], source).exits(0);
    assert!(run.stdout.starts_with("T becomes a behavior tree"), "{run:?}");
}

#[test]
fn guarded_and_host_nodes_are_printed_as_source_text() {
    let text = "rules Fetch { when near => Grab  else => Look }
        structure Odd { a -s-> b -s-> d  a -f-> c -s-> d  b -f-> c  c -f-> e  d -s-> e }
        structure T { node retry = Retry { Odd }  a -f-> Fetch -f-> retry -s-> z  a -s-> z }";
    let project = Project::new(&[("t.dstruct", text)]);
    let printed = project.run("repair t.dstruct T").exits(0).stdout;
    project.write("again.dstruct", &printed[printed.find("\ntree T").unwrap()..]);
    let graph = project.run("compile again.dstruct --only T").exits(0).json();
    let (tree, child) = (&graph["structures"][0], &graph["parts"][0]);
    assert_eq!(tree["analysis"]["classes"]["kbt"], true, "{printed}");
    assert_eq!(tree["nodes"][1]["guard"], "near", "{printed}");
    assert_eq!(child["edges"].as_array().unwrap().len(), 7, "{printed}");
}
