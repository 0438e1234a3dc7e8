//! JSON imports as a sound file, and the JSON of any source text always imports.

#![no_main]

use dstruct_check::Options;
use dstruct_db::Database;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The importer itself compares its result with the graph, and refuses if they differ.
    let import = |json: &[u8]| dstruct_fuzz::import(&[("a.json", json)], &Default::default());
    import(bytes);
    let Ok(text) = str::from_utf8(bytes) else { return };
    let (db, file) = Database::with_text(text);
    let quiet = Options { skip_info: true, ..Options::default() };
    let Some(program) = dstruct_check::compile(&db, file, &quiet).program else { return };
    let mut json = Vec::new();
    dstruct_formats::json::write(&program, &mut json).unwrap();
    assert!(import(&json).is_some());
});
