//! Runs the cases in `tests/diagnostics/*.cases`: source text with its diagnostics written in.
//!
//! ```text
//! === a title starts a case, and the file main.dstruct
//! import "lib.dstruct"
//! tree T = Lnad
//! //~ warning[undeclared] 10«Lnad» `Lnad` is not declared
//! //~   fix: Change to `Land`
//! //~     2| tree T = Land
//!
//! --- lib.dstruct
//! action Land
//! ```
//!
//! The first file of a case is the one checked, so `--- tree.xml` right under the title checks XML,
//! where an expectation is `<!--~ … -->`. Expectations follow the line that they are about, and
//! give the column and the marked text. Line numbers do not count them. Under a fix stand the lines
//! that it changes. In source, `⟦FF⟧` is a byte and `⟦3×ab⟧` is `ababab`.
//!
//! To add a case, write its source, run `UPDATE_EXPECT=1 cargo test -p dstruct-check diagnostics`,
//! and read what that wrote.

#![expect(clippy::disallowed_methods, reason = "the cases are files")]

mod case;
mod expectation;

use std::path::{Path, PathBuf};
use std::{env, fs};

use case::Case;
use dstruct_check::{Code, Diagnostic, Options};
use dstruct_db::{Contents, Database, File, NoFiles};
use dstruct_report::verify::Limits;
use dstruct_syntax::apply_edits;

/// Only crates above this one give these, or read the C++ for them.
const GIVEN_ELSEWHERE: [Code; 5] =
    [Code::StaleModel, Code::CannotExport, Code::Unfolded, Code::NotKept, Code::Converted];

fn fixtures() -> Vec<(PathBuf, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "cases"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

fn open(case: &Case, line_ending: &str) -> (Database, Vec<File>) {
    let mut db = Database::new(NoFiles);
    let files = (case.files.iter())
        .map(|file| db.open(Path::new(file.name), Contents::decode(file.bytes(line_ending))))
        .collect();
    (db, files)
}

/// What an editor shows: those of `check`, the marks on imports, and those of `verify`.
fn diagnostics(db: &Database, root: File) -> Vec<Diagnostic> {
    let mut found = dstruct_check::diagnostics(db, root, &Options::default());
    found.extend(dstruct_check::imports_with_errors(db, root, &found));
    for check in dstruct_report::verify::checks(db, root) {
        let Some(problem) = &check.problem else { continue };
        found.extend(check.diagnostic(db, &problem.decide(Limits::default(), &|| false, &|_| {})));
    }
    found
}

/// The case as it should be written.
fn annotated(case: &Case, line_ending: &str) -> String {
    let (db, files) = open(case, line_ending);
    let found = diagnostics(&db, files[0]);
    assert!(found.iter().all(|it| files.contains(&it.location.file)), "{}: {found:?}", case.title);
    case.write(|index| {
        let own = found.iter().filter(|it| it.location.file == files[index]);
        own.map(|it| expectation::lines(&db, it)).collect()
    })
}

#[test]
fn each_case_gives_what_it_says_with_either_line_ending() {
    let mut wrong = String::new();
    for (path, text) in fixtures() {
        let cases = case::read(&text);
        let actual: Vec<String> = cases.iter().map(|case| annotated(case, "\n")).collect();
        if env::var_os("UPDATE_EXPECT").is_some() {
            // The other tests are reading the file, so it is replaced in one step.
            let new = path.with_extension("new");
            fs::write(&new, actual.join("\n")).and_then(|()| fs::rename(&new, &path)).unwrap();
            continue;
        }
        for (case, with_lf) in cases.iter().zip(actual) {
            let mut both = [("LF", with_lf), ("CRLF", annotated(case, "\r\n"))].into_iter();
            if let Some((ending, actual)) = both.find(|it| it.1.trim_end() != case.text.trim_end())
            {
                let (path, expected) = (path.display(), case.text.trim_end());
                wrong += &format!("\n{path} has\n{expected}\n\nbut with {ending} it is\n{actual}");
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong}\nIf that is right, run again with UPDATE_EXPECT=1.");
}

#[test]
fn every_fix_removes_its_diagnostic_and_adds_no_error() {
    let errors = |found: &[Diagnostic]| found.iter().filter(|it| it.is_error()).count();
    for (_, text) in fixtures() {
        for case in case::read(&text) {
            let (mut db, files) = open(&case, "\n");
            let before = diagnostics(&db, files[0]);
            for mended in &before {
                let file = mended.location.file;
                let original = file.text(&db).to_owned();
                let like_it = |found: &[Diagnostic]| {
                    found.iter().filter(|it| it.message == mended.message).count()
                };
                for fix in &mended.fixes {
                    db.set_contents(file, Contents::text(&apply_edits(&original, &fix.edits)));
                    let after = diagnostics(&db, files[0]);
                    assert!(
                        like_it(&after) < like_it(&before)
                            && errors(&after) + usize::from(mended.is_error()) <= errors(&before),
                        "in \"{}\", \"{}\" leaves {after:#?}",
                        case.title,
                        fix.title
                    );
                    db.set_contents(file, Contents::text(&original));
                }
            }
        }
    }
}

#[test]
fn every_code_has_a_case() {
    let all: String = fixtures().into_iter().map(|(_, text)| text).collect();
    let ours = Code::ALL.iter().filter(|code| !GIVEN_ELSEWHERE.contains(code));
    let missing: Vec<_> = ours.filter(|code| !all.contains(&format!("[{code}] "))).collect();
    assert!(missing.is_empty(), "no case in tests/diagnostics gives {missing:?}");
}

#[test]
fn the_sound_definitions_of_a_broken_file_are_analysed_but_not_compiled() {
    let (db, file) = Database::with_text("tree A = a -> \n tree Fine = x \n tree User = A -> Fine");
    let names: Vec<_> = file.program(&db).definitions.into_iter().map(|it| it.name).collect();
    assert_eq!(names, ["Fine"]);
    assert_eq!(dstruct_check::compile(&db, file, &Options::default()).program, None);
}
