//! `compile --emit rust` and `--emit c`. The suite tests/peers/codegen compiles and runs the output.

use crate::project::Project;

const HEAD: &str = "use nav2_lyrical  key n: int  key text: string  action Go, Two(out a: int, out b: int), \
                    Real(in x: double), Say(in text: string)  decorator Mine\n";

#[test]
fn what_cannot_be_generated_gets_an_error_at_its_node_and_no_file() {
    for (node, message) in [
        ("Mine { Go }", "`Mine` has children, and it is not known how it ticks them"),
        (r#"GoalUpdater(output_goal = "{g}") { Go }"#, "`GoalUpdater` needs ROS to write"),
        (r#"Two(a = "{n}", b = "{n}")"#, "`Two` writes the key `n` through two ports"),
        (
            r#"Real(x = "{text}")"#,
            "`Real` cannot take the key `text`, of type `string`, as its `x`",
        ),
        (r#"Real(x = "fast")"#, "`Real` cannot read `fast` as its `x`"),
    ] {
        // Both trees have the node, and it is reported once.
        let source = format!("{HEAD}tree T = Go ->\n{node}\ntree User = T ? Go");
        let project = Project::new(&[("t.dstruct", &source)]);
        for language in ["rust", "c"] {
            let command =
                format!("compile t.dstruct --emit {language} -o out --message-format short");
            let run = project.run(&command).exits(1);
            assert_eq!(run.stderr.matches("cannot-export").count(), 1, "{}", run.stderr);
            run.says(&format!("t.dstruct:3:1: error[cannot-export]: {message}"));
            assert!(!project.path("out").exists());
        }
    }
}

#[test]
fn only_rust_can_hold_a_nul() {
    let project = Project::new(&[("t.dstruct", r#"tree T = Say(text = "a\u0000b")"#)]);
    assert!(project.run("compile t.dstruct --emit rust").exits(0).stdout.contains(r#""a\u{0}b""#));
    project.run("compile t.dstruct --emit c").exits(1).says("has text that C cannot hold");
}

#[test]
fn only_leaves_out_what_cannot_be_generated() {
    let source = format!("{HEAD}tree Good = Go  tree Bad = Mine {{ Go }}");
    let project = Project::new(&[("t.dstruct", &source)]);
    project.run("compile t.dstruct --emit c --only Good --out-dir out").exits(0);
    assert!(
        project.read("out/t.h").contains("dstruct_status Good_Go(void *user, dstruct_call call);")
    );
}

/// Its paths double at every other node, so unfolding it would never end.
#[test]
fn the_code_of_a_structure_grows_linearly() {
    let size = |nodes: usize| {
        let arcs = (0..nodes).map(|n| format!("A{n} -s-> A{} A{n} -f-> A{}\n", n + 1, n + 2));
        let source = format!("structure S {{ {} }}", arcs.collect::<String>());
        let project = Project::new(&[("t.dstruct", &source)]);
        project.run("compile t.dstruct --emit rust").exits(0).stdout.len()
    };
    let (small, large) = (size(100), size(1000));
    assert!(large < 11 * small, "{small} and {large} bytes");
}

#[test]
fn names_that_double_a_tree_meet_a_limit() {
    let levels = (0..17).map(|n| format!("tree T{} = T{n} -> T{n}\n", n + 1));
    let source = format!("tree T0 = Go\n{}", levels.collect::<String>());
    let project = Project::new(&[("t.dstruct", &source)]);
    project.run("compile t.dstruct --emit c --only T17").exits(1).says("over 200,000 nodes");
}

#[test]
fn a_condition_in_a_formula_gets_its_defaults_but_no_key() {
    let source = |default| {
        format!(
            "key far: double\ncondition Near(in radius: double = {default}), ok\ntree T = [Near & ok]"
        )
    };
    let project =
        Project::new(&[("a.dstruct", &source("0.5")), ("b.dstruct", &source("\"{far}\""))]);
    assert!(
        project.run("compile a.dstruct --emit c").exits(0).stdout.contains("T_Near(user, 0.5)")
    );
    project.run("compile b.dstruct --emit c").exits(1).says("cannot give `radius` a key");
}

fn rust(source: &str) -> String {
    Project::new(&[("t.dstruct", source)]).run("compile t.dstruct --emit rust").exits(0).stdout
}

#[test]
fn types_keep_the_namespaces_that_tell_them_apart() {
    let code = rust(
        "action Dock(out r: `Dock::Result`, in at: Pose), Plan(out r: `Plan::Result`, in at: `geo::Pose`)
        tree T = Dock(r = \"{a}\", at = \"{p}\") -> Plan(r = \"{b}\", at = \"{p}\")",
    );
    for field in ["pub a: T::DockResult,", "pub b: T::PlanResult,", "pub p: T::Pose,"] {
        assert!(code.contains(field), "{code}");
    }
}

#[test]
fn a_subtrees_own_key_gives_way_to_the_users() {
    let code =
        rust("action W(out v: int)\ntree S() = W(v = \"{x}\")\ntree T = S -> W(v = \"{x_1}\")");
    assert!(code.contains("pub x_1: i32,") && code.contains("    x_1_2: i32,"), "{code}");
}
