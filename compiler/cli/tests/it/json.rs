//! The JSON graph: its schema, the paper's figures, and reading it back.

use std::fs;

use dstruct_formats::json::{read, write};
use serde_json::{Value, json};

use crate::project::{Project, repository};

const EVERY_FIELD: &str = r#"
import "library.dstruct"
enum side { left, right }
condition near(range), seen
condition clear = seen & !left | (left => right <=> true)
action Go(speed, to, fast)
action Dock { returns s when clear  returns 2 when false  ensures F seen }
structure S { node go = !Go(to = "a\"\n😀", speed = 1.50e0, fast = true)  near -s,f-> go -m-> Wrapped }
rules R { when clear => [seen | left] -> Dock  else => Parallel { Wrapped, S } }
"#;
const LIBRARY: &str = "action Wait\ntree Wrapped = Retry(times = 3) { Wait ? Wait }";

const VALUES: &str = r#"const N = 3, USUAL = calm, RATE = 0.50, WORD = "a", ON = true
key level: -3..3, ratio: double, word: string
var count: uint8 = 1, mood: alert = calm, low: bool
enum alert { calm, wary }
condition near
condition high = level >= N | ratio < RATE
action Pay(in cost: 0..3 = 1) {
  returns s when count < level
  on success count := max(count - cost, 0), low := near & !high
  on halt mood := wary
}
rules R { when low => [mood != USUAL] -> Pay else => [count := abs(-level % N), low := ON] }
tree T = [word == WORD] -> Retry { R }
"#;

#[test]
fn values_come_back_with_the_names_of_their_constants() {
    let project = Project::new(&[]);
    let graph = project.run_with(&["compile", "-"], VALUES).exits(0).stdout;
    let source = project.run_with(&["import", "-"], &graph).exits(0).stdout;
    let words = |text: &str| text.split_whitespace().collect::<String>();
    let (_, rest) = VALUES.split_once("enum").unwrap();
    assert!(words(&source).ends_with(&words(rest)), "{source}");
    assert_eq!(project.run_with(&["compile", "-"], source).exits(0).stdout, graph);
}

fn every_field() -> Project {
    Project::new(&[("main.dstruct", EVERY_FIELD), ("library.dstruct", LIBRARY)])
}

fn read_json(path: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(repository().join(path)).unwrap()).unwrap()
}

/// The published schema lets later releases add fields. What we write may have none but its own.
fn close(schema: &mut Value) {
    if schema["type"] == "object" && schema.get("properties").is_some() {
        schema["additionalProperties"] = false.into();
    }
    schema.as_object_mut().into_iter().flat_map(|map| map.values_mut()).for_each(close);
}

#[test]
fn all_output_fits_the_schema() {
    let mut schema = read_json("grammar/graph.schema.json");
    close(&mut schema);
    let validator = jsonschema::validator_for(&schema).unwrap();
    let (project, examples) = (every_field(), Project::copy_of("examples"));
    examples.run("compile . --out-dir out").exits(0);
    let mut graph = project.run("compile main.dstruct --spans").exits(0).json();
    validator.validate(&graph).unwrap();
    for source in dstruct_driver::discover(&[examples.path("")]).0 {
        let text =
            examples.read(&format!("out/{}", source.relative.with_extension("json").display()));
        validator.validate(&serde_json::from_str(&text).unwrap()).unwrap();
    }
    validator.validate(&project.run_with(&["compile", "-"], VALUES).exits(0).json()).unwrap();
    graph["structures"][0]["nodes"][0]["kind"] = "host".into();
    assert!(!validator.is_valid(&graph));
}

/// Users store graphs, so this file never changes: a new version gets a new one.
const VERSION_1: &str = include_str!("stored/version-1.json");

#[test]
fn the_bytes_are_those_of_version_1_and_a_line_for_each_instance_tree() {
    let graph = every_field().run("compile main.dstruct").exits(0).stdout;
    let mut pieces = graph.split(",\n    \"whole\": ");
    let first = pieces.next().unwrap().to_owned();
    let released = pieces.fold(first, |text, piece| text + &piece[piece.find('\n').unwrap()..]);
    assert_eq!(released, VERSION_1);
}

