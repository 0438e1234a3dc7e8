use dstruct_xml::read;
use insta::assert_snapshot;

use crate::outline;

fn unversioned(node: &str) -> String {
    format!(
        "<root><BehaviorTree ID='T'>{node}</BehaviorTree>\n<BehaviorTree ID='S'><a/></BehaviorTree></root>"
    )
}

#[test]
fn what_a_document_uses_decides_its_version() {
    let is_3 = |node| read(unversioned(node)).markup().unwrap().is_version_3;
    assert!(is_3("<a/>"));
    assert!(is_3("<SequenceStar><Script code='x := 1'/></SequenceStar>"));
    assert!(!is_3("<ScriptCondition code='true'/>"));
    assert!(!is_3("<a _skipIf='true'/>"));
    assert!(!is_3("<SubTree ID='S' p='{k}'/>"));
}

#[test]
fn version_3_is_read_as_it_is_written() {
    let nodes = "<SequenceStar>
<Parallel threshold='1'><a p='${k}'/><S p='k'/><Action ID='b'/></Parallel>
<Parallel success_threshold='1' failure_threshold='2'><a p='{_k}'/></Parallel>
<SubTree ID='S' __shared_blackboard='true' p='k'/>
<SubTreePlus ID='S' __autoremap='1' p='k'/>
<RetryUntilSuccesful num_attempts='2'><BlackboardCheckInt><a/></BlackboardCheckInt></RetryUntilSuccesful>
</SequenceStar>";
    assert_snapshot!(outline(&unversioned(nodes)), @r#"
    tree T = SequenceStar { Parallel threshold=Number("1") { a p=String("${k}"), S p=String("k"), Action b }, Parallel success_threshold=Number("1") failure_threshold=Number("2") { a p=String("{_k}") }, Subtree S __shared_blackboard=Bool(true) p=String("k"), SubtreePlus S __autoremap=Number("1") p=String("k"), RetryUntilSuccesful num_attempts=Number("2") { BlackboardCheckInt { a } } }
    tree S = a
    "#);
}

#[test]
fn a_guess_that_changes_a_value_is_remarked() {
    assert_snapshot!(outline(&unversioned("<SubTree ID='S' mode='fast'/>")), @r#"
    tree T = Subtree S mode=String("fast")
    tree S = a
    1:28: Guessed: this document is taken for version 3, where `mode="fast"` names a key
    "#);
}
