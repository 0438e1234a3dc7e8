use serde_json::{Value, json};

use crate::NOT_BT;
use crate::editor::Editor;
use crate::text::{all, slice, strings};

const MAIN: &str = "main.dstruct";

fn outline(symbols: &Value) -> String {
    let parts = all(symbols).map(|symbol| match &symbol["children"] {
        Value::Null => symbol["name"].as_str().unwrap().to_owned(),
        children => format!("{} [{}]", symbol["name"].as_str().unwrap(), outline(children)),
    });
    parts.collect::<Vec<_>>().join(", ")
}

#[test]
fn a_lens_opens_the_decomposition() {
    let mut editor = Editor::with_text(NOT_BT);
    let lenses = editor.on("codeLens", MAIN, json!({}));
    assert_eq!(strings(&lenses, "/command/title"), ["5 nodes in 2 modules, 1 prime"]);
    let report = editor.request("workspace/executeCommand", lenses[0]["command"].clone());
    assert_eq!(report["title"], "Decomposition of NotBt");
    assert!(report["text"].as_str().unwrap().contains("prime (complexity 2)"));
    assert_eq!(editor.expect("window/showMessage")["message"], report["text"]);

    editor.replace(MAIN, "}", "-}\nverify NotBt");
    assert_eq!(
        strings(&editor.on("codeLens", MAIN, json!({})), "/command/title"),
        ["not analysed while there are errors", "not checked while there are errors"]
    );
}

#[test]
fn the_outline_shows_the_decomposition() {
    let text = format!(
        "enum e2 {{ x, y }}\n{NOT_BT}tree P = p ? q\ntree T = Retry {{ a -> b }} ? P\nverify T refines P"
    );
    let found = Editor::with_text(&text).on("documentSymbol", MAIN, json!({}));
    assert_eq!(
        outline(&found),
        "e2 [x, y], NotBt [fallback (?) [prime (complexity 2) [a, b, c, d], e]], P [fallback (?) [p, q]], \
         T [fallback (?) [Retry [sequence (->) [a, b]], P]], verify T refines P"
    );
    assert_eq!(slice(&text, &found[3]["children"][0]["children"][0]["range"]), "Retry { a -> b }");
}

#[test]
fn the_outline_keeps_brackets_whole_and_gives_each_rule_its_guard() {
    let text =
        "tree T = x ? (a ? b) -> (c ? d)\nrules R { when p => a -> b when q => c else => d }";
    let found = Editor::with_text(text).on("documentSymbol", MAIN, json!({}));
    assert_eq!(slice(text, &found[0]["children"][0]["children"][1]["range"]), "(a ? b) -> (c ? d)");
    let rules = &found[1]["children"][0]["children"];
    let details: Value = all(rules).map(|rule| rule["detail"].clone()).collect();
    assert_eq!(details, json!(["when p", "when q", null]));
    assert_eq!(rules[0]["children"][0]["detail"], Value::Null);
}

#[test]
fn a_selection_grows_through_the_modules_of_a_tree() {
    let text = "tree T = a ? b -> (c ? d) -> e\n";
    let mut editor = Editor::with_text(text);
    let positions = [editor.position(MAIN, "($c")];
    let found = editor.on("selectionRange", MAIN, json!({ "positions": positions }));
    let chain = std::iter::successors(Some(&found[0]), |one| one.get("parent"));
    assert_eq!(
        chain.map(|one| slice(text, &one["range"])).collect::<Vec<_>>(),
        ["c", "c ? d", "(c ? d)", "b -> (c ? d) -> e", "a ? b -> (c ? d) -> e", text.trim(), text]
    );
}

#[test]
fn the_smallest_module_holds_all_that_a_change_can_affect() {
    let mut editor =
        Editor::with_text(&format!("{NOT_BT}tree T = v -> w -> x -> Retry {{ y ? z, u }}"));
    let mut module = |parts: &[&str]| {
        let ranges: Value = parts.iter().map(|part| editor.range(MAIN, part)).collect();
        let report = editor.command("dstruct.smallestModule", MAIN, json!({ "ranges": ranges }));
        let text = editor.text(MAIN);
        let locations = report.get("locations").into_iter().flat_map(all);
        locations.map(|one| slice(&text, &one["range"])).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(module(&["b -f-> c"]), "a b c d");
    assert_eq!(module(&["c -f-> e"]), "a b c d e");
    assert_eq!(module(&["v", "x"]), "v w x");
    assert_eq!(module(&["y ? z"]), "y z");
    assert_eq!(module(&["z, u"]), "Retry");
    assert_eq!(module(&["b", "x"]), "");
}