#[test]
fn a_stored_graph_reads_back_whole() {
    let mut written = Vec::new();
    write(&read(VERSION_1).unwrap(), &mut written).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), VERSION_1);
}

#[test]
fn a_damaged_graph_is_refused_with_its_place() {
    for (from, to, expected) in [
        ("\"version\": 1", "\"version\": 2", "has version 2"),
        ("\"dstruct\"", "\"other\"", "not a dstruct graph"),
        ("\"kind\": \"host\"", "\"kind\": 3", "line 23, column"),
        ("\"id\": 1", "\"id\": 0", "structures[0]: the id 0 is used twice"),
        ("\"target\": 1", "\"target\": 9", "structures[0]: edges[0] names node 9"),
        ("\"target\": 2", "\"target\": 1", "structures[0]: the edges 2 form a cycle"),
        ("\"children\": [0]", "\"children\": [1]", "is the child of another node too"),
        ("\"children\": [0]", "\"children\": [99]", "has part 99, which does not exist"),
        ("\"op\": \"not\"", "\"op\": \"and\"", "two or more"),
        ("\"args\": [\"seen\"", "\"args\": [\"clear\"", "`clear` uses `clear`"),
        ("\"name\": \"R\"", "\"name\": \"S\"", "structures[1]: an earlier structure"),
        ("\"fast\": true", "\"fast\": []", "`fast` is not a string"),
        ("\"when\": false", &format!("\"when\": {}", "{\"args\":[".repeat(7000)), "line"),
    ] {
        let error = read(&VERSION_1.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(error.contains(expected), "{from}: {error}");
    }
}

#[test]
fn spans_lead_to_where_each_node_is_written() {
    let project = every_field();
    let graph = project.run("compile main.dstruct --spans").exits(0).json();
    let structures = ["structures", "parts"].map(|list| graph[list].as_array().unwrap());
    let nodes = structures.into_iter().flatten().flat_map(|s| s["nodes"].as_array().unwrap());
    let checked = nodes.map(|node| {
        let at = |end: &str, unit: &str| node["span"][end][unit].as_u64().unwrap() as usize - 1;
        let source = project.read(node["span"]["file"].as_str().unwrap());
        let line = source.lines().nth(at("start", "line")).unwrap().chars();
        let text: String = line.take(at("end", "column")).skip(at("start", "column")).collect();
        assert_eq!(text.trim_matches(['[', ']']), node["action"]);
    });
    assert_eq!(checked.count(), 16);
}

#[test]
fn the_figures_give_the_expected_answers() {
    let project = Project::copy_of("tests/figures");
    for (file, expected) in read_json("tests/figures/expected.json").as_object().unwrap() {
        let graph = project.run(&format!("compile {file}")).exits(0).json();
        let structures = graph["structures"].as_array().unwrap();
        assert_eq!(structures.len(), expected["structures"].as_object().unwrap().len());
        for structure in structures {
            let mut expected = expected["structures"][structure["name"].as_str().unwrap()].clone();
            expected.as_object_mut().unwrap().remove("fewest_added_arcs");
            expected["decomposition"].as_array_mut().unwrap().sort_by_key(Value::to_string);
            assert_eq!(answers(structure), expected, "{}", structure["name"]);
        }
    }
}

/// In the shape of `expected.json`.
fn answers(structure: &Value) -> Value {
    let nodes = structure["nodes"].as_array().unwrap();
    let mut answers = structure["analysis"].clone();
    let modules = answers["decomposition"].as_array_mut().unwrap();
    for module in modules.iter_mut() {
        let [first, last] = ["first", "last"].map(|end| module[end].as_u64().unwrap() as usize);
        let mut actions: Vec<_> =
            nodes[first..=last].iter().map(|node| node["action"].as_str()).collect();
        actions.sort();
        *module =
            json!({"kind": module["kind"], "cyclomatic": module["cyclomatic"], "actions": actions});
    }
    modules.sort_by_key(Value::to_string);
    answers["nodes"] = nodes.len().into();
    answers["edges"] = structure["edges"].as_array().unwrap().len().into();
    answers
}
