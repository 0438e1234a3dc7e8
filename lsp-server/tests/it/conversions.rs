//! The commands that import, export and compare.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::json;

use crate::editor::Editor;
use crate::text::strings;
use crate::xml::{XML, deliver};

#[test]
fn unsaved_xml_is_imported_and_exported_again() {
    let mut editor = deliver();
    editor.replace(XML, "Unstick", "Unsaved");
    let imported = editor.command("dstruct.import", XML, json!({}));
    assert_eq!([&imported["title"], &imported["language"]], ["deliver.dstruct", "dstruct"]);
    editor.open("copy.dstruct", imported["text"].as_str().unwrap());
    let exported = editor.command("dstruct.export", "copy.dstruct", json!({}));
    assert_eq!([&exported["title"], &exported["language"]], ["copy.xml", "xml"]);
    assert!(exported["text"].as_str().unwrap().contains(r#"<Sequence name="Unsaved">"#));
}

#[test]
fn a_graph_is_imported_from_the_disk() {
    let mut editor = Editor::start(&[("g.dot", "digraph G { a -> b [label=s] }")]);
    let imported = editor.command("dstruct.import", "g.dot", json!({}));
    assert!(imported["text"].as_str().unwrap().contains(" G "), "{imported}");
}

#[test]
fn what_cannot_be_converted_is_refused_with_its_place() {
    let mut editor = Editor::start(&[("bad.xml", "<root>\n<BehaviorTree></root>")]);
    editor.open("main.dstruct", "\ntree T = T\n");
    for (command, file, reason) in [
        ("dstruct.import", "bad.xml", "line 2 of bad.xml: "),
        ("dstruct.import", "gone.xml", "cannot read "),
        ("dstruct.import", "main.dstruct", "this is source text already"),
        ("dstruct.export", "main.dstruct", "line 2 of main.dstruct: "),
    ] {
        let params = json!({ "command": command, "arguments": [{ "uri": editor.uri(file) }] });
        let refusal = editor.refusal("workspace/executeCommand", params);
        assert!(refusal["message"].as_str().unwrap().starts_with(reason), "{refusal}");
    }
}

#[test]
fn the_server_offers_each_command_that_the_editors_send() {
    let editor = deliver();
    let offered = strings(&editor.offer["executeCommandProvider"]["commands"], "");
    let plugin = include_str!("../../../editors/neovim/lua/dstruct/command.lua");
    let sent: Vec<_> =
        plugin.split("ask(\"").skip(1).filter_map(|it| it.split('"').next()).collect();
    assert_eq!(BTreeSet::from_iter(sent), BTreeSet::from_iter(offered));
}

#[test]
fn a_comparison_needs_a_commit_and_a_file_without_errors() {
    let mut editor = deliver();
    editor.save(".git", "no repository");
    editor.open("main.dstruct", "\ntree T = T\n");
    for (file, reason) in [(XML, "cannot find the last commit of "), ("main.dstruct", "line 2 of ")]
    {
        let argument =
            json!({ "uri": editor.uri(file), "position": { "line": 0, "character": 0 } });
        let params = json!({ "command": "dstruct.compare", "arguments": [argument] });
        let refusal = editor.refusal("workspace/executeCommand", params);
        assert!(refusal["message"].as_str().unwrap().starts_with(reason), "{refusal}");
    }
}

#[test]
fn a_subtree_that_the_commit_lacks_is_not_compared_with_itself() {
    let main = "import \"part.dstruct\"\ntree T = Part -> b\n";
    let mut editor = Editor::start(&[("main.dstruct", main), ("part.dstruct", "tree Part = a")]);
    let folder = editor.path("");
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]);
        // A hook that runs the tests has these set for the repository around them.
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
        assert!(
            git.args(arguments.split(' ')).current_dir(&folder).output().unwrap().status.success()
        );
    };
    ["init", "add main.dstruct", "commit --no-gpg-sign --message=first"].into_iter().for_each(git);
    editor.open_from_disk("main.dstruct");
    let argument = json!({ "uri": editor.uri("main.dstruct"), "name": "T", "quiet": true });
    let params = json!({ "command": "dstruct.compare", "arguments": [argument] });
    let refusal = editor.refusal("workspace/executeCommand", params.clone());
    assert!(refusal["message"].as_str().unwrap().contains("part.dstruct, which is not in commit"));

    ["add part.dstruct", "commit --no-gpg-sign --message=second"].into_iter().for_each(git);
    let report = editor.request("workspace/executeCommand", params);
    assert!(report["summary"].as_str().unwrap().ends_with("behaves alike"), "{report}");
}

#[test]
fn an_import_reads_an_included_document_from_its_buffer() {
    let part = r#"<root BTCPP_format="4"><BehaviorTree ID="I"><Saved/></BehaviorTree></root>"#;
    let main = r#"<root BTCPP_format="4"><include path="part.xml"/></root>"#;
    let mut editor = Editor::start(&[("main.xml", main), ("part.xml", part)]);
    editor.open("part.xml", &part.replace("Saved", "Unsaved"));
    let imported = editor.command("dstruct.import", "main.xml", json!({}));
    assert!(imported["text"].as_str().unwrap().contains("tree I = Unsaved"), "{imported}");
}
