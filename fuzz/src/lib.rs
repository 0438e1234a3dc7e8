//! What the importers' targets share.

use std::path::Path;

use dstruct_check::{Code, Severity};
use dstruct_db::Database;
use dstruct_import::{Options, Problem};

/// Imports the first of `files`. Its problems must be at real places, and its result must be a
/// formatted file without errors.
pub fn import(files: &[(&str, &[u8])], options: &Options) -> Option<String> {
    let (path, bytes) = files[0];
    let imported = match dstruct_import::import(Path::new(path), bytes.into(), options, &files) {
        Ok(imported) => imported,
        Err(problem) => {
            check_places(&problem);
            assert!(!problem.message.starts_with("the result cannot be"), "{problem:?}");
            return None;
        }
    };
    imported.notes.iter().for_each(check_places);
    let (db, file) = Database::with_text(&imported.text);
    assert_eq!(dstruct_syntax::format(file.syntax(&db)).as_ref(), Some(&imported.text));
    let quiet = dstruct_check::Options { skip_info: true, ..Default::default() };
    for found in dstruct_check::diagnostics(&db, file, &quiet) {
        // Subtrees can multiply past the limit, and a tree can have nodes that nothing reaches.
        let is_the_inputs = match found.code {
            Code::Limit | Code::Unreachable => true,
            Code::Syntax | Code::DuplicateName | Code::MisusedName => false,
            // An import keeps the mistakes in XML's nodes, ports and keys.
            _ if path.ends_with(".xml") => true,
            _ => found.severity == Severity::Warning && path.ends_with(".json"),
        };
        assert!(is_the_inputs, "{found:?} in\n{}", imported.text);
    }
    Some(imported.text)
}

fn check_places(problem: &Problem) {
    for place in problem.related.iter().map(|(place, _)| place).chain([&problem.place]) {
        assert!(place.source.text.get(place.range.start..place.range.end).is_some(), "{problem:?}");
    }
}
