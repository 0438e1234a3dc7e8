//! Commands on XML where it lies.

use crate::project::Project;

const MAIN: &str = r#"<root BTCPP_format="4" main_tree_to_execute="Main">
  <BehaviorTree ID="Other"><Idle/></BehaviorTree>
  <BehaviorTree ID="Main">
    <ReactiveFallback><Condition ID="Done"/><Go sped="1"/></ReactiveFallback>
  </BehaviorTree>
</root>"#;

const USER: &str =
    r#"<root BTCPP_format="4"><BehaviorTree ID="U"><SubTree ID="Other"/></BehaviorTree></root>"#;

#[test]
fn commands_take_xml_and_run_its_main_tree() {
    let project = Project::new(&[("t.xml", MAIN)]);
    project.run("check t.xml --deny-warnings").exits(0);
    project.run_with(&["check", "-", "--deny-warnings"], MAIN).exits(0);
    assert!(project.run("analyze t.xml").exits(0).stdout.contains("Main"));
    assert_eq!(project.run("compile t.xml").exits(0).json()["structures"][1]["name"], "Main");
    assert_eq!(project.run("run t.xml --json").exits(0).json()["action"], "Go");
    assert_eq!(project.run("run t.xml --true Done --json").exits(0).json()["action"], "Done");
}

#[test]
fn flags_give_node_types() {
    let project = Project::new(&[("t.xml", MAIN), ("mine.dstruct", "action Go(speed)")]);
    let run = project.run("check t.xml --with mine.dstruct --message-format short").exits(0);
    run.says("t.xml:4:49: warning[unknown-port]");
    project.run("check t.xml --with gone.xml").exits(2).says("gone.xml");
    project.run("check t.xml --use nav2").exits(2).says("nav2_jazzy");
}

#[test]
fn compile_searches_folders_for_trees_on_request() {
    let project = Project::new(&[
        ("trees/t.xml", MAIN),
        ("trees/u.xml", USER),
        ("trees/package.xml", "<package>"),
        ("nodes.dstruct", "use btcpp"),
    ]);
    project.run("compile trees --xml --out-dir out --depfile deps").exits(0);
    assert!(project.read("out/u.json").contains("Idle"));
    assert!(project.read("deps").contains("out/u.json: trees/u.xml trees/t.xml nodes.dstruct\n"));
    assert!(!project.path("out/package.json").exists());
    project.run("compile trees").exits(2).says("`--xml` looks for XML too");
    for command in ["compile trees --out-dir out", "analyze trees"] {
        project.run(command).exits(0).says("warning: nothing was ").says("`--xml` looks for");
    }
}

#[test]
fn check_and_verify_search_folders_for_trees_unasked() {
    let bad =
        r#"<root BTCPP_format="4"><BehaviorTree><Repeat><Go/></Repeat></BehaviorTree></root>"#;
    let project = Project::new(&[("trees/bad.xml", bad), ("package.xml", "<package>")]);
    for command in ["check", "check --xml .", "verify .", "verify --xml ."] {
        let run = project.run(command).exits(1).says("missing-port");
        assert!(!run.stderr.contains("package"), "{}", run.stderr);
    }
}

#[test]
fn other_xml_that_is_named_is_skipped_only_on_request() {
    let project = Project::new(&[("package.xml", "<package/>")]);
    project.run("check package.xml").exits(1);
    // As the commit hook calls it.
    project.run("check --xml --deny-warnings package.xml").exits(0).says("Checked 0 files");
}

#[test]
fn a_file_that_looks_like_a_tree_is_not_skipped_for_its_faults() {
    let tree = r#"<BehaviorTree ID="A"><Go/></BehaviorTree>"#;
    let texts = [
        tree.to_owned(),
        format!("<Root>{tree}</Root>"),
        format!("<!-- never closed\n<root>{tree}</root>"),
        format!("<?xml version=\"1.0\"\n<root>{tree}</root>"),
        format!("<!DOCTYPE root [<!ENTITY a \"b\">]><root>{tree}</root>"),
        format!("<<<<<<< HEAD\n<root>{tree}</root>"),
        format!("<other/><root>{tree}</root>"),
        r#"<root main_tree_to_execute="A"><include path="gone.xml"/></root>"#.to_owned(),
    ];
    let utf32 = |text: &str| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let encoded =
        [utf32(MAIN), utf32(&format!("\u{FEFF}{MAIN}")), [b"\xE9", MAIN.as_bytes()].concat()];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let project = Project::new(&[("fine.dstruct", "")]);
        project.write("t.xml", bytes);
        project.run("check").exits(1).says("t.xml").says("Checked 2 files");
    }
}

