//! Any bytes give diagnostics at real places, or JSON that reads back as the same structures.

#![no_main]

use std::path::Path;

use dstruct_check::Options;
use dstruct_db::{Contents, Database, NoFiles};
use dstruct_formats::json;
use dstruct_model::Program;
use dstruct_syntax::apply_edits;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut db = Database::new(NoFiles);
    let file = db.open(Path::new("main.dstruct"), Contents::decode(bytes.to_vec()));
    let compiled = dstruct_check::compile(&db, file, &Options::default());
    for diagnostic in &compiled.diagnostics {
        let related = diagnostic.related.iter().map(|related| related.location);
        for location in related.chain([diagnostic.location]) {
            let text = location.file.text(&db);
            assert!(text.get(location.range.start..location.range.end).is_some(), "{diagnostic:?}");
        }
        for fix in &diagnostic.fixes {
            let text = diagnostic.location.file.text(&db);
            assert_ne!(apply_edits(text, &fix.edits), text, "{diagnostic:?}");
        }
    }
    let Some(program) = compiled.program else { return };
    let mut written = Vec::new();
    json::write(&program, &mut written).unwrap();
    let read = json::read(std::str::from_utf8(&written).unwrap()).unwrap();
    // `whole` is not read, and a call that is read finds its type in the world.
    let stored = |program: Program| {
        let definitions = program.definitions.into_iter();
        Vec::from_iter(definitions.map(|it| (it.name, it.structure.digest(), it.ports)))
    };
    assert_eq!(stored(read), stored(program));
});
