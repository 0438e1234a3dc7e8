//! The `unreachable` warning.

use dstruct_core::{Code, Database, Options};

/// Each warning's message, and those of its related places.
fn warnings(text: &str) -> Vec<String> {
    let (db, file) = Database::with_text(&format!("condition a, b  action W, X1, Y, Z\n{text}"));
    let found = file.diagnostics(&db, &Options::default()).into_iter();
    let warnings = found.filter(|found| found.code == Code::Unreachable).map(|found| {
        let related = found.related.iter().map(|related| {
            let range = related.location.range;
            format!("; {}: {}", &file.text(&db)[range.start..range.end], related.message)
        });
        format!("{}{}", found.message, related.collect::<String>())
    });
    warnings.collect()
}

#[test]
fn one_warning_covers_all_that_is_lost_together() {
    assert_eq!(
        warnings("tree T = a -> (a ? (Y -> Z)) -> (!a -> W)"),
        [
            "no state reaches `Y` in `T`; a: `a` never returns f here; Z: not reached either",
            "no state reaches `W` in `T`; a: `!a` never returns s here",
        ]
    );
}

#[test]
fn enums_models_and_host_children_count() {
    for text in [
        "enum side { left, right }  tree T = left ? right ? Y",
        "action Go { returns s when a }  tree T = Go ? Y",
        "condition both = a & b  tree T = both -> (b ? Y)",
        "tree T = a *m Y",
        "tree T = Retry { a ? !a ? Y }",
        "action Go {}  rules T { when a => Go  when a & b => Go  when !a => Go  else => Y }",
    ] {
        let found = warnings(text);
        assert!(found.len() == 1 && found[0].starts_with("no state reaches `Y`"), "{found:?}");
    }
}

#[test]
fn nothing_is_concluded_from_what_is_unknown() {
    for text in [
        "tree T = W *m Y *other Z",
        "tree T = W(x = 1) -> (W(x = 2) ? Y)",
        "always a  tree T = a ? Y",
        "condition broken = a &  tree T = broken -> Y",
        "@allow(unreachable) tree T = a ? !a ? Y",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn a_copy_is_blamed_only_for_what_its_place_causes() {
    let found = warnings("tree Inner = a ? !a ? Y  tree Outer = W -> Inner");
    assert!(found.len() == 1 && found[0].contains("in `Inner`"), "{found:?}");
    assert_eq!(
        warnings("tree Inner = a ? Y ? Z  tree Outer = a -> Inner"),
        ["no state reaches `Y` and `Z` where `Outer` uses `Inner`"]
    );
    assert_eq!(
        warnings("tree Inner = Y ? Z  tree Outer = b ? !b ? Inner"),
        ["no state reaches `Inner` in `Outer`; b: `!b` never returns f here"]
    );
}

#[test]
fn a_file_of_many_definitions_still_has_the_budget_for_each() {
    let definition = |index| format!("tree T{index} = (a ? W) -> [a | b] -> ([a | b] ? Y)\n");
    assert_eq!(warnings(&(0..5_000).map(definition).collect::<String>()).len(), 5_000);
}
