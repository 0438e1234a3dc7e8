use serde_json::{Value, json};

use crate::editor::Editor;
use crate::text::{all, apply, strings};
use crate::{NOT_BT, WORLD, robot};

const MAIN: &str = "main.dstruct";

fn rename(editor: &mut Editor, name: &str, marked: &str, new: &str) {
    let params = json!({ "position": editor.position(name, marked), "newName": new });
    let edit = editor.on("rename", name, params);
    editor.apply(&edit);
}

fn refused_rename(editor: &mut Editor, name: &str, marked: &str, new: &str) -> Value {
    let mut params = editor.place(name, marked);
    params["newName"] = new.into();
    editor.refusal("textDocument/rename", params)["message"].take()
}

fn actions(editor: &mut Editor, range: Value, only: Value) -> Value {
    editor.on(
        "codeAction",
        MAIN,
        json!({ "range": range, "context": { "diagnostics": [], "only": only } }),
    )
}

/// Applies the first action of this kind that is on offer for `part`, and gives its title.
fn act(editor: &mut Editor, part: &str, kind: &str) -> String {
    let range = editor.range(MAIN, part);
    let found = actions(editor, range, json!([kind]));
    assert!(strings(&found, "/kind").iter().all(|one| *one == kind));
    editor.apply(&found[0]["edit"]);
    strings(&found, "/title")[0].into()
}

#[test]
fn rename_reaches_a_file_that_is_not_open() {
    let mut editor = robot();
    let prepared = editor.at("prepareRename", "robot.dstruct", "Tra$vel");
    assert_eq!(
        prepared,
        json!({ "range": editor.range("robot.dstruct", "Travel"), "placeholder": "Travel" })
    );
    rename(&mut editor, "robot.dstruct", "Travel", "Journey");
    assert!(editor.text("robot.dstruct").ends_with("? Journey\n"));
    assert_eq!(editor.text("world.dstruct"), WORLD.replace("Travel", "Journey"));
    editor.await_codes("robot.dstruct", &[]);

    rename(&mut editor, "world.dstruct", "goal =", "target");
    assert_eq!(
        editor.text("world.dstruct"),
        WORLD.replace("Travel", "Journey").replace("goal", "target")
    );
}

#[test]
fn rename_adds_backticks_only_where_they_are_needed() {
    let spelled = |name: &str, atom: &str| format!("condition {name}\ntree T = {name} ? [!{atom}]");
    let mut editor = Editor::with_text(&spelled("c", "c"));
    for (new, name, atom) in [
        ("go home", "`go home`", "`go home`"),
        ("F", "F", "`F`"),
        ("if", "`if`", "`if`"),
        ("`plain`", "plain", "plain"),
        ("a`b", "`a``b`", "`a``b`"),
    ] {
        rename(&mut editor, MAIN, "condition $", new);
        assert_eq!(editor.text(MAIN), spelled(name, atom));
        assert_eq!(editor.diagnostics(MAIN), json!([]));
    }
}

#[test]
fn rename_refuses_every_kind_of_clash() {
    let mut editor = robot();
    let mut clash = |name, marked, new| refused_rename(&mut editor, name, marked, new);
    assert_eq!(
        clash("robot.dstruct", "Robot", "Wait"),
        "`Wait` is already in use, on line 10 of world.dstruct"
    );
    assert_eq!(
        clash("world.dstruct", "Wait", "Robot"),
        "`Robot` is already in use, on line 3 of robot.dstruct"
    );
    assert_eq!(
        clash("world.dstruct", "goal", "speed"),
        "`speed` is already in use, on line 10 of world.dstruct"
    );
    assert_eq!(
        clash("robot.dstruct", "Robot", " "),
        "a name cannot be empty or have several lines"
    );

    editor.open(MAIN, "structure S {\n  node n = x\n  n -go-> a\n}");
    let mut clash = |marked, new| refused_rename(&mut editor, MAIN, marked, new);
    assert_eq!(clash("> $a", "n"), "`n` is already in use, on line 2 of main.dstruct");
    assert_eq!(clash("n =", "a"), "`a` is already in use, on line 3 of main.dstruct");
    assert_eq!(clash("> $a", "x"), "`x` is already in use, on line 2 of main.dstruct");
    assert_eq!(clash("go", "s"), "a label is a value that actions return, so it cannot be renamed");
}

#[test]
fn rename_leaves_no_mention_behind_in_broken_code() {
    let mut editor = robot();
    let user = |rest| format!("import \"world.dstruct\"\nstructure S {{ {rest} }}");
    editor.open(MAIN, &user("low => Dock"));
    assert_eq!(
        refused_rename(&mut editor, "robot.dstruct", "Dock", "Park"),
        "a syntax error hides `Dock` on line 2 of main.dstruct; correct it first"
    );
    editor.set_text(MAIN, &user("Dock -s->"));
    rename(&mut editor, "robot.dstruct", "Dock", "Park");
    assert_eq!(editor.text(MAIN), user("Park -s->"));
}

