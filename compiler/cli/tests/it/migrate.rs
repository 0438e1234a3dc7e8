//! `dstruct migrate`, and `diff` across releases.

use std::fs;

use crate::project::Project;

fn document(format: &str, body: &str) -> String {
    format!("<root{format}><BehaviorTree ID='T'>{body}</BehaviorTree></root>")
}

fn old(body: &str) -> String {
    document("", body)
}

fn new(body: &str) -> String {
    document(" BTCPP_format=\"4\"", body)
}

/// Also asserts that a second run changes nothing.
#[track_caller]
fn migrated(text: &str, flags: &str) -> String {
    let project = Project::new(&[("t.xml", text)]);
    let first = project.run(&format!("migrate t.xml {flags}"));
    assert!(first.status < 2 && !first.stderr.contains("error"), "{first:?}");
    let result = project.read("t.xml");
    project.run(&format!("migrate t.xml {flags}"));
    assert_eq!(project.read("t.xml"), result);
    result
}

#[test]
fn the_nodes_of_version_3_get_their_new_spelling() {
    let parts = [
        ("<SequenceStar><A/></SequenceStar >", "<SequenceWithMemory><A/></SequenceWithMemory >"),
        (
            "<Parallel success_threshold = '1' failure_threshold='2'><A/><A/></Parallel>",
            "<Parallel success_count = '1' failure_count='2'><A/><A/></Parallel>",
        ),
        (
            "<Parallel threshold='1'><A/></Parallel>",
            "<Parallel success_count='1' failure_count=\"-1\"><A/></Parallel>",
        ),
        (
            "<Decorator ID='RetryUntilSuccesful' num_attempts='2'><A/></Decorator>",
            "<Decorator ID='RetryUntilSuccessful' num_attempts='2'><A/></Decorator>",
        ),
        (
            "<ReactiveSequence><Action ID='A'></Action><Fallback><Action ID='A'/></Fallback></ReactiveSequence>",
            "<ReactiveSequence><A></A><Fallback><Action ID='A'/></Fallback></ReactiveSequence>",
        ),
        (
            "<SubTree ID='S' name=''/><SubTree ID='S' name='n'/><SubTree ID='S' name='n'/>",
            "<SubTree ID='S'/><SubTree ID='S' name='n'/><SubTree ID='S' name='n_2'/>",
        ),
        ("<A p='${k}' name='${k}'/>", "<A p='{k}' name='${k}'/>"),
        ("<SetBlackboard output_key='k' value='1'/>", "<SetBlackboard output_key='k' value='1'/>"),
        (
            "<BlackboardCheckInt value_A='${n}' value_B='-3' return_on_mismatch='SUCCESS'><A/></BlackboardCheckInt>",
            "<Precondition if='n == -3' else='SUCCESS'><A/></Precondition>",
        ),
        (
            "<BlackboardCheckString value_B='a&lt;b'value_A='{s}'><A/></BlackboardCheckString>",
            "<Precondition if=\"s == 'a&lt;b'\"><A/></Precondition>",
        ),
        (
            "<BlackboardCheckBool value_A='{b}' value_B='1'><A/></BlackboardCheckBool>",
            "<Precondition if='b == true'><A/></Precondition>",
        ),
    ];
    let [before, after] = [parts.map(|it| it.0), parts.map(|it| it.1)]
        .map(|nodes| format!("<Fallback>{}</Fallback>", nodes.concat()));
    assert_eq!(migrated(&old(&before), "--to btcpp"), new(&after));
}

