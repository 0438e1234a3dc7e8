//! A program written around a release's generated code still compiles, and prints the same.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::release::Release;

#[test]
fn rust_programs_run_as_they_did() {
    check_programs("rust", "trees.rs", &["rustc", "--edition=2024", "main.rs"]);
}

#[test]
fn c_programs_run_as_they_did() {
    check_programs("c", "trees.h", &["cc", "-std=c99", "-Werror", "main.c"]);
}

fn check_programs(language: &str, generated: &str, compiler: &[&str]) {
    let programs: Vec<_> = Release::all().iter().filter_map(Release::program).collect();
    assert!(!programs.is_empty());
    for program in programs {
        let folder = program.path();
        program.output(&["compile", "trees.dstruct", "--emit", language, "-o", generated], "");
        output(Command::new(compiler[0]).args(&compiler[1..]).args(["-o", "main"]), folder);
        let printed = output(&mut Command::new(folder.join("main")), folder);
        assert_eq!(printed, fs::read_to_string(folder.join("expected.txt")).unwrap());
    }
}

fn output(command: &mut Command, folder: &Path) -> String {
    let output = command.current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