#[test]
fn formatting_keeps_a_byte_order_mark() {
    let text = "\u{FEFF} tree  T=a";
    let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
    let edits = Editor::with_text(text).on("formatting", MAIN, options);
    assert_eq!(apply(text, &edits), "\u{FEFF}tree T = a\n");
}

#[test]
fn rename_can_tell_apart_a_name_declared_twice() {
    let mut editor = Editor::with_text("action A\ntree A = b\ntree T = A");
    rename(&mut editor, MAIN, "tree $A", "B");
    assert_eq!(editor.text(MAIN), "action A\ntree B = b\ntree T = A");

    editor.open("user.dstruct", "import \"main.dstruct\" action A tree U = A");
    rename(&mut editor, "user.dstruct", "= $A", "C");
    assert_eq!(editor.text("user.dstruct"), "import \"main.dstruct\" action C tree U = C");
    assert_eq!(editor.text(MAIN), "action A\ntree B = b\ntree T = A");
}

#[test]
fn rename_reads_a_file_that_has_changed_unreported() {
    let mut editor = robot();
    rename(&mut editor, "robot.dstruct", "Travel", "Trip");
    editor.hints("robot.dstruct");
    editor.save("world.dstruct", &format!("// New.\n{}", editor.text("world.dstruct")));
    rename(&mut editor, "robot.dstruct", "Trip", "Travel");
    assert_eq!(editor.text("world.dstruct"), format!("// New.\n{WORLD}"));
}

#[test]
fn the_quick_fix_repairs_a_structure_and_says_what_it_changes() {
    let mut editor = Editor::with_text(NOT_BT);
    let title = act(&mut editor, "NotBt", "quickfix");
    assert!(title.contains("`b -s-> d`") && title.contains("changes behavior"), "{title}");
    assert_eq!(editor.diagnostics(MAIN), json!([]));
}

#[test]
fn quick_fixes_correct_names_and_syntax() {
    let mut editor =
        Editor::with_text("action Dock\ntree T = Dokc -> Other\nstructure S { Dock -> T }");
    for part in ["Dokc", "Other", "-> T"] {
        act(&mut editor, part, "quickfix");
    }
    assert_eq!(
        editor.text(MAIN),
        "action Dock\naction Other\ntree T = Dock -> Other\nstructure S { Dock -s-> T }"
    );
    assert_eq!(editor.diagnostics(MAIN), json!([]));
}

#[test]
fn refactorings_keep_the_picture() {
    let mut editor = Editor::with_text("tree T = a -> (b ? c) -> d\n");
    let picture = |editor: &mut Editor| {
        let params = json!({ "uri": editor.uri(MAIN), "name": "T" });
        editor.request("dstruct/preview", params)["svg"].take()
    };
    let before = picture(&mut editor);
    assert!(before.is_string());

    act(&mut editor, "b ? c", "refactor.extract");
    assert_eq!(all(&editor.hints(MAIN)).count(), 2);
    assert_eq!(picture(&mut editor), before);

    let cursor = editor.position(MAIN, "a -> $");
    let inline =
        actions(&mut editor, json!({ "start": cursor, "end": cursor }), json!(["refactor"]));
    editor.apply(&inline[0]["edit"]);
    assert!(editor.text(MAIN).contains("a -> (b ? c) -> d"), "{}", editor.text(MAIN));

    act(&mut editor, "tree T", "refactor.rewrite");
    assert!(editor.text(MAIN).contains("structure T {"), "{}", editor.text(MAIN));
    assert_eq!(picture(&mut editor), before);
}

#[test]
fn formatting_changes_only_what_it_must() {
    let text = "// 🤖\r\ntree   `🤖`=x→( y?z );\r\ntree  U=a";
    let options = json!({ "tabSize": 8, "insertSpaces": false });
    let mut editor = Editor::with_text(text);
    let edits = editor.on("formatting", MAIN, json!({ "options": options }));
    assert_eq!(apply(text, &edits), "// 🤖\r\ntree `🤖` = x -> (y ? z)\r\ntree U = a\r\n");
    assert!(strings(&edits, "/newText").iter().all(|new| !new.contains(char::is_alphabetic)));

    let range = editor.range(MAIN, "U");
    let edits = editor.on("rangeFormatting", MAIN, json!({ "options": options, "range": range }));
    assert_eq!(apply(text, &edits), "// 🤖\r\ntree   `🤖`=x→( y?z )\r\ntree U = a\r\n");

    let long = format!("tree T = a{}", "?a".repeat(2000));
    editor.set_text(MAIN, &long);
    let edits = editor.on("formatting", MAIN, json!({ "options": options }));
    assert_eq!(all(&edits).count(), 1);
    assert_eq!(apply(&long, &edits), format!("tree T =\n  a{}\n", "\n  ? a".repeat(2000)));

    editor.set_text(MAIN, "tree   T = (");
    assert_eq!(editor.on("formatting", MAIN, json!({ "options": options })), Value::Null);
}
