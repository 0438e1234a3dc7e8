//! Chosen cases. `cli/tests/engine` replays the engine's answers to random ones.

use super::*;

#[test]
fn an_error_points_at_its_cause() {
    for (text, found, message) in [
        (" ", "", "the script is empty"),
        ("a +", "", "expected a value, but the script ends"),
        ("(a; b)", ";", "expected `)`, found `;`"),
        ("x := 5.", "5.", "`5.` is not a number"),
        ("x := 3rd", "3rd", "`3rd` is not a number"),
        ("x := 'é", "'", "this string has no closing `'`"),
        ("é := 1", "é", "a script cannot contain `é`"),
        ("{x} > 1", "{", "a script names its keys without braces"),
    ] {
        let error = Script::parse(text).unwrap_err();
        assert_eq!((&text[error.range], &*error.message, error.is_limit), (found, message, false));
    }
}

#[test]
fn names_have_places_and_roles() {
    let script = Script::parse("@n := -2; m += n").unwrap();
    let keys = script.keys();
    let keys = keys.iter().map(|key| {
        let operator = key.assignment.map(|it| (it.operator, it.operator_range.clone()));
        (key.name.as_str(), key.range.clone(), operator)
    });
    let expected = [
        ("@n", 0..2, Some((Assign::Create, 3..5))),
        ("m", 10..11, Some((Assign::Update(Arithmetic::Add), 12..14))),
        ("n", 15..16, None),
    ];
    assert_eq!(Vec::from_iter(keys), expected);
}

#[test]
fn only_size_and_nesting_are_limited() {
    assert!(Script::parse(&format!("0{}", "+1".repeat(30_000))).is_ok());
    for piece in ["(", "-", "x:=", "1?", "1?1:", "        "] {
        assert!(Script::parse(&piece.repeat(10_000)).unwrap_err().is_limit, "{piece}");
    }
}
