//! Node types, ports and keys, in source text and in XML that is half typed.

use serde_json::{Value, json};

use crate::editor::{Editor, full_capabilities};
use crate::text::{all, apply, position, strings};

const NODES: &str = "\
use btcpp
key home: Pose
key speed: double
/// Drives there.
@required(goal)
action MoveTo(
  /// Where to stop.
  in goal: Pose,
  in pace: double = 0.5,
  in careful: bool,
)
action Look(out seen: Pose, out count: int)
";

struct Typist {
    editor: Editor,
    file: &'static str,
    /// What stands before and after the text that is typed.
    frame: [&'static str; 2],
}

impl Typist {
    fn new(file: &'static str, frame: [&'static str; 2], has_snippets: bool) -> Typist {
        let mut capabilities = full_capabilities();
        capabilities["textDocument"]["completion"]["completionItem"]["snippetSupport"] =
            has_snippets.into();
        let params = json!({ "capabilities": capabilities });
        let mut editor = Editor::start_with(&[("nodes.dstruct", NODES)], params);
        editor.open(file, &frame.concat());
        Typist { editor, file, frame }
    }

    fn xml(has_snippets: bool) -> Typist {
        let before = "<root BTCPP_format=\"4\"><BehaviorTree ID=\"Main\"><Sequence>\n\
            <Look seen=\"{found}\" count=\"{many}\"/>\n";
        let after = "\n</Sequence></BehaviorTree>\n\
            <BehaviorTree ID=\"Rest\"><Look seen=\"{private}\"/></BehaviorTree></root>";
        Typist::new("tree.xml", [before, after], has_snippets)
    }

    fn source() -> Typist {
        let before = "import \"nodes.dstruct\"\n\
            tree Main = Look(seen = \"{found}\", count = \"{many}\") -> ";
        Typist::new("main.dstruct", [before, "\n"], true)
    }

    fn items(&mut self, marked: &str) -> Value {
        let marked = self.frame.join(marked);
        let text = marked.replace('$', "");
        self.editor.set_text(self.file, &text);
        let params = json!({ "position": position(&text, marked.find('$').unwrap()) });
        let items = self.editor.on("completion", self.file, params)["items"].take();
        if items.is_null() { json!([]) } else { items }
    }

    fn labels(&mut self, marked: &str) -> String {
        strings(&self.items(marked), "/label").join(" ")
    }

    fn accept(&mut self, marked: &str, label: &str) -> String {
        let items = self.items(marked);
        let item = all(&items).find(|item| item["label"] == label).expect(marked);
        let text = apply(&self.editor.text(self.file), &json!([item["textEdit"]]));
        text[self.frame[0].len()..text.len() - self.frame[1].len()].into()
    }
}

