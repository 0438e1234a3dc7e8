use dstruct_syntax::NoteKind;
use dstruct_xml::{declared_encoding, is_tree_document, read};
use insta::assert_snapshot;

use crate::{document, outline};

pub(crate) const PROJECT: &str = r#"<?xml version="1.0"?>
<!-- The header. -->
<root BTCPP_format="4" main_tree_to_execute="Main">
  <include path="parts\more.xml"/>
  <!-- The main tree. -->
  <BehaviorTree ID="Main">
    <Sequence name="1">
      <!-- dstruct: allow(unknown-port, unset-key) as it is new -->
      <!-- Look first. -->
      <Condition ID="Clear" range="1.50" far='true' odd="01"/>
      <SubTree ID="Visit" place="{home}"/>
      <SubTree ID="Elsewhere"/>
      <Script code="a &amp;&amp; b && c < d&#10;&nbsp;"/>
      <!-- <Old/> -->
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Visit" _description="Goes there."><Go/></BehaviorTree>
  <TreeNodesModel>
    <SubTree ID="Visit"><input_port name="place" type="Pose">Where to.</input_port></SubTree>
    <SubTree ID="Elsewhere"><input_port name="speed" default="2"/></SubTree>
    <Action ID="Go"><output_port name="error" type="unsigned short" default="{e}"/></Action>
    <Decorator ID="Often"/>
  </TreeNodesModel>
</root>"#;

