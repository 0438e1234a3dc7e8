//! Code actions on node types and keys.

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::text::{all, strings};
use crate::xml::{DELIVER, XML, deliver};

const MAIN: &str = "main.dstruct";
const NODES: &str = "nodes.dstruct";

fn at_cursor(editor: &Editor, file: &str, marked: &str) -> Value {
    let position = editor.position(file, marked);
    json!({ "start": position, "end": position })
}

fn apply(editor: &mut Editor, file: &str, range: Value, title: &str) {
    let params = json!({ "range": range, "context": { "diagnostics": [] } });
    let actions = editor.on("codeAction", file, params);
    let action = all(&actions).find(|one| one["title"].as_str().unwrap().starts_with(title));
    editor.apply(&action.unwrap_or_else(|| panic!("{:?}", strings(&actions, "/title")))["edit"]);
}

fn apply_at(editor: &mut Editor, file: &str, marked: &str, title: &str) {
    let range = at_cursor(editor, file, marked);
    apply(editor, file, range, title);
}

/// Waits until nothing worse than information is left.
fn await_clean(editor: &mut Editor, file: &str) {
    let is_serious = |found: &&Value| found["severity"].as_u64() < Some(3);
    while let Some(found) = all(&editor.diagnostics(file)).find(is_serious) {
        eprintln!("waiting for this to go: {found}");
    }
}

