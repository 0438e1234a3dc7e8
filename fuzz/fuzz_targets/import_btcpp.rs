//! XML is checked where it lies, and imports as a file whose export is well formed and imports
//! again.

#![no_main]

use std::collections::BTreeSet;
use std::path::Path;

use dstruct_db::{Contents, Database, NoFiles};
use dstruct_fuzz::import;
use dstruct_import::Options;
use dstruct_model::Program;
use dstruct_syntax::apply_edits;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A form feed starts the next file, so that there is something to include.
    let names = ["a.xml", "b.xml", "parts/charging.xml"];
    let files: Vec<_> = names.into_iter().zip(bytes.split(|&byte| byte == 0x0C)).collect();
    check_in_place(&files);
    let options = Options { assume_reactive: bytes.len() % 2 == 0, ..Options::default() };
    let Some(text) = import(&files, &options) else { return };

    let (db, file) = Database::with_text(&text);
    if dstruct_check::compile(&db, file, &Default::default()).program.is_none() {
        return;
    }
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

/// Every token, diagnostic and fix must be at a real place, however damaged the text is.
fn check_in_place(files: &[(&str, &[u8])]) {
    let mut db = Database::new(NoFiles);
    let open =
        |&(name, bytes): &(&str, &[u8])| db.open(Path::new(name), Contents::decode(bytes.into()));
    let root = files.iter().map(open).collect::<Vec<_>>()[0];
    let syntax = root.syntax(&db);
    syntax.tokens().iter().for_each(|token| _ = &syntax.text()[token.range()]);
    for found in dstruct_check::compile(&db, root, &Default::default()).diagnostics {
        let text = found.location.file.text(&db);
        _ = &text[found.location.range];
        found.fixes.iter().for_each(|fix| _ = apply_edits(text, &fix.edits));
    }
}
