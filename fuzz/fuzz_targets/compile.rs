//! Any bytes give diagnostics at real places, or JSON that reads back as the same structures.

#![no_main]

use std::path::Path;

use dstruct_core::{Contents, Database, NoFiles, Options};
use dstruct_formats::json;
use dstruct_model::{Definition, Program};
use dstruct_syntax::apply_edits;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut db = Database::new(NoFiles);
    let file = db.open(Path::new("main.dstruct"), Contents::decode(bytes.to_vec()));
    let compiled = file.compile(&db, &Options::default());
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
    let read = json::read(&to_json(&program)).unwrap();
    let digests = |program: &Program| {
        Vec::from_iter(program.definitions.iter().map(|it| it.structure.digest()))
    };
    assert_eq!(digests(&read), digests(&program));
    // The figures of whole trees are not read.
    let stored = program.definitions.into_iter();
    let stored = stored.map(|it| Definition { ports: it.ports, ..Definition::new(it.name, it.structure) });
    assert_eq!(to_json(&read), to_json(&Program { definitions: stored.collect(), ..program }));
});

fn to_json(program: &Program) -> String {
    let mut written = Vec::new();
    json::write(program, &mut written).unwrap();
    String::from_utf8(written).unwrap()
}