#[test]
fn what_xml_lacks_is_declared_in_a_nodes_file() {
    let mut editor = deliver();
    let wait = r#"<Wait wait_duration="2.0"/>"#;
    editor.replace(XML, wait, r#"<Honk pitch="3"/><Wait wait_duration="{pause}"/>"#);
    // While it is unknown, it may write any key.
    apply_at(&mut editor, XML, "<$Honk", "Declare `action Honk` in nodes.dstruct");
    apply_at(&mut editor, XML, "{$pause}", "Declare `key pause` in nodes.dstruct");
    assert_eq!(editor.text(NODES), "action Honk(pitch)\nkey pause: double\n");
    await_clean(&mut editor, XML);
}

#[test]
fn what_source_text_lacks_is_declared_there() {
    let text = "use btcpp\naction Go\ntree T = Sequence { Sleep(msec = \"{pause}\"), Honk, Go }\n";
    let mut editor = Editor::with_text(text);
    apply_at(&mut editor, MAIN, "$Honk", "Declare");
    apply_at(&mut editor, MAIN, "{$pause}", "Declare");
    assert!(editor.text(MAIN).contains("key pause"), "{}", editor.text(MAIN));
    await_clean(&mut editor, MAIN);
}

#[test]
fn a_node_is_swapped_for_its_twin() {
    let mut editor = deliver();
    apply_at(&mut editor, XML, "<$Sequence", "Change to `SequenceWithMemory`");
    let expected = DELIVER.replace("<Sequence", "<SequenceWithMemory");
    assert_eq!(editor.text(XML), expected.replace("</Sequence", "</SequenceWithMemory"));

    let mut editor = Editor::with_text("use btcpp\ntree T = a -> b ? c\n");
    apply_at(&mut editor, MAIN, "$->", "Change to `Sequence`");
    assert_eq!(editor.text(MAIN), "use btcpp\ntree T = Sequence { a, b } ? c\n");
    apply_at(&mut editor, MAIN, "$Sequence", "Change to `ReactiveSequence`");
    assert_eq!(editor.text(MAIN), "use btcpp\ntree T = ReactiveSequence { a, b } ? c\n");
}

#[test]
fn an_element_is_extracted_with_its_keys_as_ports() {
    let mut editor = deliver();
    apply_at(&mut editor, XML, "<$PipelineSequence", "Extract into a subtree");
    let text = editor.text(XML);
    for part in [
        r#"      <SubTree ID="DeliverPart" goal="{goal}" _autoremap="true"/>"#,
        "\n  <BehaviorTree ID=\"DeliverPart\">\n    <PipelineSequence>\n      <RateCon",
        r#"<input_port name="goal" type="geometry_msgs::msg::PoseStamped"/>"#,
    ] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
    await_clean(&mut editor, XML);
}

#[test]
fn a_node_that_a_subtree_would_reset_is_neither_extracted_nor_inlined() {
    let mut editor = deliver();
    let range = at_cursor(&editor, XML, "<$RateController");
    let params = json!({ "range": range, "context": { "diagnostics": [] } });
    assert_eq!(strings(&editor.on("codeAction", XML, params), "/title"), [""; 0]);

    for (parent, can_inline) in [("PipelineSequence", false), ("Sequence", true)] {
        let mut editor = Editor::with_text(&format!(
            "use nav2_jazzy\ntree Slow = RateController {{ Spin }}\ntree T = {parent} {{ Slow, Wait }}\n"
        ));
        let range = at_cursor(&editor, MAIN, "$Slow,");
        let params = json!({ "range": range, "context": { "diagnostics": [] } });
        let actions = editor.on("codeAction", MAIN, params);
        assert_eq!(strings(&actions, "/title").contains(&"Inline `Slow`"), can_inline);
    }
}

#[test]
fn an_extracted_definition_has_only_its_interface_as_ports() {
    let moved = r#"Add(from = "{first}", to = "{own}") -> Add(from = "{own}", to = "{last}")"#;
    let text = format!(
        "use btcpp\nkey first: int\n@instant action Add(in from: int, out to: int)\n\
        tree T = {moved} -> Add(from = \"{{last}}\")\n"
    );
    let mut editor = Editor::with_text(&text);
    let range = editor.range(MAIN, moved);
    apply(&mut editor, MAIN, range, "Extract into a subtree");
    let text = editor.text(MAIN);
    assert!(text.contains(r#"tree T = TPart(first = "{first}", last = "{last}") -> "#), "{text}");
    assert!(text.contains("tree TPart(in first: int, out last: int) ="), "{text}");
    await_clean(&mut editor, MAIN);
}

/// Extracts the `<Fallback>` of a tree `Main`, in which it alone names the key `done`.
fn extracted(main: &str, sibling: &str, model: &str, neighbour: &str) -> String {
    let text = format!(
        r#"<root BTCPP_format="4" main_tree_to_execute="{main}">
  <BehaviorTree ID="Main">
    <Sequence>
      <Fallback>
        <Script code="done := 1;
        done += 1"/>
      </Fallback>
      {sibling}
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Other"><AlwaysSuccess/></BehaviorTree>
  {model}
</root>"#
    );
    let neighbour = format!(r#"<root><BehaviorTree ID="{neighbour}"><A/></BehaviorTree></root>"#);
    let mut editor = Editor::start(&[(XML, &text), ("neighbour.xml", &neighbour)]);
    editor.open_from_disk(XML);
    // This waits for the search of the folder.
    editor.request("workspace/symbol", json!({ "query": "" }));
    apply_at(&mut editor, XML, "<$Fallback", "Extract into a subtree");
    await_clean(&mut editor, XML);
    editor.text(XML)
}

#[test]
fn a_key_becomes_private_only_if_nothing_else_can_name_it() {
    let unknown = r#"<SubTree ID="Elsewhere" _autoremap="true"/>"#;
    for (main, sibling, is_shared) in
        [("Main", "", false), ("Other", "", true), ("Main", unknown, true)]
    {
        let text = extracted(main, sibling, "", "N");
        assert_eq!(text.contains(r#"<SubTree ID="MainPart" done="{done}"/>"#), is_shared, "{text}");
    }
}

#[test]
fn extracting_keeps_values_one_model_and_the_names_of_other_files() {
    let text = extracted("Other", "", "<TreeNodesModel/>", "MainPart");
    assert!(text.contains("\n      <Script code=\"done := 1;\n        done += 1\"/>"), "{text}");
    assert_eq!(text.matches("<TreeNodesModel").count(), 1, "{text}");
    assert!(text.contains("ID=\"MainPart") && !text.contains("ID=\"MainPart\""), "{text}");
}

const PORTS: &str = "use nav2_jazzy\nkey host: int\naction W(out v: int), R(in v: int), B";

fn document(body: &str) -> String {
    format!(r#"<root BTCPP_format="4"><BehaviorTree ID="Main">{body}</BehaviorTree></root>"#)
}

/// The document after the element at `$` is extracted; `None` if that is not offered.
fn extracted_at(marked: &str, user: &str) -> Option<String> {
    let text = document(&marked.replace('$', ""));
    let mut editor = Editor::start(&[(NODES, PORTS), (XML, &text), ("user.xml", user)]);
    editor.open_from_disk(XML);
    editor.request("workspace/symbol", json!({ "query": "" }));
    let range = at_cursor(&editor, XML, marked);
    let params = json!({ "range": range, "context": { "diagnostics": [] } });
    let actions = editor.on("codeAction", XML, params);
    let action = all(&actions).find(|it| it["title"].as_str().unwrap().starts_with("Extract"))?;
    editor.apply(&action["edit"]);
    Some(editor.text(XML))
}

#[test]
fn an_extracted_element_has_a_port_for_each_key_that_others_reach() {
    let within = |nodes| format!("<Sequence><$Fallback>{nodes}</Fallback><B/></Sequence>");
    let own = within(r#"<W v="{o}"/><R v="{o}"/>"#);
    assert!(!extracted_at(&own, "").unwrap().contains("_port"));

    let user = document(r#"<SubTree ID="Used" o="{k}"/>"#).replace("Main", "User");
    let shared = extracted_at(&own, &user.replace("Used", "Main")).unwrap();
    assert!(shared.contains(r#"o="{o}" _autoremap"#) && !shared.contains("main_tree"), "{shared}");
    for (nodes, port) in [
        (r#"<W v="{o}"/><R v="{o}"/><R v="{@o}"/>"#, r#"<inout_port name="o""#),
        (r#"<R v="{host}"/><W v="{host}"/>"#, r#"<inout_port name="host""#),
    ] {
        let text = extracted_at(&within(nodes), "").unwrap();
        assert!(text.contains(port), "{text}");
    }
}

#[test]
fn an_element_that_would_tick_differently_as_a_subtree_is_not_extracted_at() {
    for marked in [
        "<IfThenElse><$RateController><B/></RateController><B/></IfThenElse>",
        "<RateController><$RunOnce><B/></RunOnce></RateController>",
        r#"<Sequence><W v="{k}"/><$Inverter><UnsetBlackboard key="k"/></Inverter></Sequence>"#,
    ] {
        assert_eq!(extracted_at(marked, ""), None);
    }
}