#[test]
fn fmt_leaves_xml_alone() {
    let project = Project::new(&[("t.xml", MAIN)]);
    project.run("fmt t.xml").exits(1).says("t.xml is XML");
    assert_eq!(project.read("t.xml"), MAIN);
}

const PROJECT: &str =
    r#"<root BTCPP_format="4" main_tree_to_execute="A"><include path="a.xml"/></root>"#;

#[test]
fn a_document_that_only_includes_its_main_tree_stands_for_that_tree() {
    let tree = r#"<root BTCPP_format="4"><BehaviorTree ID="A"><Go/></BehaviorTree></root>"#;
    let project = Project::new(&[("p.xml", PROJECT), ("a.xml", tree)]);
    assert!(project.run("analyze p.xml").exits(0).stdout.starts_with("A: "));
    assert!(project.run("compile p.xml --emit btcpp").exits(0).stdout.contains("<Go/>"));
    project.run_with(&["tick", "p.xml", "--states", "-"], "{}").exits(0);
}

#[test]
fn the_nodes_of_an_included_document_get_their_warnings() {
    let tree = r#"<root BTCPP_format="4"><BehaviorTree ID="A">
        <Sequnce><Go/></Sequnce></BehaviorTree></root>"#;
    let project = Project::new(&[("p.xml", PROJECT), ("a.xml", tree)]);
    for files in ["p.xml", "p.xml a.xml"] {
        let run = project.run(&format!("check {files} --deny-warnings --message-format short"));
        assert_eq!(run.exits(1).stderr.matches("a.xml:2:10: warning[undeclared]").count(), 1);
    }
    project
        .write("a.xml", tree.replace("<Sequnce>", "<!-- dstruct: allow(undeclared) --><Sequnce>"));
    project.run("check p.xml --deny-warnings").exits(0);
}

#[test]
fn an_export_warns_of_what_it_does_not_keep() {
    let old =
        r#"<root><BehaviorTree ID="A"><SequenceStar><Go/></SequenceStar></BehaviorTree></root>"#;
    let stray = r#"<root BTCPP_format="4"><BehaviorTree ID="A"><Go/></BehaviorTree><TreeNodesModel>
        <SubTree ID="E"><input_port name="v" default="7"/></SubTree></TreeNodesModel></root>"#;
    let project = Project::new(&[("p.xml", PROJECT), ("a.xml", stray), ("old.xml", old)]);
    for file in ["p.xml", "old.xml"] {
        let run = project.run(&format!("compile {file} --emit btcpp --deny-warnings"));
        run.exits(1).says("not-kept");
    }
}

