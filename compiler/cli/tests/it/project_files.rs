//! The trees, models and packages that a project gives to each of its files.

use crate::project::Project;

pub(crate) fn document(name: &str, nodes: &str, rest: &str) -> String {
    format!(
        "<root BTCPP_format=\"4\"><BehaviorTree ID=\"{name}\">{nodes}</BehaviorTree>{rest}</root>"
    )
}

/// The errors and warnings of `check ARGUMENTS`, each on one line.
pub(crate) fn findings(project: &Project, arguments: &str) -> Vec<String> {
    let run = project.run(&format!("check {arguments} --message-format short"));
    run.stderr.lines().filter(|line| !line.contains(": info[")).map(String::from).collect()
}

#[track_caller]
pub(crate) fn assert_finds(project: &Project, arguments: &str, expected: &[&str]) {
    let found = findings(project, arguments);
    let are_as_expected = found.iter().zip(expected).all(|(line, part)| line.contains(part));
    assert!(found.len() == expected.len() && are_as_expected, "{found:#?}");
}

const MODEL: &str = r#"<root BTCPP_format="4"><TreeNodesModel>
  <Action ID="Grasp"><input_port name="object"/></Action>
</TreeNodesModel></root>"#;

#[test]
fn a_file_gets_one_answer_however_it_is_named() {
    let main = document(
        "Main",
        "<Sequence><SubTree ID='Dock'/><SubTree ID='Gone'/><Grasp objct='a'/></Sequence>",
        "",
    );
    let dock = document("Dock", "<Sleep msec='1'/>", "");
    for (model, tree) in [("Robot.btproj", "dock.bt"), ("model.xml", "dock.tree")] {
        let project = Project::new(&[
            (".git/HEAD", ""),
            ("a/main.xml", &main),
            (&format!("b/{tree}"), &dock),
            (&format!("c/{model}"), MODEL),
            ("c/map.bt", "# Octomap OcTree binary file\n\0\u{1}"),
        ]);
        for named in ["a/main.xml", "a", ".", "a/main.xml b"] {
            assert_finds(&project, named, &["`Gone` is not a known tree", "no port `objct`"]);
        }
        project.run("compile a/main.xml -o out.json --depfile deps").exits(0);
        let listed = format!("out.json: a/main.xml b/{tree} c/{model}\n");
        assert!(project.read("deps").starts_with(&listed), "{}", project.read("deps"));
    }
}

#[test]
fn outside_a_repository_the_project_is_the_folder_that_is_named() {
    let main = document("Main", "<SubTree ID='Dock'/>", "");
    let dock = document("Dock", "<Sleep msec='1'/>", "");
    let project = Project::new(&[("a/main.xml", &main), ("b/dock.xml", &dock)]);
    assert_finds(&project, "a/main.xml", &["`Dock` is not a known tree"]);
    assert_finds(&project, ".", &[]);
    assert_finds(&project, "a/main.xml b/dock.xml", &[]);
    project.write("b/.git/HEAD", "");
    assert_finds(&project, ".", &["`Dock` is not a known tree"]);
}

#[test]
fn an_include_is_followed_through_the_packages() {
    let dock = document("Dock", "<Sleep msec='soon'/>", "");
    let includes = [
        "ros_pkg='docking' path='trees/dock.xml'",
        "path='src/dock/trees/dock.xml'",
        "path='install/docking/share/docking/trees/dock.xml'",
        "path='more/dock.xml'",
    ];
    for include in includes {
        let project = Project::new(&[
            (".git/HEAD", ""),
            ("src/dock/package.xml", "<package format='3'><name>docking</name></package>"),
            ("src/dock/trees/dock.xml", &dock),
            ("src/app/package.xml", "<package><name>app</name></package>"),
            ("src/app/more/dock.xml", &dock),
            (
                "src/app/bt/main.xml",
                &document("Main", "<SubTree ID='Dock'/>", &format!("<include {include}/>")),
            ),
        ]);
        let home = if include.contains("more") { "app/more" } else { "dock/trees" };

        assert_finds(&project, "src/app/bt/main.xml", &[&format!("src/{home}/dock.xml:1:")]);
        assert!(!project.run("check src/app/bt/main.xml").stderr.contains("not-kept"));
    }
}

#[test]
fn a_subtree_may_be_where_nothing_could_be_read() {
    let main = |rest| document("Main", "<SubTree ID='Dock'/>", rest);
    let project = Project::new(&[("main.xml", &main("<include ros_pkg='far' path='a.xml'/>"))]);
    assert_finds(&project, "main.xml", &[]);
    project.write("main.xml", main(""));
    project.write("dock.xml", "<root BTCPP_format='4'><!-- <BehaviorTree ID='Dock'><A/></root>");
    assert_finds(&project, "main.xml", &[]);
}

#[test]
fn a_model_is_no_reason_to_think_that_all_nodes_are_known() {
    let main = document("Main", "<Sequence><Release/><Grsp object='a'/></Sequence>", "");
    let project = Project::new(&[("main.xml", &main), ("model.xml", MODEL)]);
    assert_finds(&project, ".", &["`Grsp` is not a known node type"]);
    project.write("nodes.dstruct", "action Wave");
    assert_finds(&project, ".", &["`Release` is not a known", "`Grsp` is not a known"]);
}

