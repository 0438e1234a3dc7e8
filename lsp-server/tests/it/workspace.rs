use std::fs;

use serde_json::json;

use crate::editor::Editor;
use crate::navigation::references;
use crate::text::{self, strings};
use crate::{NOT_BT, ROBOT, WORLD, robot};

const MAIN: &str = "main.dstruct";

fn symbols(editor: &mut Editor, query: &str) -> String {
    strings(&editor.request("workspace/symbol", json!({ "query": query })), "/name").join(" ")
}

#[test]
fn files_are_followed_as_they_change_go_and_come() {
    let mut editor = robot();
    editor.await_codes("robot.dstruct", &[]);
    let registered = editor.expect("client/registerCapability");
    assert_eq!(
        strings(&registered["registrations"], "/method"),
        ["workspace/didChangeWatchedFiles"]
    );

    editor.save("world.dstruct", &WORLD.replace("Travel", "Trip"));
    editor.report(&["world.dstruct"]);
    assert_eq!(symbols(&mut editor, "Trip"), "Trip");
    editor.await_codes("robot.dstruct", &["undeclared"]);

    fs::remove_file(editor.path("world.dstruct")).unwrap();
    editor.report(&["world.dstruct"]);
    assert_eq!(symbols(&mut editor, "Trip"), "");
    editor.await_codes("robot.dstruct", &["import"]);

    editor.save("world.dstruct", WORLD);
    editor.save("new/more.dstruct", "tree Trap = a");
    editor.report(&["world.dstruct", "new"]);
    assert_eq!(symbols(&mut editor, "Tra"), "Trap Travel");
    editor.await_codes("robot.dstruct", &[]);

    fs::remove_dir_all(editor.path("new")).unwrap();
    editor.report(&["new"]);
    assert_eq!(symbols(&mut editor, "Tra"), "Travel");
}

#[test]
fn the_disk_is_followed_for_a_client_that_watches_nothing() {
    let mut editor = Editor::start_with(&[], json!({ "capabilities": {} }));
    editor.open("robot.dstruct", ROBOT);
    editor.await_codes("robot.dstruct", &["import"]);
    editor.save("world.dstruct", WORLD);
    editor.await_codes("robot.dstruct", &[]);

    assert_eq!(symbols(&mut editor, "Zed"), "");
    editor.save("other.dstruct", "tree Zed = a");
    assert_eq!(symbols(&mut editor, "Zed"), "Zed");
    editor.save("other.dstruct", "tree Zedd = a");
    assert_eq!(symbols(&mut editor, "Zed"), "Zedd");
}

#[test]
fn an_unsaved_buffer_wins_over_the_disk() {
    let mut editor = Editor::start(&[(MAIN, "tree Disk1 = a")]);
    editor.open(MAIN, "tree Buffer = a");
    editor.save(MAIN, "tree Disk2 = a");
    editor.report(&[MAIN]);
    assert_eq!(symbols(&mut editor, ""), "Buffer");
    editor.close(MAIN);
    assert_eq!(symbols(&mut editor, ""), "Disk2");
}

#[test]
fn deleting_a_file_clears_its_diagnostics_until_it_is_edited() {
    let mut editor = Editor::start(&[(MAIN, NOT_BT)]);
    editor.open_from_disk(MAIN);
    editor.await_codes(MAIN, &["not-a-bt"]);
    fs::remove_file(editor.path(MAIN)).unwrap();
    let files = [json!({ "uri": editor.uri(MAIN) })];
    editor.notify("workspace/didDeleteFiles", json!({ "files": files }));
    assert_eq!(editor.diagnostics(MAIN), json!([]));
    editor.replace(MAIN, "NotBt", "Kept");
    assert_eq!(strings(&editor.diagnostics(MAIN), "/code"), ["not-a-bt"]);
}

#[test]
fn moving_files_and_folders_updates_imports() {
    let mut editor = Editor::start(&[
        ("lib/a.dstruct", "import \"./b.dstruct\" import \"../c.dstruct\""),
        ("lib/b.dstruct", "tree B = x"),
        ("c.dstruct", "tree C = x"),
    ]);
    editor.open(MAIN, "import \"lib/a.dstruct\"\ntree T = B -> C");
    fs::create_dir(editor.path("vendor")).unwrap();
    for (old, new) in [("lib", "vendor/lib"), ("c.dstruct", "d.dstruct")] {
        let files = json!({ "files": [{ "oldUri": editor.uri(old), "newUri": editor.uri(new) }] });
        let edit = editor.request("workspace/willRenameFiles", files.clone());
        editor.apply(&edit);
        fs::rename(editor.path(old), editor.path(new)).unwrap();
        editor.notify("workspace/didRenameFiles", files);
    }
    assert_eq!(editor.text(MAIN), "import \"vendor/lib/a.dstruct\"\ntree T = B -> C");
    assert_eq!(
        editor.text("vendor/lib/a.dstruct"),
        "import \"./b.dstruct\" import \"../../d.dstruct\""
    );
    editor.replace(MAIN, "tree T", "tree U");
    assert_eq!(editor.diagnostics(MAIN), json!([]));
}

