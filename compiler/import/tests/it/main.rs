mod btcpp;
mod children;
mod dot;
mod encodings;
mod export;
mod json;
mod round_trip;

use std::path::Path;

use dstruct_check::Severity;
use dstruct_db::Database;
use dstruct_import::{Format, Imported, Options, Problem, import};
use dstruct_model::Program;
use dstruct_syntax::LineIndex;

type Outcome = Result<Imported, Box<Problem>>;

fn fixture(name: &str) -> Imported {
    let read = |name| std::fs::read(Path::new("tests/fixtures").join(name)).unwrap();
    let included = "parts/charging.xml";
    checked(import_files(&[(name, &read(name)), (included, &read(included))], &Options::default()))
}

/// Imports the first of `files`.
fn import_files(files: &[(&str, &[u8])], options: &Options) -> Outcome {
    import(Path::new(files[0].0), files[0].1.into(), options, &files)
}

fn import_text(text: &str, options: &Options) -> Outcome {
    import_files(&[("input", text.as_bytes())], options)
}

/// The import, which must compile. Only XML brings its own warnings along.
fn checked(outcome: Outcome) -> Imported {
    let imported = outcome.unwrap_or_else(|problem| panic!("{}", line(&problem)));
    let (db, file) = Database::with_text(&imported.text);
    let mut found = dstruct_check::diagnostics(&db, file, &Default::default());
    let allowed = if imported.format == Format::Btcpp { Severity::Warning } else { Severity::Info };
    found.retain(|diagnostic| diagnostic.severity > allowed);
    assert_eq!(found, [], "in\n{}", imported.text);
    imported
}

fn compile(text: &str) -> Program {
    let (db, file) = Database::with_text(text);
    let compiled = dstruct_check::compile(
        &db,
        file,
        &dstruct_check::Options { skip_info: true, ..Default::default() },
    );
    compiled.program.unwrap_or_else(|| panic!("{:?} in\n{text}", compiled.diagnostics))
}

fn line(problem: &Problem) -> String {
    let text = &problem.place.source.text;
    let (line, column) = LineIndex::new(text).position(text, problem.place.range.start);
    format!("{line}:{column}: {}: {}", problem.code, problem.message)
}

fn notes(imported: &Imported) -> String {
    imported.notes.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn refusal(text: &str) -> String {
    line(&import_text(text, &Options::default()).expect_err("it should be refused"))
}
