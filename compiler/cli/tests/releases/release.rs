//! A release's record, and today's program at work on its project.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

pub(crate) struct Release(PathBuf);

/// A line of `results.jsonl`.
#[derive(Deserialize)]
pub(crate) struct Call {
    pub(crate) args: Vec<String>,
    pub(crate) stdin: String,
    #[serde(flatten)]
    pub(crate) outcome: Outcome,
}

#[derive(Debug, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
    /// The files under `out`.
    pub(crate) written: Vec<PathBuf>,
}

impl Release {
    pub(crate) fn all() -> Vec<Release> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/releases");
        let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let releases: Vec<Release> = entries.filter(|path| path.is_dir()).map(Release).collect();
        assert!(!releases.is_empty());
        releases
    }

    /// Each file under one of the record's folders, by its path there, with its text.
    pub(crate) fn texts(&self, folder: &str) -> Vec<(PathBuf, String)> {
        let folder = self.0.join(folder);
        let read = |name: PathBuf| (name.clone(), fs::read_to_string(folder.join(name)).unwrap());
        let texts: Vec<_> = files_under(&folder).into_iter().map(read).collect();
        assert!(!texts.is_empty(), "{} is empty", folder.display());
        texts
    }

    pub(crate) fn calls(&self) -> Vec<Call> {
        let lines = fs::read_to_string(self.0.join("results.jsonl")).unwrap();
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub(crate) fn project(&self) -> Project {
        Project::copy(&self.0.join("project"))
    }

    /// A user's program around generated code, if the release could generate any.
    pub(crate) fn program(&self) -> Option<Project> {
        let folder = self.0.join("program");
        folder.exists().then(|| Project::copy(&folder))
    }
}

/// A copy of a record's folder, which `dstruct` may write to.
pub(crate) struct Project(tempfile::TempDir);

impl Project {
    fn copy(stored: &Path) -> Project {
        let copy = tempfile::tempdir().unwrap();
        for name in files_under(stored) {
            let target = copy.path().join(&name);
            fs::create_dir_all(target.parent().unwrap()).unwrap();
            fs::copy(stored.join(name), target).unwrap();
        }
        Project(copy)
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn run(&self, args: &[impl AsRef<str>], stdin: &str) -> Outcome {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(stdin.as_bytes()).and_then(|()| input.rewind()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_dstruct"));
        command.args(args.iter().map(AsRef::as_ref)).env_remove("CLICOLOR_FORCE");
        let output = command.current_dir(self.0.path()).stdin(input).output().unwrap();

        let out = self.0.path().join("out");
        let mut written = Vec::new();
        if out.exists() {
            written.extend(files_under(&out).iter().map(|name| Path::new("out").join(name)));
            fs::remove_dir_all(out).unwrap();
        }
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        Outcome { status: output.status.code(), stdout, stderr, written }
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub(crate) fn output(&self, args: &[&str], stdin: &str) -> String {
        let outcome = self.run(args, stdin);
        assert_eq!(outcome.status, Some(0), "dstruct {args:?}: {}", outcome.stderr);
        outcome.stdout
    }
}

/// Relative to `folder`.
fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_under(&entry.path()).iter().map(|inner| name.join(inner)));
        } else {
            files.push(name);
        }
    }
    files
}
