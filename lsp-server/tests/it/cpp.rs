//! A project's C++, as the editor follows it.

use serde_json::json;

use crate::editor::Editor;
use crate::text::{self, all};

const HEADER: &str = r#"// Größe
class Grasp : public BT::StatefulActionNode {
  static BT::PortsList providedPorts() { return {BT::InputPort<int>("force")}; }
};
"#;

const PROGRAM: &str = r#"int main() { factory.registerNodeType<Grasp>("Grasp"); }"#;

const TREE: &str = r#"<root BTCPP_format="4">
  <BehaviorTree ID="Main"><Grasp force="1"/></BehaviorTree>
</root>"#;

const STALE_MODEL: &str = r#"  <TreeNodesModel>
    <Condition ID="Grasp">
      <input_port name="power">How hard.</input_port>
    </Condition>
  </TreeNodesModel>
</root>"#;

fn robot(tree: &str) -> Editor {
    let files = [("include/grasp.hpp", HEADER), ("src/main.cpp", PROGRAM), ("main.xml", tree)];
    let mut editor = Editor::start(&files);
    editor.open_from_disk("main.xml");
    editor
}

#[test]
fn a_saved_header_updates_the_findings_whether_or_not_the_client_reports_it() {
    let mut editor = robot(&TREE.replace("force", "grip"));
    editor.await_codes("main.xml", &["unknown-port"]);
    editor.save("include/grasp.hpp", &HEADER.replace("force", "grip"));
    editor.report(&["include/grasp.hpp"]);
    editor.await_codes("main.xml", &[]);
    editor.save("include/grasp.hpp", HEADER);
    editor.await_codes("main.xml", &["unknown-port"]);
}

#[test]
fn a_node_and_its_port_lead_into_the_cpp_and_cannot_be_renamed() {
    let mut editor = robot(&TREE.replace("\"1\"", "\"firm\""));
    editor.await_codes("main.xml", &["bad-literal"]);
    for (marked, written) in [("<$Grasp", "Grasp"), (" $force", "force")] {
        let target = editor.at("definition", "main.xml", marked);
        assert_eq!(editor.name(&target["uri"]), "include/grasp.hpp");
        assert_eq!(text::slice(HEADER, &target["range"]).trim_matches('"'), written);

        let mut params = editor.place("main.xml", marked);
        params["newName"] = "Other".into();
        let refusal = editor.refusal("textDocument/rename", params);
        assert!(refusal.to_string().contains("the project's C++"), "{refusal}");
    }
    let shown = editor.at("hover", "main.xml", "<$Grasp");
    assert!(shown.to_string().contains("action Grasp(in force: int)"), "{shown}");
}

#[test]
fn nothing_is_shown_that_the_cpp_takes_back_and_a_stale_model_is_mended() {
    let mut editor = robot(&TREE.replace("</root>", STALE_MODEL));
    // By the model alone, `force` would be an unknown port.
    let stale = loop {
        let published = editor.expect("textDocument/publishDiagnostics");
        let found = Vec::from_iter(all(&published["diagnostics"]).cloned());
        assert!(found.iter().all(|one| one["code"] == "stale-model"), "{published}");
        if let Some(stale) = found.into_iter().next() {
            break stale;
        }
    };
    let params = json!({ "range": stale["range"], "context": { "diagnostics": [] } });
    let actions = editor.on("codeAction", "main.xml", params);
    editor.apply(&actions[0]["edit"]);
    let mended = STALE_MODEL
        .replace("Condition", "Action")
        .replace(r#""power">How hard.</input_port>"#, r#""force" type="int"/>"#);
    assert_eq!(editor.text("main.xml"), TREE.replace("</root>", &mended));
    editor.await_codes("main.xml", &[]);
}