#[test]
fn folders_can_be_added_and_removed_and_ignored_files_are_left_out() {
    let files = [
        ("one/a.dstruct", "tree A = x"),
        ("one/.gitignore", "built/"),
        ("one/built/c.dstruct", "tree C = x"),
        ("two/b.dstruct", "tree B = x"),
    ];
    let mut editor = Editor::start_with(&files, json!({ "capabilities": {}, "rootUri": "one" }));
    assert_eq!(symbols(&mut editor, ""), "A");
    let [one, two] = ["one", "two"].map(|name| json!({ "uri": editor.uri(name), "name": name }));
    let event = json!({ "added": [two], "removed": [one] });
    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(symbols(&mut editor, ""), "B");
}

#[test]
fn an_untitled_buffer_imports_from_the_first_folder_as_folders_change() {
    const BUFFER: &str = "untitled:Untitled-1";
    let files = [("one/world.dstruct", WORLD), ("two/world.dstruct", "action Dock")];
    let mut editor = Editor::start_with(&files, json!({ "capabilities": {}, "rootUri": "none" }));
    editor.open(BUFFER, ROBOT);
    editor.await_codes(BUFFER, &["import"]);
    for (added, removed, codes) in [("one", "none", &[][..]), ("two", "one", &["undeclared"; 2])] {
        let folders = |name| json!([{ "uri": editor.uri(name), "name": name }]);
        let event = json!({ "added": folders(added), "removed": folders(removed) });
        editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        editor.await_codes(BUFFER, codes);
        assert_eq!(symbols(&mut editor, "Robot"), "Robot");
    }
    editor.replace(BUFFER, "low -> Dock ? Travel", "Dock");
    editor.await_codes(BUFFER, &[]);
}

#[cfg(unix)]
#[test]
fn a_folder_behind_a_link_keeps_the_clients_path_and_a_loop_of_links_ends() {
    use std::os::unix::fs::symlink;
    let files = [("real/world.dstruct", WORLD), ("real/robot.dstruct", ROBOT)];
    let mut editor = Editor::start_with(&files, json!({ "capabilities": {}, "rootUri": "none" }));
    for (target, link) in
        [("real", "link"), (".", "real/loop"), ("self.dstruct", "real/self.dstruct")]
    {
        symlink(target, editor.path(link)).unwrap();
    }
    let added = [json!({ "uri": editor.uri("link"), "name": "link" })];
    editor.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": added, "removed": [] } }),
    );
    editor.open_from_disk("link/robot.dstruct");
    assert_eq!(
        references(&mut editor, "link/robot.dstruct", "Travel"),
        ["link/robot.dstruct:3:Travel", "link/world.dstruct:12:Travel"]
    );
    editor.replace("link/robot.dstruct", "world", "self");
    editor.await_codes("link/robot.dstruct", &["import"]);
}

#[test]
fn files_in_any_encoding_and_line_ending_have_the_same_places() {
    let mut editor = robot();
    let text = WORLD.replace("tree Travel", "/* é🤖 */ tree Travel");
    let expected =
        text::range(&text, text.find("Travel").unwrap(), text.find(" = blocked").unwrap());
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others = [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")];
    for bytes in others.map(String::into_bytes).into_iter().chain([utf16]) {
        fs::write(editor.path("world.dstruct"), bytes).unwrap();
        editor.report(&["world.dstruct"]);
        assert_eq!(editor.at("definition", "robot.dstruct", "Travel")["range"], expected);
    }
}

#[test]
fn an_import_that_is_too_large_or_not_text_is_refused() {
    let mut editor = Editor::start(&[]);
    fs::File::create(editor.path("large.dstruct")).unwrap().set_len((256 << 20) + 1).unwrap();
    fs::write(editor.path("latin.dstruct"), b"tree Caf\xe9 = a").unwrap();
    editor.open(MAIN, "import \"large.dstruct\" import \"latin.dstruct\"");
    let found = editor.diagnostics(MAIN);
    let messages = strings(&found, "/message");
    assert!(messages[0].contains("256 MiB") && messages[1].contains("UTF-8"), "{messages:?}");
    let position = json!({ "line": 0, "character": 7 });
    assert!(editor.on("completion", "latin.dstruct", json!({ "position": position })).is_object());
}
