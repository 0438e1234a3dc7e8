//! The diagnostics of files that are not open.

use serde_json::json;

use crate::editor::Editor;
use crate::xml::{DELIVER, XML};
use crate::{ROBOT, WORLD};

#[test]
fn a_file_that_is_not_open_follows_the_disk_and_the_setting() {
    let typo = DELIVER.replace("<Wait ", "<Wiat ");
    let mut editor = Editor::start(&[(XML, &typo), ("package.xml", "<package>")]);
    editor.await_codes(XML, &["undeclared"]);
    editor.save(XML, DELIVER);
    editor.report(&[XML]);
    editor.await_codes(XML, &[]);

    editor.save("loop.dstruct", "tree Loop = Loop\n");
    editor.report(&["loop.dstruct"]);
    editor.await_codes("loop.dstruct", &["recursive-definition"]);
    editor.configure(json!({ "unopenedFiles": { "enable": false } }));
    editor.await_codes("loop.dstruct", &[]);
    assert!(!editor.inbox.iter().any(|message| message.to_string().contains("package.xml")));
}

#[test]
fn an_unsaved_edit_reaches_the_files_that_import_it() {
    let mut editor = Editor::start(&[("world.dstruct", WORLD), ("robot.dstruct", ROBOT)]);
    editor.open_from_disk("world.dstruct");
    editor.replace("world.dstruct", "tree Travel", "tree Journey");
    editor.await_codes("robot.dstruct", &["undeclared"]);
    editor.close("world.dstruct");
    editor.await_codes("robot.dstruct", &[]);
}

#[test]
fn a_file_keeps_its_findings_when_it_is_closed_and_loses_them_when_it_is_deleted() {
    let name = "loop.dstruct";
    let mut editor = Editor::start(&[(name, "tree Loop = Loop\n")]);
    editor.await_codes(name, &["recursive-definition"]);
    editor.open_from_disk(name);
    editor.close(name);
    editor.await_codes(name, &[]);
    editor.await_codes(name, &["recursive-definition"]);
    std::fs::remove_file(editor.path(name)).unwrap();
    editor.report(&[name]);
    editor.await_codes(name, &[]);
}
