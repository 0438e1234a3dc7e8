//! A declaration that no tree uses changes nothing about the trees.

use dstruct_check::Options;
use dstruct_db::Database;
use dstruct_report::describe::report;

const UNRELATED: [&str; 6] = [
    "action Unrelated(in x)",
    "action Unrelated(out x: int)",
    "@instant action Unrelated",
    "@lasting action Unrelated",
    "control Unrelated",
    "key unrelated",
];

/// The diagnostics, and each definition as `compile` and `analyze` give it.
fn results(text: &str) -> String {
    let (db, root) = Database::with_text(text);
    let found = dstruct_check::diagnostics(&db, root, &Options::default());
    let found = Vec::from_iter(found.iter().map(|it| (it.code, it.severity, &it.message)));
    let valid = root.definitions(&db).map(|member| member.valid(&db).unwrap());
    let described = Vec::from_iter(valid.map(|it| (it.compiled(&db), report(&db, it))));
    format!("{found:#?}\n{described:#?}")
}

#[test]
fn an_unused_declaration_changes_no_result() {
    let long = format!("tree T = A{}", " -> A".repeat(500));
    for trees in [
        r#"tree T = Go(to = "{place}") -> Go(to = "{other}") ? A"#,
        r#"tree T = Go(_skipIf = "(") -> A(_onSuccess = "n = 1")"#,
        r#"tree Visit(in place) = Go(to = "{place}") tree T = Visit(place = "a") -> (A -> A)"#,
        "tree T = Retry(times = 3) { A -> Go } ? Parallel { A, Go }",
        &long,
    ] {
        for library in ["", "use btcpp"] {
            let text = format!("{library} action A, Go(to) {trees}");
            let expected = results(&text);
            for unrelated in UNRELATED {
                assert!(results(&format!("{text} {unrelated}")) == expected, "{text} {unrelated}");
            }
        }
    }
}