#[test]
fn a_document_gives_the_items_of_source_text() {
    assert_snapshot!(outline(PROJECT), @r#"
    import parts/more.xml
    tree Main = Sequence name=String("1") { Condition Clear range=Number("1.50") far=Bool(true) odd=String("01"), Subtree Visit place=String("{home}"), Subtree Elsewhere speed=Number("2"), Script code=String("a && b && c < d\n&nbsp;") }
    tree Visit(In place: Pose) = Go
    action Go(Out error: unsigned short = String("{e}"))
    decorator Often()
    4:18: Refused: on Linux, BehaviorTree.CPP finds no file at a path with a backslash
    20:5: Dropped: this model of `Elsewhere` is left out, as that tree is not in this file; its defaults are written out in each use
    "#);
}

#[test]
fn comments_and_descriptions_are_documentation() {
    let file = read(PROJECT);
    let (main, visit) = (file.item(1), file.item(2));
    let starts: Vec<u32> = main.ast().exprs().map(|(_, expr)| expr.span.start).collect();
    let port = &visit.ast().definition().unwrap().ports.as_ref().unwrap()[0];
    assert_eq!(main.doc(0).unwrap(), "The main tree.");
    assert_eq!(main.doc(starts[0]).unwrap(), "Look first.");
    assert_eq!(main.notes(starts[4], NoteKind::LastComment).collect::<Vec<_>>(), ["<Old/>"]);
    assert_eq!(visit.doc(0).unwrap(), "Goes there.");
    assert_eq!(visit.doc(port.span.start).unwrap(), "Where to.");
    assert_eq!(visit.text(port.name.span()), "place");
    assert!(PROJECT[visit.full_range()].ends_with("<Go/></BehaviorTree>"));

    let markup = file.markup().unwrap();
    assert_eq!(markup.header, ["The header."]);
    let codes: Vec<&str> = markup.allowed.iter().map(|allowed| &PROJECT[allowed.code]).collect();
    assert_eq!(codes, ["unknown-port", "unset-key"]);
    assert_eq!(markup.allowed[0].scope, main.range(main.ast().exprs().next().unwrap().1.span));
}

#[test]
fn a_tree_stays_equal_while_the_rest_changes() {
    let edited = PROJECT.replace("<Go/>", "<Inverter><Go/></Inverter>").replace("Look", "See");
    let (before, after) = (read(PROJECT), read(edited.replace("\n  ", "\r\n\t")));
    let same = before.items().zip(after.items()).map(|(old, new)| old.ast() == new.ast());
    assert_eq!(same.collect::<Vec<_>>(), [true, true, false, true, true]);
}

#[test]
fn what_the_engine_refuses_to_load_is_remarked() {
    let xml = "<root BTCPP_format='4'>
<BehaviorTree ID='Empty'/>
<BehaviorTree ID='Go'><Go ID='Go'/></BehaviorTree>
<BehaviorTree ID='Wipe Table'><a.b/></BehaviorTree>
<BehaviorTree ID='Twice'><Old/></BehaviorTree>
<BehaviorTree ID='Twice'><ReactiveSequence><Action ID='A'/>
<SubTree ID='Go' name='x'/><SubTree ID='Go' name='x'/></ReactiveSequence></BehaviorTree>
<BehaviorTree><A/></BehaviorTree>
<BehaviourTree ID='B'><A/></BehaviourTree>
<TreeNodesModel/><TreeNodesModel/></root>";
    assert_snapshot!(outline(xml), @r#"
    tree GoTree = Go
    tree Wipe Table = a.b
    tree Twice = ReactiveSequence { Action A, Subtree GoTree name=String("x"), Subtree GoTree name=String("x") }
    tree MainTree = A
    2:1: Unusable: `Empty` has no nodes, so it is left out
    3:1: Unusable: `Go` is also a node type, so this tree is read as `GoTree`
    3:27: Unusable: BehaviorTree.CPP refuses an `ID` on `<Go>`
    4:19: Refused: BehaviorTree.CPP 4.8.4 and later refuse a space in the name of a tree
    4:32: Refused: BehaviorTree.CPP 4.8.4 and later refuse `.` in the name of a node
    5:1: Unusable: a later tree has the ID `Twice` too, so this one is left out
    6:44: Refused: BehaviorTree.CPP 4.7 and later refuse `<Action ID="A">` directly under ReactiveSequence
    7:51: Refused: BehaviorTree.CPP 4.8.4 and later refuse two subtrees of one name in a tree
    8:1: Refused: BehaviorTree.CPP refuses a tree without an `ID`, unless it is alone in `<root>`
    9:1: Unusable: BehaviorTree.CPP ignores `<BehaviourTree>`, so this is no tree
    10:18: Refused: BehaviorTree.CPP refuses a second `<TreeNodesModel>`
    "#);
}

#[test]
fn nesting_is_limited_as_in_source_text() {
    let nested =
        |depth| read(document(&format!("{}<a/>{}", "<H>".repeat(depth), "</H>".repeat(depth))));
    // Version 3 has the lower limit.
    let remarks = [97, 98, 255, 256].map(|depth| nested(depth - 1).markup().unwrap().remarks.len());
    assert_eq!(remarks, [0, 1, 1, 1]);
    assert_eq!(nested(256).markup().unwrap().remarks.len(), 2);
    assert_eq!(nested(1000).errors(), []);
    assert_eq!(nested(1001).errors()[0].message, "this is nested more than 1000 levels deep");
    assert_eq!(nested(200_000).errors(), nested(1001).errors());
}

#[test]
fn other_xml_is_told_apart() {
    assert!(is_tree_document(&document("<Sequence><a")));
    assert!(is_tree_document("<root><TreeNodesModel/></root>"));
    assert!(!is_tree_document("<package><name>BehaviorTree</name></package>"));
    assert!(!is_tree_document("<root><!-- BehaviorTree --><BehaviorTrees/></root>"));
    assert!(!is_tree_document("<BehaviorTree><Root><Sequence/></Root></BehaviorTree>"));
    assert!(!is_tree_document("<!-- <root><BehaviorTree><Go/></BehaviorTree></root> -->"));
}

#[test]
fn only_the_declaration_names_the_encoding() {
    let declared = |text: &str| declared_encoding(text.as_bytes());
    let latin_1 = Some("latin1".parse().unwrap());
    assert_eq!(declared("<?xml version='1.0' encoding='ISO-8859-1'?><root/>"), latin_1);
    assert_eq!(declared("\n<?xml version=\"1.0\" encoding = \"latin1\" ?><root/>"), latin_1);
    assert_eq!(declared("<?xml version='1.0'?><root encoding='latin1'/>"), None);
}