#[test]
fn subtrees_outputs_and_models_keep_their_keys() {
    let before = r#"<root main_tree_to_execute="T">
  <BehaviorTree ID="T">
    <Sequence>
      <Find found="place" what="cup" tries=""/>
      <SubTree ID="Go" to="place" speed=""
               __shared_blackboard="false"/>
      <SubTree ID="Go" to="ignored" __shared_blackboard="true"/>
      <SubTreePlus ID="Go" to="home" __autoremap="0"/>
      <Go to="${place}"/>
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Go"><Move to="{to}"/></BehaviorTree>
  <TreeNodesModel>
    <Action ID="Find"><input_port name="what"/><input_port name="tries" type="int"/><output_port name="found"/></Action>
    <SubTree ID="Go">
      <input_port name="__shared_blackboard" default="false"/>
      <input_port name="to"/>
      <input_port name="speed">fast--or not</input_port>
    </SubTree>
  </TreeNodesModel>
</root>"#;
    let after = r#"<root BTCPP_format="4" main_tree_to_execute="T">
  <BehaviorTree ID="T">
    <Sequence>
      <Find found="{place}" what="cup"/>
      <SubTree ID="Go" to="{place}"/>
      <SubTree ID="Go" _autoremap="true"/>
      <SubTree ID="Go" to="home" _autoremap="0"/>
      <SubTree ID="Go" to="{place}"/>
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Go"><Move to="{to}"/></BehaviorTree>
  <TreeNodesModel>
    <Action ID="Find"><input_port name="what"/><input_port name="tries" type="int"/><output_port name="found"/></Action>
    <SubTree ID="Go">
      <input_port name="to"/>
      <!-- <input_port name="speed">fast- -or not</input_port> -->
    </SubTree>
  </TreeNodesModel>
</root>"#;
    for flags in ["--to btcpp_4_9", "--to btcpp_4_9 --use btcpp_3_8"] {
        assert_eq!(migrated(before, flags), after);
    }
}

const JAZZY: &str = "<RoundRobin><Condition ID='IsPathValid' path='{p}'/>\
    <GoalReached goal='{goal}' global_frame='map'/>\
    <TruncatePathLocal input_path='{p}' output_path='{p}' robot_frame='base'/></RoundRobin>";

const LYRICAL: &str = "<RoundRobin wrap_around=\"true\"><Action ID='ValidatePath' path='{p}' max_cost=\"253\"/>\
    <GoalReached goal='{goal}'/>\
    <TruncatePathLocal input_path='{p}' output_path='{p}' robot_base_frame='base'/></RoundRobin>";

#[test]
fn renamed_leaves_and_ports_count_as_the_same() {
    assert_eq!(migrated(&new(JAZZY), "--to nav2_lyrical"), new(LYRICAL));
    let kilted = migrated(&new(JAZZY), "--to nav2_kilted");
    assert_eq!(migrated(&kilted, "--to nav2_lyrical"), new(LYRICAL));

    let project = Project::new(&[("old.xml", &new(JAZZY)), ("new.xml", &new(LYRICAL))]);
    let diff = "diff old.xml new.xml --use-old nav2_jazzy --use-new nav2_lyrical --json";
    project.run(diff).exits(0);
    project.write("new.xml", new(&LYRICAL.replace("'base'", "'other'")));
    assert_eq!(project.run(diff).json()["same_behavior"], false);
    project.write("new.xml", new(&LYRICAL.replace("\"true\"", "'false'")));
    let tree = &project.run(diff).json()["trees"][0];
    assert_eq!(tree["cause"]["column"], new(LYRICAL).find("RoundRobin").unwrap() + 1);
}

#[test]
fn a_difference_is_shown_with_its_node() {
    let body = "<Sequence><A/>\n<SequenceStar><B/><C/></SequenceStar></Sequence>";
    let project = Project::new(&[
        ("t.xml", &old(body)),
        ("u.xml", &old("<Sequence><Ours><A/></Ours><B/></Sequence>")),
    ]);
    let run = project.run("migrate . --to btcpp").exits(1).says("1 alike and 1 different");
    assert!(run.stdout.contains("The runs part at SequenceWithMemory at t.xml:2"), "{run:?}");
    assert!(project.read("t.xml").contains("<SequenceWithMemory>"));
}

#[test]
fn a_file_that_cannot_be_migrated_whole_is_left_alone() {
    for (body, place) in [
        ("<ManualSelector><A/></ManualSelector>", "ManualSelector"),
        ("<BlackboardCheckInt value_A='{a-b}' value_B='1'><A/></BlackboardCheckInt>", "value_A"),
        ("<Parallel success_threshold='1' success_count='1'><A/></Parallel>", "success_threshold"),
        ("<A p=1/>", "1/>"),
    ] {
        let text = old(&format!("<SequenceStar>{body}</SequenceStar>"));
        let project = Project::new(&[("bad.xml", &text), ("good.xml", &old("<A/>"))]);
        let run = project.run("migrate . --to btcpp --message-format short").exits(1);
        run.says(&format!("bad.xml:1:{}: error", text.find(place).unwrap() + 1));
        assert_eq!([project.read("bad.xml"), project.read("good.xml")], [text, new("<A/>")]);
    }
}

