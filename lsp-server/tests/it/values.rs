//! Constants, variables, enums as types, and children.

use serde_json::Value;

use crate::editor::Editor;
use crate::text::all;

const MAIN: &str = "main.dstruct";

const GUARD: &str = r#"const FULL = 2 * 3
enum alert { calm, wary }
enum side { left, right }
key health: 0..100
/// Rounds left.
var ammo: 0..FULL = FULL
var mood: alert = calm
var holding: bool = false
action Run(in speed: int, in how: alert)
action Shoot(in rounds: int) { on success ammo := ammo - rounds }
tree Limited(in most: int, var used: 0..FULL = 0) = [used < most] -> [used := used + 1]
tree Guard =
  [health < 30 & holding] -> [mood := wary] -> Run(speed = ammo, how = wary)
  ? Limited(most = FULL) -> Shoot(rounds = 1, _post = "ammo := 0") -> [ammo := FULL]
verify Guard satisfies G (ammo <= FULL & Limited.used >= 0 & mood != wary)
"#;

fn hover(marked: &str) -> String {
    let found = Editor::with_text(GUARD).at("hover", MAIN, marked);
    found["contents"]["value"].as_str().unwrap().into()
}

fn rename_params(editor: &Editor, marked: &str, name: &str) -> Value {
    let mut params = editor.place(MAIN, marked);
    params["newName"] = name.into();
    params
}

/// The labels that are offered where `typed` ends.
fn offered(typed: &str) -> Vec<String> {
    let mut editor = Editor::with_text(&format!("{GUARD}{typed} // here"));
    let found = editor.at("completion", MAIN, "$ // here");
    all(&found["items"]).map(|item| item["label"].as_str().unwrap().into()).collect()
}

#[test]
fn a_hover_has_the_type_with_its_constants_worked_out() {
    let ammo = hover("$ammo <= FULL");
    assert!(ammo.contains("var ammo: 0..6 = 6") && ammo.contains("Rounds left."), "{ammo}");
    let (writers, readers) = ammo.split_once("Read by:").unwrap();
    assert!(writers.contains("`Shoot`") && readers.contains("`Run`"), "{ammo}");
    for (marked, expected) in [
        ("most = $FULL", "const FULL = 6"),
        ("[$health <", "key health: 0..100"),
        ("& $holding", "var holding: bool = false"),
        ("[$mood :=", "Its values are calm and wary"),
        ("[$used <", "var used: 0..6 = 0"),
        ("Limited.$used", "var used: 0..6 = 0"),
        ("used < $most", "in most: int"),
        (":= $wary", "enum alert"),
        ("mood: $alert", "enum alert"),
    ] {
        assert!(hover(marked).contains(expected), "{marked}: {}", hover(marked));
    }
}

#[test]
fn a_name_leads_to_its_declaration() {
    let mut editor = Editor::with_text(GUARD);
    for (marked, line, name) in [
        ("0..$FULL = 0", 1, "FULL"),
        ("speed = $ammo", 6, "ammo"),
        ("Limited.$used", 11, "used"),
        ("- $rounds", 10, "rounds"),
        ("how = $wary", 2, "wary"),
    ] {
        let found = editor.at("definition", MAIN, marked);
        assert_eq!(editor.describe(&found), format!("{MAIN}:{line}:{name}"));
    }
}

#[test]
fn a_rename_reaches_expressions_arguments_scripts_and_claims() {
    for (marked, old) in [
        ("var $ammo", "ammo"),
        ("speed = $ammo", "ammo"),
        ("\"$ammo :=", "ammo"),
        ("0..$FULL = 0", "FULL"),
        ("& $holding", "holding"),
        ("[$health <", "health"),
        ("[$used <", "used"),
        ("used < $most", "most"),
        ("- $rounds", "rounds"),
        (":= $wary", "wary"),
        ("enum $alert", "alert"),
    ] {
        let mut editor = Editor::with_text(GUARD);
        let params = rename_params(&editor, marked, "fresh");
        let edit = editor.request("textDocument/rename", params);
        editor.apply(&edit);
        assert_eq!(editor.text(MAIN), GUARD.replace(old, "fresh"), "{marked}");
    }
}

#[test]
fn a_rename_that_a_formula_would_misread_is_refused() {
    for (marked, new) in [
        ("var $ammo", "FULL"),
        ("var $ammo", "calm"),
        ("const $FULL", "most"),
        ("const $FULL", "health"),
        ("[$used <", "FULL"),
        (":= $wary", "mood"),
    ] {
        let mut editor = Editor::with_text(GUARD);
        let params = rename_params(&editor, marked, new);
        let refusal = editor.refusal("textDocument/rename", params);
        assert!(refusal.to_string().contains("is already in use"), "{marked} to {new}: {refusal}");
    }
}

#[test]
fn completion_offers_the_values_of_the_type_that_fits() {
    for typed in ["tree T = [mood == ", "tree T = [mood := ", "tree T = Run(how = "] {
        assert_eq!(offered(typed), ["calm", "wary", "mood"], "{typed}");
    }
    assert_eq!(
        offered("tree T(in n: int) = [ammo * "),
        ["n", "FULL", "health", "ammo", "min", "max", "abs"]
    );
    assert_eq!(offered("action A { on "), ["success", "failure", "halt"]);
    assert_eq!(offered("action A { on halt "), ["ammo", "mood", "holding"]);
    assert_eq!(offered("var x: 0.."), ["FULL"]);
    assert!(offered("var x: ").contains(&"side".into()));
    assert!(offered("tree T = [").contains(&"holding".into()));
}
