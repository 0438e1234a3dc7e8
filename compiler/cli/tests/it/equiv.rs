use crate::project::Project;

fn compare(a: &str, b: &str, status: i32) -> String {
    let source = format!("structure A {{ {a} }}\ntree B = {b}");
    Project::new(&[]).run_with(&["equiv", "-", "A", "B"], source).exits(status).stdout
}

#[test]
fn the_form_and_the_actions_are_ignored() {
    let same = "A and B are structurally equivalent: 3 nodes, 3 arcs.\n";
    let arcs = "b -s-> c; a -s-> c; a -f-> b";
    assert_eq!(compare(arcs, "(a ? b) -> c", 0), same);
    assert_eq!(
        compare(arcs, "(a(to = 1) ? x) -> c", 0),
        format!("{same}Their actions differ at a and b (x in B).\n")
    );
    Project::copy_of("tests/figures").run("equiv drone.dstruct Z2 Halves").exits(0);
}

#[test]
fn a_missing_arc_is_shown_with_the_way_to_it() {
    let expected = "\
A and B are not structurally equivalent. They part after f from their sources:
  in A, b has no s arc
  in B, y -s-> z
";
    assert_eq!(compare("a -s-> c; a -f-> b", "(x ? y) -> z", 1), expected);
    assert!(compare("a -m-> b", "a -> b", 1).contains("They part at their sources:\n"));
}

#[test]
fn an_arc_to_another_node_is_shown_with_the_earlier_match() {
    let expected = "\
A and B are not structurally equivalent. They part after f from their sources:
  in A, b -s-> d
  in B, y -s-> z
  but another arc has matched c in A with z in B
";
    assert_eq!(compare("a -s-> c; a -f-> b -s-> d", "(x ? y) -> z", 1), expected);
}

#[test]
fn a_long_way_is_abridged() {
    let arcs: Vec<String> = (0..2000).map(|node| format!("n{node}")).collect();
    let text = compare(&arcs.join(" -s-> "), &["x"; 1500].join(" -> "), 1);
    assert!(text.contains("after 1,499 arcs that end in s, s,") && text.len() < 300, "{text}");
    assert!(text.ends_with("in B, x#1499 has no s arc\n"), "{text}");
}

#[test]
fn an_unknown_name_is_a_wrong_call() {
    Project::copy_of("tests/figures").run("equiv drone.dstruct Z2 Nothing").exits(2);
}

#[test]
fn host_nodes_with_other_children_differ() {
    let project = Project::new(&[("t.dstruct", "tree A = Retry { x }  tree B = Retry { y -> z }")]);
    let expected = "\
A and B are structurally equivalent: 1 node, 0 arcs.
Their actions differ at Retry.
  in A, Retry { x }
  in B, Retry { y -> z }
";
    assert_eq!(project.run("equiv t.dstruct A B").exits(0).stdout, expected);
}
