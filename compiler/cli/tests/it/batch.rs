//! `compile` on many files, as build scripts call it.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use crate::project::Project;

#[test]
fn good_files_are_written_and_every_bad_one_is_named_in_order() {
    let project = Project::new(&[
        ("src/a.dstruct", "import \"../lib/broken.dstruct\""),
        ("src/b/good.v2.dstruct", "tree T = a"),
        ("src/c.dstruct", "import \"../lib/broken.dstruct\""),
        ("src/d.dstruct", "tree"),
        ("lib/broken.dstruct", "structure S {}"),
    ]);
    let run = project.run("compile src --out-dir out --message-format short").exits(1);
    let files: Vec<&str> = run.stderr.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(files, ["lib/broken.dstruct", "src/a.dstruct", "src/c.dstruct", "src/d.dstruct"]);
    assert!(project.read("out/b/good.v2.json").contains("\"T\""));
    assert_eq!(fs::read_dir(project.path("out")).unwrap().count(), 1);
}

#[test]
fn two_inputs_may_not_write_one_output() {
    let project = Project::new(&[("a/t.dstruct", ""), ("b/t.dstruct", ""), ("b/u.dstruct", "")]);
    project.run("compile a b --out-dir out").exits(2).says("both a/t.dstruct and b/t.dstruct");
    assert!(!project.path("out/t.json").exists() && project.path("out/u.json").exists());
    project.run("compile b -o one.json").exits(2).says("--out-dir");
    project.run("compile a a/t.dstruct --out-dir out").exits(0);
    project.run("compile a -o a/t.dstruct").exits(2).says("one of the files that were read");
    assert_eq!(project.read("a/t.dstruct"), "");
}

#[test]
fn an_output_is_touched_only_if_it_changes() {
    let project = Project::new(&[("a.dstruct", "tree T = a")]);
    let compile_after = |source: &str, status| {
        let output = fs::File::open(project.path("a.json"));
        output.iter().for_each(|file| file.set_modified(SystemTime::UNIX_EPOCH).unwrap());
        project.write("a.dstruct", source);
        project.run("compile a.dstruct -o a.json --deny-warnings").exits(status);
        fs::metadata(project.path("a.json")).unwrap().modified().unwrap() != SystemTime::UNIX_EPOCH
    };
    assert!(compile_after("tree T = a", 0));
    assert!(!compile_after("tree T = (a) // same", 0));
    assert!(!compile_after("tree T = ", 1));
    assert!(!compile_after("action A tree T = B", 1));
    assert!(compile_after("tree T = b", 0));
}

#[test]
fn only_keeps_the_named_definitions() {
    let project = Project::new(&[("a.dstruct", "tree A = Retry { a } tree B = b tree C = A")]);
    let graph = project.run("compile a.dstruct --only B").exits(0).json();
    assert_eq!(
        (graph["structures"].as_array().unwrap().len(), &graph["structures"][0]["name"]),
        (1, &"B".into())
    );
    assert_eq!(graph["parts"], serde_json::json!([]));
    assert_eq!(project.run("compile a.dstruct --only Zebra").exits(2).says("`Zebra`").stdout, "");
}

#[test]
fn a_depfile_lists_every_import_and_keeps_names_as_text() {
    let project = Project::new(&[
        ("src/a b.dstruct", "import \"../lib/$x#.dstruct\""),
        ("lib/$x#.dstruct", "import \"deep.dstruct\""),
        ("lib/deep.dstruct", ""),
        ("odd/a;rm.dstruct", ""),
    ]);
    project.run("compile src --out-dir out --depfile out/deps.d").exits(0);
    assert_eq!(
        project.read("out/deps.d"),
        "out/a\\ b.json: src/a\\ b.dstruct lib/$$x\\#.dstruct lib/deep.dstruct\n\
         lib/$$x\\#.dstruct:\nlib/deep.dstruct:\n"
    );
    project.run("compile odd --out-dir out --depfile odd.d").exits(2).says("';' in a path");
    // With a new output and no depfile, the next build would find nothing to do.
    assert!(!project.path("odd.d").exists() && !project.path("out/a;rm.json").exists());
}

