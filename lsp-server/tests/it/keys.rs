//! Blackboard keys, through subtrees and scripts.

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::text::{all, slice};
use crate::xml::{DELIVER, XML, deliver};

const MAIN: &str = "main.dstruct";

const COUNTING: &str = r#"use btcpp
key limit: int
action Count(out total: int), Show(in number: int)
tree Own(in shown: int) = Show(number = "{shown}") -> Count(total = "{sum}")
tree Shared() = Show(number = "{sum}")
tree Main =
  Count(total = "{sum}")
  -> Script(code = "sum += limit")
  -> Own(shown = "{sum}")
  -> Shared(_autoremap = true)
"#;

fn rename_params(editor: &Editor, file: &str, marked: &str, name: &str) -> Value {
    let mut params = editor.place(file, marked);
    params["newName"] = name.into();
    params
}

fn renamed(mut editor: Editor, file: &str, marked: &str, name: &str) -> String {
    let params = rename_params(&editor, file, marked, name);
    let edit = editor.request("textDocument/rename", params);
    editor.apply(&edit);
    editor.text(file)
}

fn highlights(editor: &mut Editor, file: &str, marked: &str) -> Vec<String> {
    let (found, text) = (editor.at("documentHighlight", file, marked), editor.text(file));
    let describe = |one: &Value| {
        let kind = ["", "names", "reads", "writes"][one["kind"].as_u64().unwrap() as usize];
        let line = one["range"]["start"]["line"].as_u64().unwrap() + 1;
        format!("{line} {kind} {}", slice(&text, &one["range"]))
    };
    all(&found).map(describe).collect()
}

#[test]
fn highlights_tell_reads_from_writes() {
    assert_eq!(
        highlights(&mut deliver(), XML, "{$route}"),
        ["7 writes route", "9 reads way", "9 reads route", "21 reads way", "26 names way"]
    );
    assert_eq!(highlights(&mut deliver(), XML, "$tries :="), ["12 writes tries", "13 reads tries"]);
    // The `sum` of `Own` is on another blackboard.
    assert_eq!(
        highlights(&mut Editor::with_text(COUNTING), MAIN, "$sum +="),
        [
            "4 names shown",
            "4 reads shown",
            "5 reads sum",
            "7 writes sum",
            "8 writes sum",
            "9 reads shown",
            "9 reads sum"
        ]
    );
}

#[test]
fn a_key_leads_to_its_writer_and_its_hover_lists_its_users() {
    let mut editor = deliver();
    let writer = editor.at("definition", XML, "way=\"{$route}");
    assert_eq!(editor.describe(&writer), "deliver.xml:7:route");
    let hover = editor.at("hover", XML, "{$route}")["contents"]["value"].take();
    let (written, read) = hover.as_str().unwrap().split_once("Read by:").unwrap();
    assert!(written.contains("key route: `nav_msgs::msg::Path`"), "{hover}");
    assert!(written.contains("`ComputePathToPose`") && read.contains("`FollowPath`"), "{hover}");
}

#[test]
fn a_rename_follows_one_name_on_one_blackboard() {
    for (marked, old) in [("{$route}", "route"), ("$tries &gt;", "tries"), ("{$way}", "way")] {
        let expected = DELIVER.replace(old, "other").replace("_reother", "_retries");
        assert_eq!(renamed(deliver(), XML, marked, "other"), expected);
    }
    let (private, rest) = COUNTING.split_at(COUNTING.find("tree Shared").unwrap());
    let editor = || Editor::with_text(COUNTING);
    assert_eq!(
        renamed(editor(), MAIN, "$sum +=", "all"),
        private.to_owned() + &rest.replace("sum", "all")
    );
    assert_eq!(renamed(editor(), MAIN, "key $limit", "most"), COUNTING.replace("limit", "most"));
}

