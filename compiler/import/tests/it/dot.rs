use dstruct_import::Options;
use insta::assert_snapshot;

use crate::{checked, compile, fixture, import_text, line, notes, refusal};

fn text(dot: &str, options: &Options) -> String {
    checked(import_text(dot, options)).text
}

#[test]
fn a_flowchart_keeps_its_steps_and_loses_its_decoration() {
    let imported = fixture("triage.dot");
    assert_snapshot!(format!("{}\n{}", imported.text, notes(&imported)));
}

#[test]
fn a_machine_loses_the_arcs_back_to_its_start() {
    let dot =
        "digraph M { Look -> Grab [label=s]; Grab -> Look [label=f]; Grab -> Grab [label=busy]
        Grab -> Lift [label=s]; Lift -> Look }";
    let imported = checked(import_text(dot, &Options { fsm: true, ..Options::default() }));
    let graph = |text: &str| compile(text).definitions[0].structure.graph().clone();
    assert_eq!(graph(&imported.text), graph("tree T = Look -> Grab -> Lift"));
    assert_snapshot!(notes(&imported), @r"
    1:42: converted: dropped this arc back to the start state `Look` (and 1 more like it)
    1:66: converted: dropped this arc, which stays in `Grab`
    ");
}

#[test]
fn the_start_of_a_machine_decides_whether_it_has_a_cycle() {
    let dot = "digraph M { edge [label=s]; a -> b -> c -> a; c -> b [label=f] }";
    let from = |start: &str| Options { fsm: true, start: Some(start.into()), ..Options::default() };
    assert_snapshot!(text(dot, &from("b")), @r"
    structure M {
      b -s-> c
      c -s-> a
    }
    ");
    assert_snapshot!(line(&import_text(dot, &from("a")).unwrap_err()), @"1:49: cycle: these arcs form a cycle: `b` -> `c` -> `b`");
    assert_snapshot!(line(&import_text(dot, &from("z")).unwrap_err()), @"1:1: syntax: this graph has no state `z` to start from");
}

#[test]
fn arcs_without_labels_can_be_given_one() {
    let options = Options { default_label: Some("next".into()), ..Options::default() };
    assert_snapshot!(text("digraph G { { a b } -> c; a -> b [label=f] }", &options), @r"
    structure G {
      a -f-> b
      a -next-> c
      b -next-> c
    }
    ");
}

#[test]
fn nodes_with_one_label_stay_apart() {
    let dot = "strict digraph a { 1 [label=a]; 2 [label=a]; 1 -> 2 [label=x]; 1 -> 2 [label=y] }";
    assert_snapshot!(text(dot, &Options::default()), @r"
    structure a_2 {
      node `2` = a
      a -y-> `2`
    }
    ");
}

/// Each right value is what Graphviz 14 draws.
#[test]
fn graphs_are_read_as_graphviz_reads_them() {
    for (name, expected) in [
        ("entities", "node a = `Café → x`; a -`x ≤ 3`-> b"),
        ("escapes", "G -`to b`-> b; G -`a a->c`-> c"),
        ("key", "a -f-> b"),
        ("record", "node a = `Check yes no`; a -s-> b"),
        ("reopen-defaults", "a -s-> b"),
        ("scoped-sub", "a -s-> c; a -f-> b"),
        ("strict-default", "a -f-> b"),
        ("xlabel-then-head", "a -yes-> b"),
    ] {
        let text = fixture(&format!("graphviz/{name}.dot")).text;
        let statements = text.lines().filter_map(|line| line.strip_prefix("  "));
        assert_eq!(statements.collect::<Vec<_>>().join("; "), expected, "{name}");
    }
}

#[test]
fn a_long_name_is_not_put_into_a_label_without_limit() {
    let dot = format!("digraph {{ {} [label=\"{}\"] }}", "x".repeat(100_000), r"\N".repeat(5000));
    assert!(refusal(&dot).contains("limit: writing out"));
}

#[test]
fn size_and_depth_are_limited() {
    let nested = |depth| format!("digraph {{ {} a {} }}", "{".repeat(depth), "}".repeat(depth));
    assert!(text(&nested(1000), &Options::default()).contains("structure input"));
    assert_snapshot!(refusal(&nested(1001)), @"1:1011: limit: this is nested more than 1000 levels deep");
    let many = |name| (0..5000).map(|n| format!("{name}{n} ")).collect::<String>();
    assert_snapshot!(refusal(&format!("digraph {{ {{{}}}\n-> {{{}}} }}", many("a"), many("b"))), @"2:1: limit: writing out subgraphs and defaults would make the result over 16 times as large as its input");
}

#[test]
fn a_long_default_is_not_copied_without_limit() {
    let (label, nodes) =
        ("x".repeat(100_000), (0..5000).map(|n| format!("a{n} ")).collect::<String>());
    for dot in
        [format!("node [label={label}] {nodes}"), format!("edge [label={label}] {{{nodes}}} -> b")]
    {
        assert!(refusal(&format!("digraph {{ {dot} }}")).contains("limit: writing out"));
    }
}

#[test]
fn mistakes_are_named_at_their_place() {
    let refusals = [
        "graph { a -- b }",
        "digraph { a -> b }",
        "digraph { }",
        "digraph { edge [label=s]; a -> b -> a }",
        "digraph { edge [label=s]; a -> c; b -> c }",
        "digraph { edge [label=s]; a -> b; a -> c }",
        "digraph { a -> b [label=\"s] }",
        "digraph { a -> [label=s] }",
        "digraph { a",
        "",
    ];
    assert_snapshot!(refusals.map(refusal).join("\n"), @r"
    1:1: syntax: this graph is undirected
    1:13: syntax: the arc from `a` to `b` has no label
    1:1: empty: this graph has no nodes
    1:34: cycle: these arcs form a cycle: `a` -> `b` -> `a`
    1:35: multiple-sources: this graph has 2 starts: no arc leads to `a`, `b`
    1:37: duplicate-label: two arcs leave `a` with the label `s`
    1:25: syntax: this string never ends
    1:16: syntax: expected a node's name, found `[`
    1:9: syntax: this `{` is never closed
    1:1: syntax: expected `digraph`, but the file ends
    ");
}
