mod releases;

use std::fs;

use dstruct_build::{Config, Graph, State, Value, compile_str};

#[test]
fn a_folder_is_mirrored_and_every_failure_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (trees, out) = (folder.path().join("trees"), folder.path().join("out"));
    fs::create_dir_all(trees.join("deep")).unwrap();
    fs::write(trees.join("deep/good.dstruct"), "tree T = a").unwrap();
    fs::write(trees.join("warned.dstruct"), "action A tree T = B").unwrap();
    fs::write(trees.join("cycle.dstruct"), "structure S { a -s-> a }").unwrap();
    fs::write(trees.join("syntax.dstruct"), "tree T =").unwrap();

    let error = Config::new().out_dir(&out).deny_warnings(true).compile(&[&trees]).unwrap_err();
    for expected in ["cycle.dstruct:1:15", "syntax.dstruct:1:", "warning[undeclared]"] {
        assert!(format!("{error:?}").contains(expected), "{error}");
    }
    let good = Graph::from_json(&fs::read_to_string(out.join("deep/good.json")).unwrap()).unwrap();
    assert_eq!(good.names().collect::<Vec<_>>(), ["T"]);
    assert_eq!(fs::read_dir(&out).unwrap().count(), 1);

    Config::new().out_dir(&out).compile(&[trees.join("warned.dstruct")]).unwrap();
    assert!(out.join("warned.json").exists());
    let missing = Config::new().out_dir(&out).compile(&[trees.join("gone")]).unwrap_err();
    assert!(missing.to_string().contains("gone: there is no such file"), "{missing}");
}

#[test]
fn a_folder_is_searched_for_xml_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let (trees, out) = (folder.path(), folder.path().join("out"));
    fs::write(trees.join("t.xml"), "<root><BehaviorTree ID='T'><a/></BehaviorTree></root>")
        .unwrap();
    fs::write(trees.join("package.xml"), "<package/>").unwrap();
    Config::new().out_dir(&out).compile(&[trees]).unwrap();
    assert!(!out.join("t.json").exists());
    Config::new().out_dir(&out).xml(true).compile(&[trees]).unwrap();
    let graph = Graph::from_json(&fs::read_to_string(out.join("t.json")).unwrap()).unwrap();
    assert_eq!(graph.names().collect::<Vec<_>>(), ["T"]);
}

#[test]
fn no_output_replaces_a_file_that_was_read() {
    let folder = tempfile::tempdir().unwrap();
    let (source, imported) = (folder.path().join("t.dstruct"), folder.path().join("t.rs"));
    fs::write(&source, "import \"t.rs\" tree T = Go").unwrap();
    fs::write(&imported, "action Go").unwrap();
    let error = Config::new().out_dir(folder.path()).generate(&[source]).unwrap_err();
    assert!(error.to_string().contains("one of the files that were read"), "{error}");
    assert_eq!(fs::read_to_string(imported).unwrap(), "action Go");
}

#[test]
fn a_loaded_graph_selects_by_guards_models_and_returns() {
    let json = compile_str(
        "condition near, blocked, full  condition clear = near & !blocked
         action Charge { returns s when full }
         rules R {
           when clear => Charge -> Grab(force = 1.50, side = \"left\")
           else => Retry { Search, Wait }
         }",
    );
    let graph = Graph::from_json(&json.unwrap()).unwrap();
    let (rules, mut state) = (graph.structure("R").unwrap(), State::new());

    let host = rules.select(&state).node();
    let children = host.children().map(|child| child.select(&state).node().action());
    assert_eq!((host.action(), children.collect()), ("Retry", vec!["Search", "Wait"]));

    assert_eq!(rules.select(state.set("near", true)).node().action(), "Charge");
    let selection = rules.select(state.set("full", true));
    let grab = selection.node();
    assert_eq!(selection.path().map(|node| node.id()).collect::<Vec<_>>(), [0, 1]);
    assert_eq!(grab.argument("force"), Some(Value::Number("1.50")));
    assert_eq!(selection.returned(), None);
    assert_eq!(rules.select(state.returns(&grab.key(), "failure")).returned(), Some("f"));
    assert_eq!(rules.select(state.running(&grab.key())).returned(), None);
    assert_eq!(rules.select(state.set("blocked", true)).node().action(), "Retry");
}

#[test]
fn errors_say_where_and_why() {
    let error = compile_str("tree T = a ->").unwrap_err().to_string();
    assert!(error.starts_with("error[syntax]") && error.contains("<text>:1:12"), "{error}");
    let error = Graph::from_json("{\n  oops").unwrap_err();
    assert_eq!(error.to_string(), "line 2, column 3: key must be a string");
    let graph = Graph::from_json(&compile_str("").unwrap()).unwrap();
    assert_eq!(graph.structure("T").unwrap_err().to_string(), "this graph does not define `T`");
}

#[test]
fn a_state_answers_for_each_different_host_apart() {
    let source = "tree T = Retry { Retry { c } } -> Retry { a } -> Retry { b } -> Retry { a }";
    let graph = Graph::from_json(&compile_str(source).unwrap()).unwrap();
    let (tree, mut state) = (graph.structure("T").unwrap(), State::new());
    let keys: Vec<_> = tree.nodes().map(|node| node.numbered_key()).collect();
    assert_eq!(keys, ["Retry#1", "Retry#2", "Retry#3", "Retry#2"]);

    let host = tree.select(state.returns("Retry#1", "s").returns("Retry#2", "s")).node();
    let inside: Vec<_> = host.children().flat_map(|child| child.nodes()).collect();
    assert_eq!((host.id(), host.key(), inside[0].numbered_key()), (2, "Retry".into(), "b".into()));
    assert_eq!(tree.select(state.returns("Retry#3", "s")).returned(), Some("s"));

    let child = tree.nodes().next().unwrap().children().next().unwrap();
    let selection = child.select(&state);
    assert_eq!((selection.node().numbered_key(), selection.returned()), ("Retry#4".into(), None));
    assert_eq!(child.select(state.returns("Retry", "f")).returned(), Some("f"));
    assert_eq!(tree.select(&state).returned(), Some("s"));
}

#[test]
fn rust_is_generated_for_the_files_that_allow_it() {
    let folder = tempfile::tempdir().unwrap();
    let (trees, out) = (folder.path().join("trees"), folder.path().join("out"));
    fs::create_dir(&trees).unwrap();
    fs::write(trees.join("good.dstruct"), "action Go  tree T = Go").unwrap();
    fs::write(trees.join("host.dstruct"), "tree T = Mine { Go }").unwrap();

    let error = Config::new().out_dir(&out).generate(&[&trees]).unwrap_err().to_string();
    assert!(error.contains("cannot-export") && error.contains("host.dstruct:1:10"), "{error}");
    assert!(fs::read_to_string(out.join("good.rs")).unwrap().contains("fn go("));
    assert_eq!(fs::read_dir(&out).unwrap().count(), 1);
}

#[test]
fn trees_can_share_one_trait() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("enemies.dstruct");
    fs::write(&source, "action Go  tree Wolf = Go  tree Bat = Go").unwrap();

    Config::new().out_dir(folder.path()).leaves("Enemy").generate(&[source]).unwrap();
    let code = fs::read_to_string(folder.path().join("enemies.rs")).unwrap();
    assert!(code.contains("pub trait Enemy {") && code.matches("fn go(").count() == 1, "{code}");
}