#[test]
fn no_migration_leads_back() {
    let project = Project::new(&[("t.xml", &new(LYRICAL)), ("t.dstruct", "tree T = A")]);
    project.run("migrate t.xml --to nav2_jazzy").exits(2).says("cannot go back");
    project.run("migrate t.xml --to btcpp").exits(2).says("whose nodes `btcpp_4_10` lacks");
    project.run("migrate t.dstruct --to btcpp").exits(2).says("only XML");
    project.run("migrate - --to btcpp").exits(2).says("not a file");
    assert_eq!(project.read("t.xml"), new(LYRICAL));
}

#[test]
fn the_library_is_switched_with_the_last_file_that_uses_it() {
    let (tree, nodes) = (old("<Spin/>"), "use nav2_humble // ours\nkey k\n");
    let project =
        Project::new(&[("a.xml", &tree), ("more/b.xml", &tree), ("nodes.dstruct", nodes)]);
    project.run("migrate a.xml --to nav2_jazzy").exits(0).says("write `use nav2_jazzy`");
    assert_eq!(project.read("nodes.dstruct"), nodes);
    project.run("migrate . --to nav2_jazzy").exits(0);
    assert_eq!(project.read("nodes.dstruct"), nodes.replace("humble", "jazzy"));
    project.run("check . --deny-warnings").exits(0);
}

#[test]
fn the_projects_cpp_says_which_ports_are_outputs() {
    let cpp = r#"#include "behaviortree_cpp_v3/bt_factory.h"
        struct Find : BT::SyncActionNode {
            static BT::PortsList providedPorts() {
                return {BT::OutputPort<int>("n"), BT::InputPort<std::string>("what")};
            }
        };
        void add(BT::BehaviorTreeFactory& factory) { factory.registerNodeType<Find>("Find"); }"#;
    let tree = old("<Parallel success_threshold='1'><Find n='cups' what='cups'/></Parallel>");
    let project = Project::new(&[("bt/t.xml", &tree), ("src/find.cpp", cpp)]);
    project.run("migrate . --to btcpp").exits(0).says("1 alike");
    let migrated = new("<Parallel success_count='1'><Find n='{cups}' what='cups'/></Parallel>");
    assert_eq!(project.read("bt/t.xml"), migrated);
    project.run("migrate . --to btcpp").exits(0).says("Rewrote 0 files");
}

#[test]
fn a_dry_run_prints_the_patch_and_writes_nothing() {
    let text = "<root>\r\n<BehaviorTree ID='T'><A/></BehaviorTree></root>";
    let project = Project::new(&[("t.xml", text)]);
    let run = project.run("migrate t.xml --to btcpp --dry-run").exits(0).says("alike");
    let patch = "--- a/t.xml\n+++ b/t.xml\n@@ -1,2 +1,2 @@\n-<root>\r\n+<root BTCPP_format=\"4\">\r\n \
                 <BehaviorTree ID='T'><A/></BehaviorTree></root>\n\\ No newline at end of file\n";
    assert_eq!([run.stdout, project.read("t.xml")], [patch, text]);
}

#[test]
fn a_file_keeps_its_encoding() {
    let latin = |text: &str| {
        let text = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}");
        Vec::from_iter(text.chars().map(|c| c as u8))
    };
    let wide = |text: &str| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes))
    };
    let marked = |text: &str| format!("\u{FEFF}{text}").into_bytes();
    for encode in [latin, wide, marked] {
        let project = Project::new(&[]);
        project.write("t.xml", encode(&old("<!-- déjà -->\r\n<A p='${é}'/>")));
        project.run("migrate t.xml --to btcpp").exits(0);
        let expected = encode(&new("<!-- déjà -->\r\n<A p='{é}'/>"));
        assert_eq!(fs::read(project.path("t.xml")).unwrap(), expected);
    }
}