#[test]
fn a_mistake_that_repeats_is_reported_once() {
    let project = Project::new(&[("model.xml", MODEL)]);
    for name in ["A", "B", "C"] {
        project.write(&format!("{name}.xml"), document(name, "<Grasp objct='a'/>", ""));
    }
    assert_finds(&project, ".", &["`Grasp` has no port `objct` (and in 2 more places)"]);
    let found = project.run("check . --message-format json").json_lines();
    let related = found[0]["related"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(related.map(|it| it["file"].as_str().unwrap())),
        ["model.xml", "B.xml", "C.xml"]
    );
}

#[test]
fn a_tree_that_another_file_uses_takes_its_keys_from_there() {
    let project = Project::new(&[("main.xml", &document("Main", "<Sleep msec='{time}'/>", ""))]);
    assert_finds(&project, "main.xml", &["unset-key"]);
    project.write("user.xml", document("User", "<SubTree ID='Main' time='{pause}'/>", ""));
    assert_finds(&project, "main.xml", &[]);
}

#[test]
fn a_model_beside_other_trees_counts_only_where_it_fits() {
    let other = MODEL.replace("</root>", "<BehaviorTree ID='O'><Grasp/></BehaviorTree></root>");
    let project = Project::new(&[("other.xml", &other)]);
    project.write("main.xml", document("Main", "<Grasp hand='left'/>", ""));
    assert_finds(&project, "main.xml", &[]);
    project.write("main.xml", document("Main", "<Grasp object='{cup}'/>", ""));
    assert_finds(&project, "main.xml", &["unset-key"]);
}

#[test]
fn a_package_says_which_engine_loads_its_trees() {
    let manifest =
        |name, engine| format!("<package><name>{name}</name><depend>{engine}</depend></package>");
    let (old, new) =
        ("<SequenceStar><A/></SequenceStar>", "<SequenceWithMemory><A/></SequenceWithMemory>");
    let project = Project::new(&[
        ("old/package.xml", &manifest("old", "behaviortree_cpp_v3")),
        ("new/package.xml", &manifest("new", "behaviortree_cpp")),
    ]);
    for (folder, fitting, foreign) in [("old", old, new), ("new", new, old)] {
        project.write(&format!("{folder}/t.xml"), document("T", fitting, ""));
        assert_finds(&project, folder, &[]);
        project.write(&format!("{folder}/t.xml"), document("T", foreign, ""));
        assert_finds(&project, folder, &["[undeclared]: `Sequence"]);
    }
}

#[test]
fn what_the_engine_passes_over_is_no_error() {
    let main = document("Main", "<Sleep msec='1'/>", "");
    let project = Project::new(&[
        ("after.xml", &format!("{main}\n<!-- <root> <!-- old --> <A/> </root> -->")),
        ("before.xml", &format!("Here is your tree:\n{main}")),
        ("fragment.xml", "<TreeNodesModel><Action ID='A'/></TreeNodesModel>"),
    ]);
    assert_finds(&project, ".", &["warning[engine-refuses]: this stands outside `<root>`"]);
}

#[test]
fn a_plugin_for_nav2_may_read_the_goal() {
    let project = Project::new(&[
        ("t.xml", &document("Main", "<Grasp object='{goal}'/>", "")),
        ("model.xml", MODEL),
    ]);
    assert_finds(&project, ".", &["unset-key"]);
    project.write(
        "package.xml",
        "<package><name>p</name><depend>nav2_behavior_tree</depend></package>",
    );
    assert_finds(&project, ".", &[]);
}

#[test]
fn a_copy_of_nav2_names_the_distribution_of_the_packages_beside_it() {
    let nav2 = |version| {
        format!("<package><name>nav2_behavior_tree</name><version>{version}</version></package>")
    };
    let tree = document("T", "<RecoveryNode><Wait/><Spin/></RecoveryNode>", "");
    let project = Project::new(&[
        ("nav2/package.xml", &nav2("1.3.13")),
        ("app/package.xml", "<package><name>app</name></package>"),
        ("app/t.xml", &tree),
        ("loose.xml", &tree),
        (".git/HEAD", ""),
    ]);
    project.run("check app/t.xml").says("as in `nav2_jazzy`");
    project.run("check loose.xml").says("as in `nav2_lyrical`");
    project.write("older/package.xml", nav2("1.1.20"));
    project.run("check app/t.xml").says("as in `nav2_lyrical`");
}

#[cfg(unix)]
#[test]
fn a_pipe_in_the_project_is_not_waited_for() {
    let project = Project::new(&[("main.xml", &document("Main", "<A/>", ""))]);
    let pipes = ["pipe.xml", "pipe.cpp"].map(|name| project.path(name));
    assert!(std::process::Command::new("mkfifo").args(pipes).status().unwrap().success());
    project.run("check main.xml").exits(0);
    project.run("check .").exits(2).says("it is not a file");
}
