//! `check`, `analyze` and `explain`, and the forms that diagnostics take.

use serde_json::json;

use crate::project::Project;

const NOT_BT: &str =
    "structure NotBt {\n  a -f-> b -f-> c -s-> d -f-> e\n  a -s-> d\n  c -f-> e\n}\n";

#[test]
fn diagnostics_are_drawn_with_their_source() {
    let mistakes = "import \"other.dstruct\"\naction Land\ntree A = Lnad ->\ntree B = Lnad\n\
                    structure C { Land -s-> B -f-> Land }\ntree Twice = Land\n";
    let project = Project::new(&[("a.dstruct", mistakes), ("other.dstruct", "tree Twice = x")]);
    insta::assert_snapshot!("mistakes", project.run("check a.dstruct").exits(1).stderr);
    insta::assert_snapshot!("not_a_bt", project.run_with(&["check", "-"], NOT_BT).exits(0).stderr);
}

#[test]
fn a_long_line_is_cut_down_to_its_marks() {
    let source = format!("tree T = {}é\u{1b} -> {}end", "a -> ".repeat(1000), "b -> ".repeat(1000));
    let run = Project::new(&[]).run_with(&["check", "-"], source).exits(1).says("<stdin>:1:5011");
    assert!(run.stderr.len() < 800 && !run.stderr.contains('\u{1b}'), "{}", run.stderr);
}

#[test]
fn checking_nothing_is_a_warning() {
    let project = Project::new(&[("docs/notes.txt", ""), ("docs/package.xml", "<package/>")]);
    let run = |format| project.run(&format!("check docs --message-format {format}")).exits(0);
    let message = "nothing was checked: found no .dstruct file and no XML tree in `docs`";
    assert_eq!(run("human").stderr, format!("warning: {message}\nChecked 0 files: 1 warning.\n"));
    assert_eq!(run("github").stderr, format!("::warning::{message}\n"));
    assert_eq!(run("json").says(message).stdout, "");
    project.run("check docs --deny-warnings").exits(1).says(message);
    assert!(!project.run("check gone").exits(2).stderr.contains("nothing was checked"));
}

#[test]
fn a_check_of_a_folder_ends_with_its_count_of_files() {
    let project = Project::new(&[("a.dstruct", "tree A = a"), ("b/b.dstruct", "tree B = b")]);
    assert_eq!(project.run("check").exits(0).stderr, "Checked 2 files: no errors.\n");
    assert!(project.run("check b gone").exits(2).stderr.ends_with("Checked 1 file: 1 error.\n"));
    assert_eq!(project.run("check a.dstruct").exits(0).stderr, "");
}

#[test]
fn formats_for_programs() {
    let project = Project::new(&[("a, b.dstruct", "action Land\r\ntree `😀` = Lnad")]);
    let run = |format| project.run(&format!("check --message-format {format}")).exits(0);
    assert_eq!(
        run("short").stderr,
        "a, b.dstruct:2:12: warning[undeclared]: `Lnad` is not declared\n"
    );
    assert!(run("github").stderr.starts_with(
        "::warning file=a%2C b.dstruct,line=2,endLine=2,col=12,endColumn=16,title=undeclared::\
         `Lnad` is not declared%0Ahelp: did you mean"
    ));
    let (start, end) = (json!({"line": 2, "column": 12}), json!({"line": 2, "column": 16}));
    let (found, run) = (run("json").json(), run("json"));
    assert_eq!(
        [&found["code"], &found["severity"], &found["file"]],
        ["undeclared", "warning", "a, b.dstruct"]
    );
    assert_eq!([&found["start"], &found["end"], &found["related"]], [&start, &end, &json!([])]);
    assert_eq!(found["fixes"][0]["edits"], json!([{"start": start, "end": end, "text": "Land"}]));
    assert_eq!(run.stderr, "");
    let compiled = project.run("compile . --message-format json").exits(0);
    assert_eq!(
        (compiled.stderr.as_str(), &compiled.json()["version"]),
        (run.stdout.as_str(), &json!(1))
    );
}

#[test]
fn colour_comes_only_when_asked_for_off_a_terminal() {
    let project = Project::new(&[("a.dstruct", NOT_BT)]);
    assert!(!project.run("check").stderr.contains('\u{1b}'));
    assert!(project.run("check --color always").stderr.contains('\u{1b}'));
}

