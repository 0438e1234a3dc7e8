//! The trees in `tests/mistakes`, each with a mistake that people have reported.

#![expect(clippy::disallowed_methods, reason = "the trees are files")]

use std::fs;
use std::path::Path;

use dstruct_check::{Code, Options, Severity};
use dstruct_db::Database;

#[test]
fn each_mistake_gets_its_code() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/mistakes");
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let mut checked = 0;
    for row in table.lines().skip(1) {
        let [name, expected, ..] = Vec::from_iter(row.split('\t'))[..] else { panic!("{row}") };
        let (db, root) =
            Database::with_files(&[(name, &fs::read_to_string(folder.join(name)).unwrap())]);
        let found = dstruct_check::diagnostics(&db, root, &Options::default());
        match Code::from_name(expected) {
            None if expected == "none" => {
                assert!(found.iter().all(|it| it.severity == Severity::Info), "{name}: {found:#?}");
            }
            Some(code) => assert!(found.iter().any(|it| it.code == code), "{name}: {found:#?}"),
            None => panic!("{name}: there is no code `{expected}`"),
        }
        checked += 1;
    }
    assert_eq!(checked, 21);
}
