mod values;

use std::collections::BTreeSet;
use std::process::Command;

use dstruct_runtime::{Graph, State};

#[test]
fn it_needs_at_most_twenty_packages() {
    let arguments = "tree --offline --package dstruct-runtime --edges normal,build --prefix none";
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    let packages: BTreeSet<_> = tree.lines().filter_map(|line| line.split(" (").next()).collect();
    assert!(tree.starts_with("dstruct-runtime") && packages.len() <= 20, "{packages:#?}");
}

fn with_formula(formula: &str) -> Result<Graph, String> {
    let node = format!(r#"{{"id": 0, "action": "c", "kind": "condition", "formula": {formula}}}"#);
    let structure = format!(r#"{{"name": "T", "nodes": [{node}], "edges": []}}"#);
    let json = format!(r#"{{"format": "dstruct", "version": 1, "structures": [{structure}]}}"#);
    Graph::from_json(&json).map_err(|error| error.to_string())
}

fn holds(graph: &Graph, a: bool) -> bool {
    graph.structure("T").unwrap().select(State::new().set("a", a)).returned() == Some("s")
}

#[test]
fn the_deepest_formula_loads_on_a_small_stack() {
    let nested = |depth| {
        let opening = r#"{"op": "and", "args": [true, "#.repeat(depth);
        format!(r#"{opening}"a"{}"#, "]}".repeat(depth))
    };
    let test = move || {
        let graph = with_formula(&nested(6000)).unwrap();
        assert!(holds(&graph, true) && !holds(&graph, false));
        assert!(with_formula(&nested(6001)).unwrap_err().contains("more than 6000 levels"));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_formula_may_have_its_fields_in_any_order_and_unknown_ones() {
    let formula = r#"{ "n":1,"args" : [ "\u0061" ,false], "x": {"args": ["]"]}, "op":"iff","m":2}"#;
    let graph = with_formula(formula).unwrap();
    assert!(!holds(&graph, true) && holds(&graph, false));
}

#[test]
fn a_wrong_formula_is_refused_with_its_line_and_cause() {
    for (formula, cause) in [
        ("1", "expected a formula"),
        (r#"{"op": "not", "args": [[]]}"#, "expected a formula"),
        (r#"{"op": "not", "args": "a"}"#, "expected a list"),
        (r#"{"op": 1, "args": []}"#, "expected a string"),
        (r#"{"op": "not", "args": []}"#, "one operand"),
        (r#"{"op": "or", "args": ["a"]}"#, "two or more"),
        (r#"{"op": "next", "args": ["a"]}"#, "unknown variant `next`"),
        (r#"{"args": [], "args": []}"#, "duplicate field `args`"),
        ("{}", "missing field `op`"),
    ] {
        let error = with_formula(&format!("\n{formula}")).unwrap_err();
        assert!(error.starts_with("line 2, ") && error.contains(cause), "{formula}: {error}");
    }
}
