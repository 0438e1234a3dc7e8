//! BehaviorTree.CPP's XML, and the libraries that it brings.

use serde_json::{Value, json};

use crate::editor::{Editor, full_capabilities};
use crate::text::{self, all};

pub(crate) const DELIVER: &str = include_str!("../../../tests/editors/workspace/deliver.xml");
pub(crate) const XML: &str = "deliver.xml";

pub(crate) fn deliver() -> Editor {
    let mut editor = Editor::start(&[(XML, DELIVER)]);
    editor.open_from_disk(XML);
    editor
}

fn hover(editor: &mut Editor, marked: &str) -> String {
    editor.at("hover", XML, marked)["contents"]["value"].as_str().unwrap().into()
}

#[test]
fn a_misspelt_node_is_corrected_with_its_closing_tag() {
    let mut editor = deliver();
    editor.set_text(XML, &DELIVER.replace("RateController", "RateControler"));
    let found = editor.diagnostics(XML);
    let typo = all(&found).find(|one| one["code"] == "undeclared").unwrap();
    let params = json!({ "range": typo["range"], "context": { "diagnostics": [] } });
    let actions = editor.on("codeAction", XML, params);
    editor.apply(&actions[0]["edit"]);
    assert_eq!(editor.text(XML), DELIVER);
}

#[test]
fn hovers_tell_of_nodes_and_ports() {
    let mut editor = deliver();
    let node = hover(&mut editor, "<$Sequence");
    assert!(
        node.starts_with("```dstruct\ncontrol Sequence()\n```\n\nTicks its children"),
        "{node}"
    );
    let expected = "```dstruct\nin way: `nav_msgs::msg::Path`\n```\n\nWhere to drive.\n\nA required port of `Drive`.";
    assert_eq!(hover(&mut editor, "\" $way="), expected);
    assert_eq!(hover(&mut editor, "name=\"$way"), expected);
    assert!(hover(&mut editor, "<SubTree ID=\"$Drive").contains("Follows a path to its end."));
}

#[test]
fn a_library_opens_as_source_text() {
    let mut editor = deliver();
    let target = editor.at("definition", XML, "$backup_dist");
    assert!(target["uri"].as_str().unwrap().starts_with("dstruct-library:///nav2_"), "{target}");
    let library = editor.request("dstruct/library", json!({ "uri": target["uri"] }));
    assert_eq!(text::slice(library.as_str().unwrap(), &target["range"]), "backup_dist");
    let place =
        json!({ "textDocument": { "uri": target["uri"] }, "position": target["range"]["start"] });
    let shown = editor.request("textDocument/hover", place);
    assert!(shown["contents"]["value"].as_str().unwrap().contains("port of `BackUp`"), "{shown}");
}

#[test]
fn the_outline_has_the_elements() {
    let outline = deliver().on("documentSymbol", XML, json!({}));
    assert_eq!(text::strings(&outline, "/name"), ["Deliver", "Drive"]);
    let root = &outline[0]["children"][0];
    assert_eq!([&root["name"], &root["detail"]], ["RecoveryNode", "Delivery"]);
    assert_eq!(text::strings(&root["children"], "/name"), ["PipelineSequence", "Sequence"]);
}

#[test]
fn renaming_a_tree_takes_its_model_along() {
    let mut editor = deliver();
    let mut params = editor.place(XML, "<SubTree ID=\"$Drive");
    params["newName"] = "Go & stop".into();
    let edit = editor.request("textDocument/rename", params);
    editor.apply(&edit);
    assert_eq!(editor.text(XML), DELIVER.replace("\"Drive\"", "\"Go &amp; stop\""));
}

#[test]
fn layout_and_colours_are_left_to_the_editor() {
    let mut editor = deliver();
    let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
    for method in ["formatting", "foldingRange", "semanticTokens/full"] {
        assert_eq!(editor.on(method, XML, options.clone()), Value::Null, "{method}");
    }

    let mut capabilities = full_capabilities();
    for method in ["formatting", "rangeFormatting"] {
        capabilities["textDocument"][method] = json!({ "dynamicRegistration": true });
    }
    let mut editor = Editor::start_with(&[], json!({ "capabilities": capabilities }));
    assert_eq!(editor.offer["documentFormattingProvider"], Value::Null);
    let asked = editor.take(|message| message["method"] == "client/registerCapability");
    let first = &asked["params"]["registrations"][0];
    assert_eq!(first["method"], "textDocument/formatting");
    assert_eq!(first["registerOptions"]["documentSelector"][0]["language"], "dstruct");
}

#[test]
fn other_xml_is_left_alone_until_it_is_a_tree() {
    let mut editor = Editor::start(&[]);
    editor.open(XML, "<package><name>robot</package>");
    assert_eq!(editor.on("documentSymbol", XML, json!({})), Value::Null);
    editor.set_text(XML, DELIVER);
    let first = editor.take(|message| message["method"] == "textDocument/publishDiagnostics");
    assert_eq!(first["params"]["version"], 2);
}

#[test]
fn a_setting_turns_xml_off() {
    let mut editor = deliver();
    editor.replace(XML, "<Wait ", "<Wiat ");
    assert!(text::strings(&editor.diagnostics(XML), "/code").contains(&"undeclared"));
    editor.configure(json!({ "xml": { "enable": false } }));
    editor.await_codes(XML, &[]);
    assert_eq!(editor.at("hover", XML, "<$Sequence"), Value::Null);
}