#[test]
fn a_declared_key_is_found_and_renamed_in_files_that_are_not_open() {
    let tree = DELIVER.replace("\"2.0\"/>", "\"{pause}\"/>");
    let nodes = "use nav2_lyrical\nkey pause: double\n";
    let mut editor = Editor::start(&[(XML, &tree), ("nodes.dstruct", nodes)]);
    editor.open_from_disk("nodes.dstruct");
    let mut params = editor.place("nodes.dstruct", "$pause");
    params["context"] = json!({ "includeDeclaration": false });
    let found = editor.request("textDocument/references", params);
    let places: Vec<_> = all(&found).map(|one| editor.describe(one)).collect();
    assert_eq!(places, ["deliver.xml:14:pause"]);

    let params = rename_params(&editor, "nodes.dstruct", "$pause", "rest");
    let edit = editor.request("textDocument/rename", params);
    editor.apply(&edit);
    assert_eq!(editor.text(XML), tree.replace("pause", "rest"));
    assert_eq!(editor.text("nodes.dstruct"), nodes.replace("pause", "rest"));
}

#[test]
fn a_rename_that_would_change_the_tree_is_refused() {
    let mut editor = deliver();
    let refusal = |editor: &mut Editor, marked, name| {
        let params = rename_params(editor, XML, marked, name);
        editor.refusal("textDocument/rename", params)["message"].as_str().unwrap().to_owned()
    };
    for (marked, name, reason) in [
        ("{$route}", "tries", "`tries` is already in use, on line 12"),
        ("{$route}", "two words", "only ASCII letters"),
        ("{$route}", "_route", "keeps a key from other blackboards"),
        ("{$goal}", "target", "the library declares the key `goal`"),
    ] {
        let message = refusal(&mut editor, marked, name);
        assert!(message.contains(reason), "{message}");
    }
    editor.replace(XML, "tries &gt; 2", "tries &gt;");
    let message = refusal(&mut editor, "$tries :=", "count");
    assert!(message.contains("error"), "{message}");
}

#[test]
fn a_default_that_names_its_port_keeps_its_key() {
    let xml = r#"<root BTCPP_format="4" main_tree_to_execute="Main">
        <BehaviorTree ID="Main"><Sequence><Script code="x := 1"/><SubTree ID="S"/></Sequence></BehaviorTree>
        <BehaviorTree ID="S"><Sleep msec="{x}"/></BehaviorTree>
        <TreeNodesModel><SubTree ID="S"><input_port default="{=}" name="x"/></SubTree></TreeNodesModel>
    </root>"#;
    let source =
        "use btcpp\nkey x: int\ntree S(in x: int = \"{=}\") = Sleep(msec = \"{x}\")\ntree T = S\n";
    for (file, text, port) in [(XML, xml, "name=\"x"), (MAIN, source, "in x")] {
        let mut editor = Editor::start(&[]);
        editor.open(file, text);
        let expected = text.replace("{x}", "{y}").replace("{=}", "{x}");
        let expected = expected.replace(port, &port.replace('x', "y"));
        assert_eq!(renamed(editor, file, "{$x}", "y"), expected);
    }
}

#[test]
fn a_key_that_cannot_be_renamed_says_why() {
    let mut editor = deliver();
    editor.replace(XML, "<BackUp ", "<BackUp error_code_id=\"{backup_error_code}\" ");
    let refusal = |editor: &mut Editor, marked| {
        let params = rename_params(editor, XML, marked, "other");
        editor.refusal("textDocument/rename", params)["message"].as_str().unwrap().to_owned()
    };
    assert!(refusal(&mut editor, "{$backup_error_code}").contains("Nav2 reads"));
    editor.replace(XML, "<FollowPath ", "<Sp <FollowPath ");
    assert!(refusal(&mut editor, "{$route}").starts_with("an error in `Deliver` or its subtrees"));
}