#[test]
fn a_depfile_is_spelled_for_its_tool() {
    let project = Project::new(&[("a.dstruct", "import \"v[1]/b\""), ("v[1]/b", "")]);
    let compile = |flags: &str| project.run(&format!("compile a.dstruct --depfile d -o {flags}"));
    for (tool, rules) in [
        ("make", "1\\%$(strip =)2: a.dstruct v\\[1]/b\nv\\[1]/b:\n"),
        ("ninja", "1%=2: a.dstruct v[1]/b\n"),
        ("cmake-ninja", "1%=2: a.dstruct v[1]/b\n"),
    ] {
        assert_eq!(compile(&format!("1%=2 --depfile-format {tool}")).exits(0).stderr, "");
        assert_eq!(project.read("d"), rules);
    }
    compile("out --depfile-format cmake-make")
        .exits(2)
        .says("CMake with Makefiles cannot read '['");
    compile("lib(out) --depfile-format make").exits(2).says("Make cannot read ')'");
    compile("1=2").exits(2).says("--depfile-format");
    compile("out").exits(0).says("warning: Make and CMake with Makefiles may misread v[1]/b");
}

#[test]
fn a_depfile_keeps_the_rule_of_a_file_that_failed() {
    let project = Project::new(&[("a.dstruct", "import \"gone\""), ("b.dstruct", "")]);
    project.run("compile a.dstruct b.dstruct --out-dir out --depfile d").exits(1);
    assert_eq!(project.read("d"), "out/a.json: a.dstruct gone\nout/b.json: b.dstruct\ngone:\n");
}

struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn watch_follows_imports_new_files_and_repairs() {
    let project = Project::new(&[("src/a.dstruct", "import \"../lib/l.dstruct\" tree A = L")]);
    let command = project.command(&["compile", "src", "--out-dir", "out", "--watch"]).spawn();
    let mut child = KillOnDrop(command.unwrap());
    let (stderr, (sender, lines)) = (child.0.stderr.take().unwrap(), mpsc::channel());
    thread::spawn(move || BufReader::new(stderr).lines().try_for_each(|line| sender.send(line)));
    // The time only keeps a failure from hanging.
    let next_line = || lines.recv_timeout(Duration::from_secs(120)).unwrap().unwrap();
    let wait_for = |text: &str| while !next_line().starts_with(text) {};
    let save = |name: &str, text: &str| {
        project.write("draft", text);
        fs::create_dir_all(project.path(name).parent().unwrap()).unwrap();
        fs::rename(project.path("draft"), project.path(name)).unwrap();
    };
    wait_for("Compiled 0 of 1 file: 1 error");
    save("lib/l.dstruct", "tree L = first");
    wait_for("Compiled 1 of 1 file: no errors");
    save("lib/l.dstruct", "tree L = second");
    wait_for("Compiled 1 of 1 file: no errors");
    assert!(project.read("out/a.json").contains("second"));
    save("src/new/b.dstruct", "tree B = b");
    wait_for("Compiled 2 of 2 files");
    assert!(project.path("out/new/b.json").exists());
}

#[test]
fn many_files_with_one_large_import_each_get_their_own_result() {
    let library: String = (0..2000).map(|n| format!("tree L{n} = a{n}\n")).collect();
    let project = Project::new(&[("library.dstruct", &library)]);
    for n in 0..60 {
        project
            .write(&format!("r{n}.dstruct"), format!("import \"library.dstruct\" tree T = L{n}"));
    }
    project.write("r0.dstruct", "import \"library.dstruct\"\nstructure S {}");
    project.run("compile . --out-dir out").exits(1).says("r0.dstruct:2:11").says("60 of 61 files");
    assert!(
        (1..60).all(|n| project.read(&format!("out/r{n}.json")).contains(&format!("\"a{n}\"")))
    );
}

#[test]
fn a_depfile_never_replaces_an_output() {
    let project = Project::new(&[("a.dstruct", "tree A = a")]);
    for to in ["-o out/a.json", "--out-dir out"] {
        let run = project.run(&format!("compile a.dstruct {to} --depfile ./out/a.json"));
        run.exits(2).says("both an output and the --depfile");
    }
    assert!(!project.path("out").exists());
}

#[test]
fn the_summary_counts_errors_that_have_no_place() {
    let project = Project::new(&[("a.dstruct", "tree A = a"), ("b.dstruct", "tree B = b")]);
    project
        .run("compile . --only A --out-dir out")
        .exits(2)
        .says("Compiled 1 of 2 files: 1 error.");
}
