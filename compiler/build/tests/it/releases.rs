//! A program written against the releases in `tests/releases`, with each of their public items. It
//! must go on compiling and passing as it stands.

use std::fmt::{Debug, Display};
use std::fs;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use dstruct_build::{
    Config, Error, Graph, Node, Selection, State, Structure, Value, compile, compile_str, generate,
};
use serde_json::{Value as Json, json};

fn record(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/releases/0.1.0").join(name)
}

fn later_record(name: &str) -> PathBuf {
    record("../0.1.0-4c36c02").join(name)
}

fn load(path: &Path) -> Result<Graph, Error> {
    Graph::from_json(&fs::read_to_string(path).unwrap())
}

#[test]
fn types_keep_their_traits() {
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn copied<T: Copy>() {}
    fn compared<T: Eq>() {}
    fn owned<T: Default + 'static>() {}
    fn error<T: std::error::Error + Display + 'static>() {}

    plain::<(Config, Error, Graph, State)>();
    plain::<(Node<'_>, Selection<'_>, Structure<'_>, Value<'_>)>();
    copied::<(Node<'_>, Structure<'_>, Value<'_>)>();
    compared::<(State, Value<'_>)>();
    owned::<(Config, State)>();
    error::<Error>();
}

#[test]
fn a_build_script_compiles_files_and_folders() -> Result<(), Error> {
    let out = tempfile::tempdir().unwrap();
    let mut config: Config = Config::new();
    let config: &mut Config = config.out_dir(out.path()).deny_warnings(true);
    config.compile(&[record("project/examples"), record("project/language/imports.dstruct")])?;
    assert!(load(&out.path().join("imports.json"))?.names().eq(["Main"]));
    load(&out.path().join("drone/drone.json"))?.structure("Z1")?;

    let warned = [record("project/diagnostics/undeclared.dstruct")];
    assert!(config.compile(&warned).unwrap_err().to_string().contains("[undeclared]"));
    config.deny_warnings(false).compile(&warned)?;

    // Only a build script has this variable.
    let outside: Result<(), Error> = compile("trees");
    assert!(outside.unwrap_err().to_string().contains("OUT_DIR"));
    Ok(())
}

#[test]
fn a_build_script_compiles_xml_and_generates_rust() -> Result<(), Error> {
    let out = tempfile::tempdir().unwrap();
    let mut config = Config::new();
    let config: &mut Config = config.out_dir(out.path()).xml(true);
    config.compile(&[later_record("project/warehouse")])?;
    assert!(load(&out.path().join("parts/carry.json"))?.names().eq(["Carry"]));

    config.generate(&[later_record("program/trees.dstruct")])?;
    assert!(fs::read_to_string(out.path().join("trees.rs")).unwrap().contains("pub mod patrol"));
    let outside: Result<(), Error> = generate("trees");
    assert!(outside.unwrap_err().to_string().contains("OUT_DIR"));
    Ok(())
}

#[test]
fn a_program_tells_host_nodes_of_one_type_apart() -> Result<(), Error> {
    let graph = Graph::from_json(&compile_str("tree T = Retry { A } -> Retry { B }")?)?;
    let tree = graph.structure("T")?;
    assert_eq!(tree.nodes().len(), 2);
    let keys: Vec<String> = tree.nodes().map(Node::numbered_key).collect();
    assert_eq!(keys, ["Retry#1", "Retry#2"]);
    assert_eq!(tree.select(State::new().returns(&keys[0], "s")).node().id(), 1);
    Ok(())
}

/// What it returns outlives the state and the selection.
fn selected<'a>(structure: Structure<'a>, state: &State) -> (Node<'a>, &'a str) {
    let selection: Selection<'a> = structure.select(state);
    (selection.node(), selection.node().action())
}

#[test]
fn a_program_selects_and_reads_nodes() -> Result<(), Error> {
    let source = r#"tree T = [near] -> Retry(times = 3.0, why = "a\"b", hard = true) { A, B }"#;
    let text: String = compile_str(source)?;
    let graph = Graph::from_json(&text)?;
    let (tree, mut state): (Structure<'_>, State) = (graph.structure("T")?, State::new());
    assert!(graph.structure("U").is_err() && Graph::from_json("{}").is_err());
    assert!(selected(tree, &state).0.is_condition());

    let (host, action) = selected(tree, state.set("near", true));
    assert_eq!((host.id(), action, host.is_condition()), (1_usize, "Retry", false));
    let key: String = host.key();
    assert_eq!(key, r#"Retry(hard = true, times = 3.0, why = "a\"b")"#);
    assert_eq!(
        ["times", "why", "hard", "other"].map(|name| host.argument(name)),
        [Some(Value::Number("3.0")), Some(Value::String("a\"b")), Some(Value::Bool(true)), None]
    );
    assert_eq!(host.children().len(), 2);
    assert!(host.children().map(|child| selected(child, &state).1).eq(["A", "B"]));

    assert_eq!(tree.select(state.returns(&key, "failure")).returned(), Some("f"));
    assert_eq!(tree.select(state.running(&key)).returned(), None);
    assert_eq!(*state.set("near", false), State::default());
    Ok(())
}

#[test]
fn stored_graphs_select_what_the_release_did() -> Result<(), Error> {
    assert!(replay_selections(record)? > 500);
    assert!(replay_selections(later_record)? > 100);
    Ok(())
}

/// Gives the number of states that the record has.
fn replay_selections(record: fn(&str) -> PathBuf) -> Result<usize, Error> {
    let parse = |line: &str| serde_json::from_str::<Json>(line).unwrap();
    let text = |value: &Json| value.as_str().unwrap().to_owned();
    let calls = fs::read_to_string(record("results.jsonl")).unwrap();
    let mut replayed = 0;
    let is_stream = |call: &Json| call["args"][0] == "run" && call["args"][3] == "--states";
    for call in calls.lines().map(parse).filter(is_stream) {
        let graph = load(&record("graphs").join(text(&call["args"][1])).with_extension("json"))?;
        let structure = graph.structure(&text(&call["args"][2]))?;
        let (states, results) = (text(&call["stdin"]), text(&call["stdout"]));
        for (given, result) in states.lines().map(parse).zip(results.lines().map(parse)) {
            let mut state = State::new();
            for name in given["true"].as_array().unwrap() {
                state.set(&text(name), true);
            }
            for (action, label) in given["returns"].as_object().unwrap() {
                state.returns(action, &text(label));
            }
            let selection = structure.select(&state);
            let found = json!({
                "path": selection.path().map(Node::id).collect::<Vec<_>>(),
                "selected": selection.node().id(),
                "action": selection.node().action(),
                "returned": selection.returned(),
            });
            assert_eq!(found, result, "{} in {given}", call["args"]);
            replayed += 1;
        }
    }
    Ok(replayed)
}
