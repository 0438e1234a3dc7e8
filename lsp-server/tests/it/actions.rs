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
fn xml_is_migrated_to_a_later_release() {
    let old = "<root>\n<BehaviorTree ID='T'>\n<RoundRobin><Spin/><Wait/></RoundRobin>\n</BehaviorTree></root>";
    let jazzy = old.replace("<root", "<root BTCPP_format=\"4\"");
    let mut editor = Editor::start(&[(XML, old)]);
    editor.open_from_disk(XML);
    apply_at(&mut editor, XML, "<$root", "Migrate from nav2_humble to nav2_jazzy");
    assert_eq!(editor.text(XML), jazzy);
    apply_at(&mut editor, XML, "<$Spin", "Migrate from nav2_jazzy to nav2_lyrical");
    assert_eq!(editor.text(XML), jazzy.replace("<RoundRobin", "<RoundRobin wrap_around=\"true\""));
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
        r#"      <SubTree ID="DeliverPart" goal="{goal}" route="{route}" _autoremap="true"/>"#,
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
fn an_extracted_definition_has_its_keys_as_ports() {
    let moved = r#"Add(from = "{first}", to = "{own}") -> Add(from = "{own}", to = "{last}")"#;
    let text = format!(
        "use btcpp\nkey first: int\n@instant action Add(in from: int, out to: int)\n\
        tree T = {moved} -> Add(from = \"{{last}}\")\n"
    );
    let mut editor = Editor::with_text(&text);
    let range = editor.range(MAIN, moved);
    apply(&mut editor, MAIN, range, "Extract into a subtree");
    let text = editor.text(MAIN);
    assert!(text.contains(r#"TPart(first = "{first}", own = "{own}", last = "{last}")"#), "{text}");
    assert!(text.contains("tree TPart(in first: int, inout own: int, out last: int) ="), "{text}");
    await_clean(&mut editor, MAIN);
}

/// Extracts the `<Fallback>` of a tree `Main`.
fn extracted(model: &str, neighbour: &str) -> String {
    let text = format!(
        r#"<root BTCPP_format="4" main_tree_to_execute="Other">
  <BehaviorTree ID="Main">
    <Sequence>
      <Fallback>
        <Script code="done := 1;
        done += 1"/>
      </Fallback>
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
fn extracting_keeps_values_one_model_and_the_names_of_other_files() {
    let text = extracted("<TreeNodesModel/>", "MainPart");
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
fn an_extracted_element_has_a_port_for_each_key() {
    let within = |nodes| format!("<Sequence><$Fallback>{nodes}</Fallback><B/></Sequence>");
    let own = within(r#"<W v="{o}"/><R v="{o}"/>"#);
    let user = document(r#"<SubTree ID="Used" o="{k}"/>"#).replace("Main", "User");
    let shared = extracted_at(&own, &user.replace("Used", "Main")).unwrap();
    assert!(shared.contains(r#"o="{o}" _autoremap"#) && !shared.contains("main_tree"), "{shared}");
    for (nodes, port) in [
        (r#"<W v="{o}"/><R v="{o}"/>"#, r#"<inout_port name="o""#),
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
        r#"<Sequence><Script code="k := 1"/>
            <$Inverter><SetBlackboard output_key="k" value="2"/></Inverter></Sequence>"#,
    ] {
        assert_eq!(extracted_at(marked, ""), None);
    }
}

#[test]
fn an_extracted_node_that_is_not_declared_still_sees_every_key() {
    let mut editor =
        Editor::start(&[(XML, &document("<Inverter><Fallback><A/></Fallback></Inverter>"))]);
    editor.open_from_disk(XML);
    apply_at(&mut editor, XML, "<$Fallback", "Extract into a subtree");
    assert!(editor.text(XML).contains(r#"<SubTree ID="MainPart" _autoremap="true"/>"#));
}

#[test]
fn a_misspelt_writer_is_mended_and_its_readers_stay() {
    let tree = |key: &str| {
        document(&format!(
            r#"<Sequence><FollowPath error_code_id="{{{key}}}"/>
            <WouldAControllerRecoveryHelp error_code="{{follow_path_error_code}}"/></Sequence>"#
        ))
    };
    let mut editor = Editor::start(&[(XML, &tree("folow_path_error_code"))]);
    editor.open_from_disk(XML);
    for (marked, expected) in
        [("{$follow", &[][..]), ("{$folow", &["Change to `follow_path_error_code`"])]
    {
        let range = at_cursor(&editor, XML, marked);
        let params = json!({ "range": range, "context": { "diagnostics": [] } });
        assert_eq!(strings(&editor.on("codeAction", XML, params), "/title"), expected);
    }
    apply_at(&mut editor, XML, "{$folow", "Change to");
    assert_eq!(editor.text(XML), tree("follow_path_error_code"));
}

#[test]
fn a_use_that_a_claim_in_another_file_names_is_not_inlined() {
    let claims = "import \"main.dstruct\"\nverify T satisfies G !halted(U)\n";
    let mut editor = Editor::start(&[("claims.dstruct", claims)]);
    editor.open(MAIN, "tree U = a ? b\ntree V = a -> b\ntree T = U -> V -> U\n");
    editor.request("workspace/symbol", json!({ "query": "" }));
    for (marked, expected) in [("= $U", &[][..]), ("-> $V", &["Inline `V`"])] {
        let range = at_cursor(&editor, MAIN, marked);
        let params = json!({ "range": range, "context": { "diagnostics": [] } });
        assert_eq!(strings(&editor.on("codeAction", MAIN, params), "/title"), expected);
    }
}