#[test]
fn a_node_comes_with_its_required_ports_and_its_children() {
    let mut xml = Typist::xml(true);
    for (marked, label, expected) in [
        ("<Mov$", "MoveTo", r#"<MoveTo goal="$1"/>"#),
        ("<$", "Rest", r#"<SubTree ID="Rest"$1/>"#),
        ("<Rep$", "Repeat", "<Repeat num_cycles=\"$1\">\n\t$2\n</Repeat>"),
        ("<IfT$", "IfThenElse", "<IfThenElse>\n\t$1\n\t$2\n</IfThenElse>"),
        (r#"<Mov$e pace="1"/>"#, "MoveTo", r#"<MoveTo pace="1"/>"#),
        (r#"<SubTree ID="R$"/>"#, "Rest", r#"<SubTree ID="Rest"/>"#),
    ] {
        assert_eq!(xml.accept(marked, label), expected);
    }
    assert_eq!(Typist::xml(false).accept("<Mov$", "MoveTo"), "<MoveTo");

    let mut source = Typist::source();
    assert_eq!(source.accept("Mov$", "MoveTo"), r#"MoveTo(goal = "$1")"#);
    assert_eq!(source.accept("Rep$", "Repeat"), "Repeat(num_cycles = $1) { $2 }");
    assert_eq!(source.accept("Mov$(pace = 1)", "MoveTo"), "MoveTo(pace = 1)");
}

#[test]
fn a_name_that_is_typed_in_full_stays_as_it_is() {
    let mut source = Typist::source();
    assert_eq!(source.accept("MoveTo$", "MoveTo"), "MoveTo");
    assert_eq!(source.accept("Sequence$", "Sequence"), "Sequence");
}

#[test]
fn the_ports_that_are_left_are_offered_and_described() {
    let mut xml = Typist::xml(true);
    assert!(xml.labels("<MoveTo $").starts_with("goal pace careful name _"));
    assert!(xml.labels(r#"<MoveTo $ goal="{home}"/>"#).starts_with("pace careful name _"));
    assert_eq!(xml.accept("<MoveTo g$", "goal"), r#"<MoveTo goal="$1""#);
    assert_eq!(xml.accept(r#"<MoveTo g$="x"/>"#, "goal"), r#"<MoveTo goal="x"/>"#);
    for goal in [xml.items("<MoveTo $")[0].take(), Typist::source().items("MoveTo($")[0].take()] {
        assert_eq!([&goal["detail"], &goal["documentation"]], ["in goal: Pose", "Where to stop."]);
    }
}

#[test]
fn only_keys_of_a_fitting_type_are_offered() {
    let mut xml = Typist::xml(true);
    for (marked, expected) in [
        (r#"<MoveTo goal="$"/>"#, "{found} {home}"),
        (r#"<MoveTo goal="{$"#, "{found} {home}"),
        (r#"<MoveTo goal="{h$}"/>"#, "{home}"),
        (r#"<MoveTo pace="$"/>"#, "{speed}"),
        (r#"<MoveTo careful="$"/>"#, "true false"),
        (r#"<MoveTo goal="h$"/>"#, ""),
        (r#"<SetBlackboard output_key="f$"/>"#, "found"),
        (r#"<SetBlackboard output_key="k" value="1"/><MoveTo pace="$"/>"#, "{speed} {k}"),
        (r#"<Precondition else="S$"/>"#, "SUCCESS SKIPPED"),
        (r#"<MoveTo name="$"/>"#, ""),
        (r#"<MoveTo _skipIf="2 > ma$"/>"#, "many"),
        ("<!-- <Mov$ -->", ""),
    ] {
        assert_eq!(xml.labels(marked), expected, "{marked}");
    }
    assert_eq!(xml.accept(r#"<MoveTo goal="{h$}"/>"#, "{home}"), r#"<MoveTo goal="{home}"/>"#);

    let mut source = Typist::source();
    assert_eq!(source.labels(r#"MoveTo(goal = "$")"#), "{found} {home}");
    assert_eq!(source.labels(r#"Script(code = "sp$")"#), "speed");
}

#[test]
fn a_new_file_with_no_set_up_is_offered_nav2() {
    let frame = [r#"<root BTCPP_format="4"><BehaviorTree ID="Main">"#, "</BehaviorTree></root>"];
    let mut typist = Typist { editor: Editor::start(&[]), file: "tree.xml", frame };
    typist.editor.open("tree.xml", &frame.concat());
    assert_eq!(typist.labels("<ComputePathToP$"), "ComputePathToPose ComputePathThroughPoses");
    assert_eq!(typist.labels("<Spin spin_d$/>"), "spin_dist");
    // Of the keys that Nav2's navigators set, none is a distance.
    assert_eq!(typist.labels("<Spin spin_dist=\"$\"/>"), "");
    // A file that has chosen its nodes gets only those.
    assert_eq!(Typist::xml(false).labels("<ComputePathToP$"), "");
}

#[test]
fn version_3_is_offered_its_own_attributes_and_spellings() {
    let before = "<root BTCPP_format=\"3\"><BehaviorTree ID=\"Main\"><Sequence>\n\
        <Look seen=\"found\"/>\n";
    let after =
        "\n</Sequence></BehaviorTree><BehaviorTree ID=\"Rest\"><Look/></BehaviorTree></root>";
    let mut typist = Typist::new("old.xml", [before, after], false);
    let nodes = "use btcpp_3_8\naction Look(out seen: Pose)";
    typist.editor.open("nodes.dstruct", nodes);
    assert_eq!(typist.labels("<SubTree ID=\"Rest\" $/>"), "name __shared_blackboard");
    assert_eq!(typist.labels("<SubTreePlus ID=\"Rest\" $/>"), "name __autoremap");
    assert_eq!(typist.labels("<SubTree ID=\"Rest\" p=\"$\"/>"), "found");
    assert_eq!(typist.labels("<SubTreePlus ID=\"Rest\" p=\"$\"/>"), "{found}");
}