#[test]
fn a_default_in_the_model_of_another_file_sets_its_key() {
    let main = r#"<root BTCPP_format="4" main_tree_to_execute="Main"><include path="rest.xml"/>
        <BehaviorTree ID="Main"><SubTree ID="Rest"/></BehaviorTree></root>"#;
    let rest = r#"<root BTCPP_format="4"><BehaviorTree ID="Rest"><Sequence>
        <Sleep msec="{pause}"/><Sleep msec="{other}"/></Sequence></BehaviorTree></root>"#;
    let model = r#"<root BTCPP_format="4"><TreeNodesModel><SubTree ID="Rest">
        <input_port name="pause" default="5"/></SubTree></TreeNodesModel></root>"#;
    let including = main.replace("<include", r#"<include path="model.xml"/><include"#);
    let project = Project::new(&[
        ("main.xml", main),
        ("including.xml", &including),
        ("rest.xml", rest),
        ("model.xml", model),
    ]);
    for (files, is_unset) in
        [("main.xml", true), ("main.xml --with model.xml", false), ("including.xml", false)]
    {
        let run = project.run(&format!("check {files} --message-format short"));
        let run = run.exits(0).says("the key `other`");
        assert_eq!(run.stderr.contains("the key `pause`"), is_unset, "{files}");
    }
}

#[test]
fn version_3_is_exported_as_version_4_from_xml_and_as_itself_from_source_text() {
    let xml = r#"<root><BehaviorTree ID="T"><SequenceStar>
        <Parallel threshold="1"><Get to="_k"/><SubTree ID="S" p="_k"/></Parallel>
        <SubTree ID="S" __shared_blackboard="true" p="p"/>
        </SequenceStar></BehaviorTree><BehaviorTree ID="S"><Use it="${p}"/></BehaviorTree>
        <TreeNodesModel><Action ID="Get"><output_port name="to"/></Action></TreeNodesModel></root>"#;
    let source = "use nav2_humble\ntree S(in n = 2) = Repeat(num_cycles = \"{n}\") { Spin }
        tree T = SequenceStar { S(_autoremap = true, n = 1), Inverter { U } }
        tree U = SequenceWithMemory { Parallel(success_count = 1) { Wait } }";
    let with_default =
        "use btcpp_3_8\ntree T = S\ntree S(in n = 2) = Repeat(num_cycles = \"{n}\") { A }";
    let project =
        Project::new(&[("old.xml", xml), ("a.dstruct", source), ("b.dstruct", with_default)]);
    let exports = |file: &str, parts: &[&str]| {
        let run = project.run(&format!("compile {file} --emit btcpp")).exits(0);
        parts.iter().for_each(|part| assert!(run.stdout.contains(part), "{part}: {}", run.stdout));
        run
    };
    let upgraded = [
        r#"BTCPP_format="4""#,
        "<SequenceWithMemory>",
        r#"<Parallel success_count="1" failure_count="2">"#,
        r#"<Get to="{_k}"/>"#,
        r#"<SubTree ID="S" p="{_k}"/>"#,
        r#"<SubTree ID="S" _autoremap="true"/>"#,
        r#"<Use it="{p}"/>"#,
    ];
    exports("old.xml", &upgraded).says("differs after a halt").says("keys that start with `_`");
    let kept = [
        r#"BTCPP_format="3""#,
        "<SequenceStar>",
        r#"<SubTreePlus ID="S" __autoremap="true" n="1"/>"#,
        r#"<SubTreePlus ID="U" __autoremap="true"/>"#,
        "<SequenceStar>\n      <Parallel success_threshold=\"1\">",
    ];
    exports("a.dstruct", &kept);
    exports("b.dstruct", &[r#"<SubTreePlus ID="S" n="2"/>"#]);
}

#[test]
fn the_main_tree_of_an_included_file_may_be_missing() {
    let part = r#"<root BTCPP_format="4" main_tree_to_execute="Test">
        <BehaviorTree ID="Part"><AlwaysSuccess/></BehaviorTree></root>"#;
    let whole = r#"<root BTCPP_format="4"><include path="part.xml"/></root>"#;
    let check = |files: &[(&str, &str)]| Project::new(files).run("check part.xml --deny-warnings");
    check(&[("part.xml", part)]).exits(1).says("the main tree `Test`");
    check(&[("part.xml", part), ("whole.xml", whole)]).exits(0);
}

#[test]
fn ticks_and_generated_code_warn_of_a_guessed_release_that_matters() {
    let tree = |tag| {
        format!(
            r#"<root BTCPP_format="4"><BehaviorTree><{tag}><a/><b/></{tag}></BehaviorTree></root>"#
        )
    };
    let project = Project::new(&[
        ("robin.xml", &tree("RoundRobin")),
        ("pipe.xml", &tree("PipelineSequence")),
    ]);
    for command in ["compile --emit rust", "tick --states -"] {
        let warns = |operands| {
            let run = project.run(&format!("{command} {operands}")).exits(0);
            run.stderr.contains("warning[assumed-library]")
        };
        assert!(warns("robin.xml"));
        assert!(!warns("robin.xml --use nav2_jazzy") && !warns("pipe.xml"));
    }
}
