//! Links, devices, full disks, closed pipes and kills.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::project::Project;

fn large_tree() -> String {
    format!("tree T = {}z", "a -> ".repeat(10_000))
}

fn entries(project: &Project) -> Vec<String> {
    let entries = fs::read_dir(project.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Under a limit on file size, a write past it kills the process, or fails if that is `trap`ped.
fn run_with_small_disk(project: &Project, setup: &str, args: &str) -> std::process::Output {
    let script = format!("{setup} ulimit -c 0; ulimit -f 16; exec \"$0\" {args}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_dstruct")]).current_dir(project.path(""));
    shell.output().unwrap()
}

#[test]
fn a_full_disk_or_a_kill_in_mid_write_loses_nothing_and_leaves_nothing() {
    let project = Project::new(&[("a.dstruct", &large_tree()), ("a.json", "old")]);
    for args in ["compile a.dstruct -o a.json", "compile a.dstruct -o new.json", "fmt a.dstruct"] {
        let full = run_with_small_disk(&project, "trap '' XFSZ;", args);
        assert_eq!(full.status.code(), Some(2), "{full:?}");
        assert!(String::from_utf8_lossy(&full.stderr).starts_with("error: cannot write "));
        assert_eq!(run_with_small_disk(&project, "", args).status.code(), None);
        assert_eq!(
            (project.read("a.dstruct"), project.read("a.json")),
            (large_tree(), "old".into())
        );
        assert_eq!(entries(&project), ["a.dstruct", "a.json"]);
    }
    project.run("compile a.dstruct -o /dev/full").exits(2).says("no space left");
}

#[test]
fn an_output_keeps_its_link_and_its_permissions() {
    let project = Project::new(&[("a.dstruct", "tree T = a"), ("real.json", "old")]);
    let set_mode =
        |mode| fs::set_permissions(project.path("real.json"), PermissionsExt::from_mode(mode));
    symlink("real.json", project.path("link.json")).unwrap();
    set_mode(0o444).unwrap();
    project.run("compile a.dstruct -o link.json").exits(2).says("it is read-only");
    set_mode(0o640).unwrap();
    project.run("compile a.dstruct -o link.json").exits(0);
    assert!(
        project.path("link.json").is_symlink() && project.read("real.json").contains("dstruct")
    );
    assert_eq!(
        fs::metadata(project.path("real.json")).unwrap().permissions().mode() & 0o777,
        0o640
    );
    project.run("compile a.dstruct -o a.dstruct/under.json").exits(2).says("cannot write");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let project = Project::new(&[("a.dstruct", &large_tree())]);
    for args in [&["compile", "a.dstruct"], &["analyze", "a.dstruct"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = project.command(args).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(2), Vec::new()));
    }
}

#[test]
fn loops_and_endless_files_are_refused_quickly() {
    let project = Project::new(&[
        ("good.dstruct", "import \"up/up/lib.dstruct\" import \"lib.dstruct\""),
        ("lib.dstruct", "tree L = a"),
    ]);
    symlink(".", project.path("up")).unwrap();
    project.run("check").exits(0);
    symlink("loop.dstruct", project.path("loop.dstruct")).unwrap();
    project.run("check").exits(2).says("cannot read loop.dstruct: too many levels");
    for (import, reason) in [
        ("/dev/zero", "it is not a file"),
        ("up", "it is a folder"),
        ("loop.dstruct", "too many levels"),
    ] {
        project.run_with(&["check", "-"], format!("import \"{import}\"")).exits(1).says(reason);
    }
    let huge = fs::File::create(project.path("huge.dstruct")).unwrap();
    huge.set_len(dstruct_syntax::MAX_FILE_BYTES as u64 + 1).unwrap();
    project.run("check huge.dstruct").exits(1).says("error[limit]");
}
