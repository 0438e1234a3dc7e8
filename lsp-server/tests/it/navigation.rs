use serde_json::{Value, json};

use crate::editor::Editor;
use crate::text::{all, slice, strings};
use crate::{WORLD, robot};

const MAIN: &str = "main.dstruct";

fn definition(editor: &mut Editor, name: &str, marked: &str) -> String {
    let location = editor.at("definition", name, marked);
    editor.describe(&location)
}

pub(crate) fn references(editor: &mut Editor, name: &str, marked: &str) -> Vec<String> {
    let params = json!({ "position": editor.position(name, marked), "context": { "includeDeclaration": true } });
    all(&editor.on("references", name, params)).map(|one| editor.describe(one)).collect()
}

#[test]
fn definitions_are_found_across_files() {
    let mut editor = robot();
    assert_eq!(definition(&mut editor, "robot.dstruct", "Travel$"), "world.dstruct:12:Travel");
    assert_eq!(definition(&mut editor, "robot.dstruct", "$low"), "world.dstruct:1:low");
    assert_eq!(definition(&mut editor, "robot.dstruct", "wor$ld"), "world.dstruct:1:");
    assert_eq!(definition(&mut editor, "world.dstruct", "goal ="), "world.dstruct:10:goal");
    assert_eq!(editor.at("definition", "robot.dstruct", "tr$ee"), Value::Null);
}

#[test]
fn a_node_hides_the_action_of_its_name() {
    let text = "action a, b\nstructure S {\n  node a = b\n  a -s-> b\n}\ntree T = a";
    let mut editor = Editor::with_text(text);
    assert_eq!(definition(&mut editor, MAIN, "a -s"), "main.dstruct:3:a");
    assert_eq!(references(&mut editor, MAIN, "a -s"), ["main.dstruct:3:a", "main.dstruct:4:a"]);
    assert_eq!(references(&mut editor, MAIN, "T = $a"), ["main.dstruct:1:a", "main.dstruct:6:a"]);
}

#[test]
fn references_reach_unopened_importers_but_not_other_namespaces() {
    let mut editor = Editor::start(&[
        ("world.dstruct", WORLD),
        ("deep/user.dstruct", "import \"../world.dstruct\"\ntree U = Wait"),
        ("stranger.dstruct", "action Wait\ntree S = Wait"),
    ]);
    editor.open_from_disk("world.dstruct");
    assert_eq!(
        references(&mut editor, "world.dstruct", "Wait"),
        ["deep/user.dstruct:2:Wait", "world.dstruct:10:Wait", "world.dstruct:12:Wait"]
    );
    let params = json!({ "position": editor.position("world.dstruct", "Wait"), "context": { "includeDeclaration": false } });
    assert_eq!(all(&editor.on("references", "world.dstruct", params)).count(), 2);
}

#[test]
fn references_follow_a_name_that_the_importer_declares() {
    let mut editor = Editor::start(&[("part.dstruct", "tree Part = Go")]);
    editor.open(MAIN, "import \"part.dstruct\"\naction Go");
    assert_eq!(
        references(&mut editor, "part.dstruct", "Go"),
        ["main.dstruct:2:Go", "part.dstruct:1:Go"]
    );
}

#[test]
fn highlights_tell_the_declaration_from_its_uses() {
    let mut editor = robot();
    let found = editor.at("documentHighlight", "world.dstruct", "when $docked");
    let kinds: Vec<_> =
        all(&found).map(|one| (slice(WORLD, &one["range"]), one["kind"].as_u64())).collect();
    assert_eq!(kinds, [("docked", Some(3)), ("docked", Some(2)), ("docked", Some(2))]);
}

#[test]
fn workspace_symbols_match_loosely_and_rank_prefixes_first() {
    let mut editor = robot();
    let found = editor.request("workspace/symbol", json!({ "query": "ock" }));
    assert_eq!(strings(&found, "/name"), ["Dock", "docked", "blocked"]);
    let found = editor.request("workspace/symbol", json!({ "query": "trvl" }));
    assert_eq!(editor.describe(&found[0]["location"]), "world.dstruct:12:Travel");
}

#[test]
fn the_call_hierarchy_goes_both_ways() {
    let mut editor = robot();
    editor.replace("robot.dstruct", "? Travel", "? Travel -> Travel");
    let travel = editor.at("prepareCallHierarchy", "robot.dstruct", "Travel")[0].take();
    assert_eq!((&travel["name"], editor.name(&travel["uri"])), (&json!("Travel"), "world.dstruct"));

    let users = editor.request("callHierarchy/incomingCalls", json!({ "item": travel }));
    assert_eq!(strings(&users, "/from/name"), ["Robot"]);
    assert_eq!(users[0]["fromRanges"][0], editor.range("robot.dstruct", "Travel"));
    let used = editor.request("callHierarchy/outgoingCalls", json!({ "item": users[0]["from"] }));
    assert_eq!(used, json!([{ "to": travel, "fromRanges": users[0]["fromRanges"] }]));
    assert_eq!(all(&used[0]["fromRanges"]).count(), 2);
    assert_eq!(editor.at("prepareCallHierarchy", "robot.dstruct", "Dock"), Value::Null);
}

#[test]
fn imports_that_exist_are_links() {
    let mut editor = robot();
    editor.replace("robot.dstruct", "\n", "\nimport \"missing.dstruct\"\n");
    let range = editor.range("robot.dstruct", "\"world.dstruct\"");
    let expected = json!([{ "range": range, "target": editor.uri("world.dstruct") }]);
    assert_eq!(editor.on("documentLink", "robot.dstruct", json!({})), expected);
}

#[test]
fn imports_comments_items_and_brackets_fold() {
    let text = "import \"a\"\nimport \"b\"\n// one\n// two\ntree T =\n  Retry {\n    a\n  }\n  ? b\nrules R {\n  else => a\n}";
    let found = Editor::with_text(text).on("foldingRange", MAIN, json!({}));
    let expected = json!([
        { "startLine": 0, "endLine": 1, "kind": "imports" },
        { "startLine": 2, "endLine": 3, "kind": "comment" },
        { "startLine": 4, "endLine": 8 },
        { "startLine": 5, "endLine": 6 },
        { "startLine": 9, "endLine": 10 },
    ]);
    assert_eq!(found, expected);
}