#[test]
fn a_tree_cannot_take_the_name_of_one_in_its_folder() {
    let tree = |id| {
        format!(r#"<root BTCPP_format="4"><BehaviorTree ID="{id}"><Go/></BehaviorTree></root>"#)
    };
    let mut editor = Editor::start(&[("a.xml", &tree("Own")), ("b.xml", &tree("Other"))]);
    editor.open_from_disk("a.xml");
    let params = rename_params(&editor, "a.xml", "$Own", "Other");
    let refusal = editor.refusal("textDocument/rename", params);
    assert_eq!(refusal["message"], "`Other` is already in use, on line 1 of b.xml");
}

#[test]
fn no_key_is_renamed_from_or_to_a_name_that_nav2_reads() {
    let text = r#"use nav2_jazzy
tree Watch(in goal) = GoalUpdated ? Wait(wait_duration = "{goal}")
tree Main = ComputePathToPose(path = "{path}", error_code_id = "{own_error_code}")
  -> SmoothPath(smoothed_path = "{smooth}") -> Watch(goal = "1")
"#;
    let mut editor = Editor::with_text(text);
    for (marked, name, reason) in [
        ("{$path}", "route", "Nav2 reads `path` by that name"),
        ("in $goal", "target", "Nav2 reads `goal` by that name"),
        ("{$own_error_code}", "code", "Nav2's navigator may read `own_error_code` by that name"),
        ("{$smooth}", "follow_path_error_code", "Nav2 reads `follow_path_error_code` by that name"),
    ] {
        let params = rename_params(&editor, MAIN, marked, name);
        assert_eq!(editor.refusal("textDocument/rename", params)["message"], reason);
    }
}

/// `a.xml` includes `b.xml` without using its tree, and `main.xml` uses both.
fn includes() -> Editor {
    let document = |includes: &str, id: &str, body: &str| {
        let tree = format!(r#"<BehaviorTree ID="{id}"><Sequence>{body}</Sequence></BehaviorTree>"#);
        format!(r#"<root BTCPP_format="4">{includes}{tree}</root>"#)
    };
    let uses = r#"<SubTree ID="A" _autoremap="true"/><SubTree ID="B" _autoremap="true"/>"#;
    let mut editor = Editor::start(&[
        ("main.xml", &document(r#"<include path="a.xml"/>"#, "Main", uses)),
        ("a.xml", &document(r#"<include path="b.xml"/>"#, "A", r#"<Script code="seen := 1"/>"#)),
        ("b.xml", &document("", "B", r#"<ScriptCondition code="seen"/>"#)),
    ]);
    editor.open_from_disk("a.xml");
    editor
}

#[test]
fn a_tree_that_is_included_and_not_used_does_not_stop_a_rename() {
    let mut editor = includes();
    let params = rename_params(&editor, "a.xml", "$seen", "known");
    let edit = editor.request("textDocument/rename", params);
    editor.apply(&edit);
    assert!(editor.text("a.xml").contains("known := 1"));
    assert!(editor.text("b.xml").contains(r#"code="known""#));
}

#[test]
fn an_error_in_the_tree_that_joins_two_subtrees_stops_a_rename() {
    let mut editor = includes();
    editor.open_from_disk("main.xml");
    editor.replace("main.xml", "<Sequence>", "<Sequence><Sp ");
    let params = rename_params(&editor, "a.xml", "$seen", "known");
    assert_eq!(
        editor.refusal("textDocument/rename", params)["message"],
        "an error may hide `seen` on line 1 of main.xml; correct it first"
    );
}

#[test]
fn a_rename_keeps_each_spelling_of_a_key_in_version_3() {
    let xml = r#"<root BTCPP_format="3"><BehaviorTree ID="Main"><Sequence>
        <Count total="sum"/><Show number="${sum}"/>
        <SubTree ID="Own" __autoremap="false" shown="sum"/><SubTreePlus ID="Own" shown="{sum}"/>
        </Sequence></BehaviorTree>
        <BehaviorTree ID="Own"><Show number="{shown}"/></BehaviorTree>
        <TreeNodesModel><Action ID="Count"><output_port name="total"/></Action></TreeNodesModel></root>"#;
    let source = "use btcpp_3_8\naction Count(out total), Show(in number)
        tree Main = Count(total = \"sum\") -> Show(number = \"${sum}\")";
    for (file, text) in [("old.xml", xml), (MAIN, source)] {
        let mut editor = Editor::start(&[(file, text)]);
        editor.open_from_disk(file);
        assert_eq!(renamed(editor, file, "\"$sum\"", "amount"), text.replace("sum", "amount"));
    }
}
