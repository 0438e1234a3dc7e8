use serde_json::json;

use crate::editor::{Editor, full_capabilities};
use crate::text::{all, slice, strings};
use crate::{NOT_BT, WORLD, robot};

const MAIN: &str = "main.dstruct";

#[test]
fn not_a_bt_marks_the_tangled_nodes_and_clears_when_the_arc_is_added() {
    let mut editor = Editor::with_text(NOT_BT);
    let found = editor.diagnostics(MAIN);
    assert_eq!(strings(&found, "/code"), ["not-a-bt"]);
    assert_eq!((slice(NOT_BT, &found[0]["range"]), &found[0]["severity"]), ("NotBt", &json!(3)));
    let related = all(&found[0]["relatedInformation"]);
    let mut marked: Vec<_> = related.map(|one| slice(NOT_BT, &one["location"]["range"])).collect();
    marked.sort_unstable();
    assert_eq!(marked, ["a", "b", "c", "d"]);
    assert_eq!(strings(&editor.hints(MAIN), "/label"), ["not a BT · cyclomatic 3 · essential 2"]);

    editor.replace(MAIN, "}", "  b -s-> d\n}");
    assert_eq!(editor.diagnostics(MAIN), json!([]));
    let hints = editor.hints(MAIN);
    assert_eq!(strings(&hints, "/label"), ["BT · cyclomatic 4 · essential 1"]);
    assert_eq!(hints[0]["position"], editor.position(MAIN, "NotBt {$"));
}

#[test]
fn a_hint_ends_the_first_line_of_its_definition() {
    for marked in [
        "tree T = a -> b$",
        "tree T = a // why $\r\ntree",
        "@require(bt)\ntree T =$\n  a\n  ? b\n",
        "rules R {$\n  else => a\n}",
        "tree T = a$ action b",
    ] {
        let mut editor = Editor::with_text(&marked.replace('$', ""));
        assert_eq!(editor.hints(MAIN)[0]["position"], editor.position(MAIN, marked), "{marked}");
    }
}

#[test]
fn a_hint_stays_while_its_definition_has_errors_and_says_that_it_is_stale() {
    const ONE: &str = "BT · cyclomatic 1 · essential 1";
    const STALE: &str = "BT · cyclomatic 1 · essential 1 (stale)";
    let mut editor = Editor::with_text("");
    for (text, expected) in [
        ("tree T = -", &[][..]),
        ("tree T = a\ntree U = T", &[ONE, ONE]),
        ("tree T = a -\ntree U = T", &[STALE, STALE]),
        ("\ntree T = a -> (", &[STALE]),
        ("tree T = a -> b ? c", &["BT · cyclomatic 2 · essential 1"]),
        ("", &[]),
        ("tree T = -", &[]),
    ] {
        editor.set_text(MAIN, text);
        assert_eq!(strings(&editor.hints(MAIN), "/label"), expected, "{text}");
    }
}

#[test]
fn an_edit_to_an_import_reaches_its_importer() {
    let mut editor = robot();
    assert_eq!(editor.diagnostics("robot.dstruct"), json!([]));
    editor.open("world.dstruct", &WORLD.replace("action Dock", "action Duck"));
    let found = editor.await_codes("robot.dstruct", &["undeclared"]);
    assert!(strings(&found, "/message")[0].contains("help: did you mean `Duck`?"));
    editor.expect("workspace/inlayHint/refresh");

    editor.close("world.dstruct");
    editor.await_codes("robot.dstruct", &[]);
}