#[test]
fn exit_statuses() {
    let project = Project::new(&[("a.dstruct", NOT_BT), ("w.dstruct", "action A tree T = B")]);
    project.run("check --max-essential 2").exits(0);
    project.run("check a.dstruct --deny-warnings").exits(0);
    project.run("check --deny-warnings").exits(1).says("warning[undeclared]");
    project.run("check --max-essential 1").exits(1).says("error[requirement]");
    for class in ["bt", "kbt", "dt", "tr"] {
        project.run(&format!("check --require {class}")).exits(1).says("error[requirement]");
        project.run(&format!("check w.dstruct --require {class}")).exits(0);
    }
    project.run("check gone a.dstruct").exits(2).says("cannot read gone").says("not-a-bt");
    project.run("check --require nonsense").exits(2);
}

#[test]
fn every_way_of_saving_a_file_reads_alike() {
    let source = "// é\ntree T = a ->\n  b\nstructure S { x -s-> x }\n";
    let project = Project::new(&[]);
    let check = |bytes: &[u8]| project.run_with(&["check", "-"], bytes).exits(1).stderr;
    let expected = check(source.as_bytes());
    for text in ["\n", "\r\n", "\r"].map(|ending| source.replace('\n', ending)) {
        let marked = format!("\u{FEFF}{text}");
        let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
        for bytes in
            [text.into(), marked.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        {
            assert_eq!(check(Vec::as_slice(&bytes)), expected);
        }
    }
    let error = check(b"tree T = a\n// caf\xE9\n");
    assert!(error.starts_with("error[encoding]") && error.contains("<stdin>:2:7"), "{error}");
}

#[test]
fn a_folder_is_searched_as_git_would() {
    let broken = "tree";
    let project = Project::new(&[
        (".gitignore", "build/\n"),
        ("build/a.dstruct", broken),
        (".hidden/a.dstruct", broken),
        ("notes.txt", broken),
        ("z.dstruct", broken),
        ("deep/er/a.dstruct", broken),
    ]);
    let files = |line| {
        project
            .run(line)
            .exits(1)
            .json_lines()
            .iter()
            .map(|found| found["file"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(files("check --message-format json"), ["deep/er/a.dstruct", "z.dstruct"]);
    assert_eq!(files("check --message-format json build/a.dstruct"), ["build/a.dstruct"]);
}

#[test]
fn analyze_shows_modules_and_the_smallest_that_holds_some_nodes() {
    let project = Project::copy_of("tests/figures");
    insta::assert_snapshot!("analyze", project.run("analyze shapes.dstruct").exits(0).stdout);
    let module =
        |nodes| project.run(&format!("analyze shapes.dstruct Lowered --containing {nodes}"));
    assert!(module("c,d").exits(0).stdout.ends_with(":\n  c, d\n"));
    assert!(module("#0,c").exits(0).stdout.ends_with(":\n  a, b, c, d\n"));
    module("c,nothing").exits(2).says("`Lowered` has no node `nothing`");
    project.run("analyze shapes.dstruct Lowerd").exits(2).says("did you mean `Lowered`?");
    let partly = project.run_with(&["analyze", "-"], "tree A = -> tree B = b").exits(1);
    assert!(partly.stdout.starts_with("B: BT"), "{partly:?}");
}

#[test]
fn explain_and_completions() {
    let project = Project::new(&[]);
    assert!(project.run("explain cycle").exits(0).stdout.starts_with("error[cycle]\n"));
    assert!(project.run("explain").exits(0).stdout.contains("\nnot-a-bt "));
    project.run("explain not-bt").exits(2).says("did you mean `not-a-bt`?");
    assert!(project.run("completions bash").exits(0).stdout.contains("--max-essential"));
}

#[test]
fn containing_takes_nodes_as_source_text_and_messages_spell_them() {
    let source = "structure S {
        node x = Go(to = 1) -> Go(to = 2, by = 3)
        ok -s-> x -f-> `go, home`  ok -f-> Go
    }";
    let project = Project::new(&[("a.dstruct", source)]);
    let module = |nodes| project.run_with(&["analyze", "a.dstruct", "--containing", nodes], "");
    for (nodes, expected) in
        [("x", "Go, Go"), ("Go(by=3,to=2)", "Go"), ("`go, home`", "go, home"), ("ok#0", "ok")]
    {
        let output = module(nodes).exits(0).stdout;
        assert!(output.ends_with(&format!(":\n  {expected}\n")), "{nodes}: {output}");
    }
    module("Go#0").exits(2).says("has no node `Go#0`");
    module("").exits(2).says("--containing needs a node");
}

#[test]
fn a_command_with_nothing_to_do_says_so() {
    let project = Project::new(&[("a.dstruct", "condition a")]);
    project.run("analyze a.dstruct").exits(0).says("no definition");
    project.run("import a.dstruct").exits(2).says("is source text already");
}
