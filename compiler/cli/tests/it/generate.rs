//! `compile --emit rust` and `--emit c`. The suite tests/peers/codegen compiles and runs the output.

use std::fs;
use std::process::Command;

use crate::project::{Project, repository};

const HEAD: &str = "use nav2_lyrical  key n: int  key text: string  action Go, Two(out a: int, out b: int), \
                    Real(in x: double), Say(in text: string)  decorator Mine\n";

#[test]
fn what_cannot_be_generated_gets_an_error_at_its_node_and_no_file() {
    for (node, message) in [
        (r#"Script(code = "{text}")"#, "`Script` takes the script in its `code` from a key"),
        (r#"Go(_post = "text = text .. n")"#, "`Go` joins text in `_post`"),
        (
            r#"Go(_post = "n = 0.5")"#,
            "`Go` throws in `_post`: the key `n` can only take an integer",
        ),
        (r#"Go(_skipIf = "text > 1")"#, "`Go` uses the text in the key `text` as a number"),
        (
            r#"Go(_skipIf = "other > 1")"#,
            "`Go` uses the key `other` in `_skipIf`, and its type is not",
        ),
        (
            r#"Go(_onSuccess = "x := 1", _onFailure = "x := 0.5")"#,
            "`Go` uses the key `x`, which may hold an integer or a real",
        ),
        (
            r#"Go(_skipIf = "n == 1") -> UnsetBlackboard(key = "n")"#,
            "`Go` uses the key `n`, which the tree unsets and your program may set",
        ),
        (
            r#"SetBlackboard(output_key = "x", value = "b", _post = "x := 'a'")"#,
            "`SetBlackboard` may empty the key `x`",
        ),
        (
            r#"Switch2(variable = "{text}", case_1 = 1) { Go, Go, Go }"#,
            "`Switch2` compares text that may be any number in its `variable` with a case",
        ),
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
fn a_condition_alone_in_brackets_gets_its_defaults_too() {
    let code = rust("condition Near(in radius: 0..9 = 2)  tree T = [Near]");
    assert!(code.contains("user.near(2)"), "{code}");
}

#[test]
fn a_port_without_a_type_takes_that_of_its_arguments_in_an_expression() {
    let code = rust("key n: 0..9  tree Over(in it) = [it > 1]  tree T = Over(it = n)");
    assert!(code.contains("pub it: u8,"), "{code}");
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

#[test]
fn a_key_is_checked_only_where_it_may_be_unset() {
    let code = |first: &str| {
        rust(&format!(
            r#"use btcpp  action Go
            tree T = Script(code = "ammo := 3; done := false"{first})
              -> Go(_skipIf = "done || ammo == 0", _onSuccess = "ammo -= 1")"#
        ))
    };
    let (sure, doubtful) = (code(""), code(r#", _successIf = "done""#));
    for line in ["pub ammo: i64,", "pub done: bool,", "self.ammo -= 1;", "self.ammo == 0"] {
        assert!(sure.contains(line) && doubtful.contains(line), "{line}\n{sure}");
    }
    assert!(!["is_set", "abort", "f64"].iter().any(|it| sure.contains(it)), "{sure}");
    assert!(doubtful.contains("if !self.ammo_is_set {"), "{doubtful}");
}

#[test]
fn a_definition_on_its_own_has_the_key_types_of_its_uses() {
    let code = rust(
        r#"use btcpp  action Go
        tree Part(limit) = Go(_skipIf = "@heat > limit")
        tree Main = Script(code = "heat := 0.5") -> Part(limit = 3)"#,
    );
    let part = &code[code.find("pub mod part").unwrap()..code.find("pub mod main").unwrap()];
    assert!(part.contains("pub heat: f64,") && part.contains("pub limit: i32,"), "{part}");
}

/// Compiles the code of a file with a program, and gives what that prints.
fn output_of(project: &Project, file: &str, program: &str) -> String {
    project.run(&format!("compile {file} --emit rust -o tree.rs")).exits(0);
    project.write("main.rs", format!("include!(\"tree.rs\");\n{program}"));
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "main.rs"]).current_dir(project.path(""));
    let built = rustc.output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    String::from_utf8(Command::new(project.path("main")).output().unwrap().stdout).unwrap()
}

/// The engine takes these children.
#[test]
fn a_switch_compares_text_as_numbers_and_sees_an_unset_key() {
    let leaf = |name| {
        format!(
            r#"fn {name}(&mut self, _: Call) -> Status {{ print!("{name}"); Status::Success }}"#
        )
    };
    let program = format!(
        "struct Robot;
        impl main::Types for Robot {{ type Text = String; }}
        impl main::Leaves for Robot {{ {} }}
        fn main() {{ main::Main::<Robot>::new().tick(&mut Robot); }}",
        ["one", "two", "other"].map(leaf).concat()
    );
    for (file, child) in [("switch.xml", "one"), ("unset.xml", "other")] {
        let path = repository().join("tests/answers/generated-differs").join(file);
        let project = Project::new(&[(file, &fs::read_to_string(path).unwrap())]);
        assert_eq!(output_of(&project, file, &program), child);
    }
}

#[test]
fn a_value_that_its_field_cannot_hold_aborts() {
    let source = r#"use btcpp  key level: uint8  tree Drain = Script(code = "level -= 2")"#;
    let program = r#"struct Robot;
        impl drain::Leaves for Robot {
            fn abort(&mut self, reason: &str) -> ! { print!("{reason}"); std::process::exit(0) }
        }
        fn main() {
            let mut tree = drain::Drain::new();
            tree.level = 5;
            for _ in 0..4 { tree.tick(&mut Robot); print!("{} ", tree.level); }
        }"#;
    assert_eq!(
        output_of(&Project::new(&[("t.dstruct", source)]), "t.dstruct", program),
        "3 1 `Script` throws in `code`: a value is out of range for the key `level`"
    );
}

#[test]
fn shared_leaves_have_one_signature_that_serves_all_trees() {
    let source = r#"key far: double  enum light { dark, lit }  condition Near(in radius: int)
        action Run(in speed, in noisy)
        tree Wolf = lit -> Near(radius = 2) -> Run(speed = 1, noisy = true)
        tree Bat = dark -> [Near] -> Run(speed = "{far}")"#;
    let project = Project::new(&[("t.dstruct", source)]);
    let compile = |flags| project.run(&format!("compile t.dstruct {flags}")).exits(0).stdout;
    let (c, rust) = (compile("--emit c --leaves NPC"), compile("--emit rust --leaves NPC"));
    for (code, declaration) in [
        (&c, "NPC_Run(void *user, dstruct_call call, double speed, const bool *noisy);"),
        (&c, "bool NPC_Near(void *user, const int32_t *radius);"),
        (&c, "enum NPC_light { NPC_dark, NPC_lit };"),
        (&rust, "pub trait "),
        (&rust, "pub trait NPC {"),
        (&rust, "fn run(&mut self, call: Call, speed: f64, noisy: Option<bool>) -> Status;"),
    ] {
        assert_eq!(code.matches(declaration).count(), 1, "{declaration} in {code}");
    }
    assert!(c.contains("Wolf_tick(") && !c.contains("Wolf_Run"), "{c}");
    assert!(compile("--emit c").contains("Bat_Run(void *user, dstruct_call call, double speed);"));
}

#[test]
fn a_leaf_that_trees_cannot_share_gets_an_error() {
    let source = "key n: int  key s: string\ntree A = Go(to = \"{n}\")\ntree B = Go(to = \"{s}\")";
    let project = Project::new(&[("t.dstruct", source)]);
    project.run("compile t.dstruct --emit c").exits(0);
    let run = project.run("compile t.dstruct --emit c --leaves Game --message-format short");
    run.exits(1).says("3:10: error[cannot-export]: `Go` cannot take the key `s`, of type `string`");
    project.run("compile t.dstruct --leaves Game").exits(2).says("--leaves needs --emit rust or c");
}

#[test]
fn a_variable_is_a_field_of_the_smallest_type() {
    for (ty, field) in [
        ("bool", "bool"),
        ("0..255", "u8"),
        ("0..256", "u16"),
        ("-128..127", "i8"),
        ("-1..128", "i16"),
        ("1..4294967295", "u32"),
        ("-1..2147483648", "i64"),
        ("size", "Size"),
    ] {
        let code = rust(&format!(
            "enum size {{ small, large }}  key given: {ty}  var kept: {ty}  action Use(in it: {ty})
            tree T = [kept := given] -> Use(it = kept)"
        ));
        for declaration in [format!("pub kept: {field},"), format!("call: Call, it: {field})")] {
            assert!(code.contains(&declaration), "{declaration} in {code}");
        }
    }
}

#[test]
fn only_the_checks_that_may_fail_are_generated() {
    for (tree, is_checked) in [
        ("[n := n - 1]", true),
        ("[n := max(n - 1, 0)]", false),
        ("[n := 6 / n]", true),
        ("[n := 6 / (n + 1)]", false),
        ("[n := n * n % 7]", false),
        ("[n > 0] -> Go -> [n := n - 1]", false),
        ("[n == 0] ? [n := 6 / n]", false),
        ("if [n < 6] then [n := n + 1] else Go", false),
        ("if [n < 6] then Go else [n := n + 1]", true),
        ("[n > 0] -> [n := 0] -> [n := n - 1]", true),
        ("[n > 0] -> Repeat(num_cycles = 2) { [n := n - 1] }", true),
        ("[n > 0] -> Drop", true),
        ("Sequence { [n > 0], Go, [n := n - 1] }", true),
    ] {
        let head = "use btcpp  var n: 0..6  action Go  action Drop { on halt n := n - 1 }";
        let code = rust(&format!("{head}\ntree T = {tree}"));
        // One check is of what the program has written.
        assert_eq!(code.matches("user.abort(").count() > 1, is_checked, "{tree}");
    }
}

#[test]
fn a_port_takes_keys_of_any_range_unless_it_writes_one_that_it_cannot_hold() {
    let head =
        "var small: 0..6, large: -1..300  action Tell(in n), Roll(out n: 0..6), Get(out n: uint8)";
    let code =
        rust(&format!("{head} tree T = Tell(n = small) -> Tell(n = large) -> Roll(n = large)"));
    assert!(code.contains("call: Call, n: i32)") && code.contains("n: &mut i16)"), "{code}");
    let project = Project::new(&[("t.dstruct", &format!("{head} tree T = Get(n = large)"))]);
    let run = project.run("compile t.dstruct --emit c").exits(1);
    run.says("`Get` cannot take the key `large`, of type `-1..300`, as its `n`");
}