#[test]
fn an_error_behind_an_import_shows_on_the_import() {
    let files = [("near.dstruct", "import \"far.dstruct\""), ("far.dstruct", "\ntree Loop = Loop")];
    let mut editor = Editor::start(&files);
    editor.open(MAIN, "import \"near.dstruct\"\ntree T = a");
    let found = editor.diagnostics(MAIN);
    assert_eq!(strings(&found, "/code"), ["import"]);
    assert_eq!(found[0]["range"], editor.range(MAIN, "\"near.dstruct\""));
    assert!(strings(&found, "/message")[0].contains("`Loop` uses itself"));
    editor.open_from_disk("far.dstruct");
    assert!(strings(&editor.diagnostics("far.dstruct"), "/message")[0].contains("itself\nnote: "));
    assert_eq!(
        editor.describe(&found[0]["relatedInformation"][0]["location"]),
        "far.dstruct:2:Loop"
    );
}

#[test]
fn a_client_without_related_places_is_told_the_line_in_the_other_file() {
    let files = [("far.dstruct", "\ntree Loop = Loop")];
    let mut editor = Editor::start_with(&files, json!({ "capabilities": {} }));
    editor.open(MAIN, "import \"far.dstruct\"");
    let found = editor.diagnostics(MAIN);
    assert!(strings(&found, "/message")[0].contains("\nsee line 2 of far.dstruct"), "{found}");
}

#[test]
fn closing_clears_and_reopening_publishes_again() {
    let mut editor = Editor::with_text(NOT_BT);
    editor.await_codes(MAIN, &["not-a-bt"]);
    editor.close(MAIN);
    editor.open(MAIN, NOT_BT);
    assert_eq!(editor.expect("textDocument/publishDiagnostics")["diagnostics"], json!([]));
    assert_eq!(strings(&editor.diagnostics(MAIN), "/code"), ["not-a-bt"]);
}

#[test]
fn unreachable_nodes_are_faded() {
    let mut editor = Editor::with_text("condition c\naction A\ntree T = c -> !c -> A");
    assert_eq!(editor.await_codes(MAIN, &["unreachable"])[0]["tags"], json!([1]));
}

#[test]
fn settings_change_the_level_and_switch_hints_and_lenses_off() {
    let options = json!({ "notABt": { "level": "warning" } });
    let params = json!({ "capabilities": full_capabilities(), "initializationOptions": options });
    let mut editor = Editor::start_with(&[], params);
    editor.open(MAIN, NOT_BT);
    assert_eq!(editor.diagnostics(MAIN)[0]["severity"], 2);
    assert_eq!(all(&editor.on("codeLens", MAIN, json!({}))).count(), 1);

    for (level, severity) in [("error", 1), ("info", 3), ("hint", 4)] {
        editor.configure(json!({ "notABt": { "level": level } }));
        assert_eq!(editor.diagnostics(MAIN)[0]["severity"], severity);
    }
    editor.configure(json!({ "notABt.level": "off", "inlayHints": { "enable": false }, "codeLens": { "enable": false } }));
    assert_eq!(editor.diagnostics(MAIN), json!([]));
    assert_eq!(editor.hints(MAIN), json!([]));
    assert_eq!(editor.on("codeLens", MAIN, json!({})), json!([]));
    editor.expect("workspace/codeLens/refresh");
}

#[test]
fn a_wrong_setting_is_named_and_the_others_apply() {
    let mut editor = Editor::with_text(NOT_BT);
    editor.configure(json!({ "notABt": { "level": "loud" }, "inlayHints": { "enable": false } }));
    assert_eq!(
        editor.expect("window/showMessage")["message"],
        "The setting dstruct.notABt.level must be off, hint, info, warning or error, not \"loud\"."
    );
    assert_eq!(editor.hints(MAIN), json!([]));
}

#[test]
fn a_client_that_can_be_asked_for_settings_is() {
    let capabilities = json!({ "workspace": { "configuration": true } });
    let mut editor = Editor::start_with(&[], json!({ "capabilities": capabilities }));
    editor.configuration = json!({ "notABt": { "level": "off" } });
    editor.open(MAIN, NOT_BT);
    editor.await_codes(MAIN, &[]);

    editor.configuration = json!({ "notABt": { "level": "error" } });
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    assert_eq!(editor.await_codes(MAIN, &["not-a-bt"])[0]["severity"], 1);
}
