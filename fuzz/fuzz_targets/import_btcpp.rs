//! XML imports as a sound file, whose export is well formed and imports again.

#![no_main]

use std::collections::BTreeSet;

use dstruct_core::Database;
use dstruct_fuzz::import;
use dstruct_import::Options;
use dstruct_model::Program;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A form feed starts the next file, so that there is something to include.
    let names = ["a.xml", "b.xml", "parts/charging.xml"];
    let files: Vec<_> = names.into_iter().zip(bytes.split(|&byte| byte == 0x0C)).collect();
    let options = Options { assume_reactive: bytes.len() % 2 == 0, ..Options::default() };
    let Some(text) = import(&files, &options) else { return };

    let (db, file) = Database::with_text(&text);
    let mut definitions = file.own_members(&db).to_vec();
    definitions.retain(|member| member.is_definition(&db));
    let export = dstruct_formats::btcpp::export(&db, file, &definitions);
    let Some(xml) = export.xml.filter(|xml| xml.contains("<BehaviorTree")) else { return };
    roxmltree::Document::parse(&xml).unwrap();
    let again = import(&[("a.xml", xml.as_bytes())], &Options::default()).expect(&xml);
    let (new_db, new_file) = Database::with_text(&again);
    let names =
        |program: Program| BTreeSet::from_iter(program.definitions.into_iter().map(|it| it.name));
    assert_eq!(names(file.program(&db)), names(new_file.program(&new_db)), "{xml}");
});
