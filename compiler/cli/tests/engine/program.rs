//! Runs `dstruct` in a temporary folder.

use std::fs;
use std::process::{Command, Output};

use serde::Deserialize;

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// A call that may find errors in its input.
    #[track_caller]
    pub(crate) fn run(&self, args: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dstruct"));
        let output = command.args(args).current_dir(self.0.path()).output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{args:?}: {}", errors(&output));
        output
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub(crate) fn output(&self, args: &[&str]) -> String {
        let output = self.run(&[args, &["--message-format=short"]].concat());
        assert!(output.status.success(), "{args:?}: {}", errors(&output));
        String::from_utf8(output.stdout).unwrap()
    }
}

/// The lines of standard error, without the many warnings that random trees get.
pub(crate) fn errors(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    let lines = text.lines().filter(|it| !it.contains(": warning[") && !it.contains(": info["));
    lines.collect::<Vec<_>>().join("\n")
}

#[derive(Debug, Deserialize)]
pub(crate) struct Diagnostic {
    file: String,
    pub(crate) severity: String,
    pub(crate) code: String,
    pub(crate) message: String,
    pub(crate) note: Option<String>,
}

/// The diagnostics of each XML document. They are checked together, so one that lacks a subtree
/// would get another's.
pub(crate) fn check(documents: &[&str], library: &str) -> Vec<Vec<Diagnostic>> {
    let folder = Folder::new();
    let names: Vec<String> = (0..documents.len()).map(|index| format!("{index}.xml")).collect();
    let mut args = vec!["check", "--message-format=json", "--use", library];
    for (name, document) in names.iter().zip(documents) {
        folder.write(name, document);
        args.push(name);
    }
    let mut found: Vec<Vec<Diagnostic>> = documents.iter().map(|_| Vec::new()).collect();
    for line in String::from_utf8(folder.run(&args).stdout).unwrap().lines() {
        let diagnostic: Diagnostic = serde_json::from_str(line).unwrap();
        found[names.iter().position(|name| *name == diagnostic.file).unwrap()].push(diagnostic);
    }
    found
}
