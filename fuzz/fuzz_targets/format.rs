//! Formatting is idempotent, and keeps the program and every comment.

#![no_main]

use dstruct_db::Database;
use dstruct_syntax::{SourceFile, format};
use libfuzzer_sys::Corpus;

fn comments(file: &SourceFile) -> Vec<Vec<&str>> {
    let comments = file.comments().iter().map(|comment| &file.text()[comment.range]);
    comments.map(|comment| comment.split_whitespace().collect()).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| -> Corpus {
    let (db, file) = Database::with_text(text);
    let Some(formatted) = format(file.syntax(&db)) else {
        assert!(!file.syntax(&db).errors().is_empty());
        // Otherwise the parser's recovery would take all of the fuzzer's attention.
        return Corpus::Reject;
    };
    let (new_db, new_file) = Database::with_text(&formatted);
    assert_eq!(format(new_file.syntax(&new_db)).as_ref(), Some(&formatted));
    assert_eq!(comments(file.syntax(&db)), comments(new_file.syntax(&new_db)));
    assert_eq!(file.program(&db), new_file.program(&new_db));
    Corpus::Keep
});
