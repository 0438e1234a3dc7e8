//! Runs `dstruct` in a temporary folder, or its checks on documents in memory.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use dstruct_check::{Options, Severity};
use dstruct_db::{Contents, Database, NoFiles};
use dstruct_model::Library;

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

/// A diagnostic without its places.
#[derive(Debug)]
pub(crate) struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) note: Option<String>,
}

/// The diagnostics of each XML document by itself. One call of `dstruct check` would let them share
/// subtrees, and would merge their equal findings.
pub(crate) fn check(documents: &[&str], library: &str) -> Vec<Vec<Diagnostic>> {
    let mut db = Database::new(NoFiles);
    db.read_xml_with(vec![Library::from_name(library).unwrap()], Vec::new());
    let open = |(index, text): (usize, &&str)| {
        db.open(Path::new(&format!("{index}.xml")), Contents::text(text))
    };
    let files = Vec::from_iter(documents.iter().enumerate().map(open));
    let of_file = |file| {
        let found = dstruct_check::diagnostics(&db, file, &Options::default()).into_iter();
        let plain = |it: dstruct_check::Diagnostic| Diagnostic {
            severity: it.severity,
            code: it.code.name(),
            message: it.message,
            note: it.note,
        };
        found.map(plain).collect()
    };
    files.into_iter().map(of_file).collect()
}
