//! Which releases fit some XML, which of them tick it alike, and what their loading leaves in doubt.

use dstruct_db::{Database, File, Reading};
use dstruct_engine::load_doubt::Cause;
use dstruct_model::Library::{self, *};

const VERSION_4: &str = "BTCPP_format='4'";

/// A claim's file with `header`, over a document whose tree `T` is `node`, and whose `S` is `inner`.
fn project(header: &str, version: &str, node: &str, inner: &str) -> (Database, File) {
    let xml = format!(
        "<root {version}><BehaviorTree ID='T'>{node}</BehaviorTree>\
         <BehaviorTree ID='S'>{inner}</BehaviorTree></root>"
    );
    let claims = format!("{header}\nimport \"t.xml\"\nverify T satisfies true");
    Database::with_files(&[("claims.dstruct", &claims), ("t.xml", &xml)])
}

fn readings((db, root): (Database, File)) -> Vec<Reading> {
    root.definition(&db, "T").unwrap().valid(&db).unwrap().readings(&db).to_vec()
}

fn fitting(node: &str) -> Vec<Library> {
    let readings = readings(project("", VERSION_4, node, "<A/>"));
    readings.into_iter().flat_map(|reading| reading.libraries).collect()
}

#[test]
fn a_release_fits_unless_it_would_not_load_the_tree() {
    let all = [Nav2Lyrical, Nav2Kilted, Nav2Jazzy];
    assert_eq!(fitting("<RoundRobin><A/></RoundRobin>"), all);
    assert_eq!(fitting("<RoundRobin wrap_around='true'><A/></RoundRobin>"), [Nav2Lyrical]);
    assert_eq!(fitting("<NonblockingSequence><A/></NonblockingSequence>"), [Nav2Lyrical]);
    // Every release lacks this port, and a bare name may be the user's own node.
    assert_eq!(fitting("<RoundRobin mine='1'><A/></RoundRobin>"), all);
    assert_eq!(fitting("<RoundRobin><IsGoalNearby/></RoundRobin>"), all);
    assert_eq!(fitting("<Sequence><A/></Sequence>"), [Btcpp, Btcpp4_9, Btcpp4_8]);
    assert_eq!(fitting("<TryCatch><A/><B/></TryCatch>"), [Btcpp, Btcpp4_9]);
    // Groot 2 writes `BTCPP_format="4"` for Humble too. But version 3 has no scripts.
    let old = "<RoundRobin><SequenceStar><A/></SequenceStar></RoundRobin>";
    assert_eq!(fitting(old), [Nav2Humble]);
    assert_eq!(fitting(&old.replace("<A/>", "<A _skipIf='true'/>")), all);
}

#[test]
fn releases_with_the_same_runs_share_a_reading() {
    let readings = readings(project("", VERSION_4, "<RoundRobin><A/><B/></RoundRobin>", "<A/>"));
    let groups: Vec<_> = readings.iter().map(|reading| &reading.libraries[..]).collect();
    assert_eq!(groups, [&[Nav2Lyrical][..], &[Nav2Kilted, Nav2Jazzy]]);
}

#[test]
fn a_reading_is_what_naming_its_release_gives() {
    let node = "<RoundRobin><Spin/><GoalUpdated/><IsGoalNearby/><IsStopped/><IsPathValid/>\
                <Mine/><Wait/><SubTree ID='S'/></RoundRobin>";
    let inner = "<RecoveryNode><FollowPath path='{path}'/><BackUp/></RecoveryNode>";
    let declarations = "action Wait(in wait_duration)\ncondition Mine like TimeExpired";
    let guessed = readings(project(declarations, VERSION_4, node, inner));
    assert!(guessed.len() >= 2);
    for reading in guessed {
        let header = format!("use {}\n{declarations}", reading.libraries[0].name());
        let named = readings(project(&header, VERSION_4, node, inner));
        assert_eq!(named.len(), 1);
        assert!(reading.machine == named[0].machine, "{header}");
    }
}

#[test]
fn releases_of_version_4_share_a_reading_unless_the_tree_tells_them_apart() {
    let switch = |case| format!("<Switch2 variable='{{v}}' case_1='{case}'><A/><B/><C/></Switch2>");
    let all: &[&[Library]] = &[&[Btcpp, Btcpp4_9, Btcpp4_8]];
    let but_4_8: &[&[Library]] = &[&[Btcpp, Btcpp4_9], &[Btcpp4_8]];
    for (node, expected) in [
        ("<Timeout msec='5'><A/></Timeout>", all),
        (&switch("wet"), all),
        (&switch("1"), &[&[Btcpp], &[Btcpp4_9, Btcpp4_8]]),
        ("<SubTree ID='S' n='one'/>", all),
        ("<SubTree ID='S' n='1'/>", but_4_8),
        ("<A _skipIf='a &amp;&amp; b || c'/>", all),
        ("<A _skipIf='a || b &amp;&amp; c'/>", but_4_8),
        ("<WaitValueUpdate entry='k'><A/></WaitValueUpdate>", but_4_8),
        ("<TryCatch><A/><B/></TryCatch>", &[&[Btcpp, Btcpp4_9]]),
    ] {
        let readings = readings(project("", VERSION_4, node, "<A _skipIf='n'/>"));
        assert_eq!(Vec::from_iter(readings.iter().map(|it| &it.libraries[..])), expected, "{node}");
    }
}

#[test]
fn a_tree_that_does_not_load_or_reads_the_hosts_key_at_load_is_in_doubt() {
    let (humble, lyrical) = ("use nav2_humble", "use nav2_lyrical");
    let lacks = |name: &str| Some(Cause::LacksArgument(name.into()));
    let rotation = "<RoundRobin wrap_around='{k}'><A/></RoundRobin>";
    let after_a_write = format!("<Sequence><Script code='k := true'/>{rotation}</Sequence>");
    for (header, node, expected) in [
        (humble, "<SequenceStar><A/></SequenceStar>", None),
        (lyrical, "<SequenceStar><A/></SequenceStar>", Some(Cause::LacksNode)),
        (humble, "<RunOnce><A/></RunOnce>", Some(Cause::LacksNode)),
        (humble, "<Sleep msec='5'/>", Some(Cause::LacksNode)),
        (humble, "<Sleep/>", None),
        ("use nav2_humble\naction Sleep", "<Sleep msec='5'/>", None),
        (humble, "<A _skipIf='true'/>", lacks("_skipIf")),
        (lyrical, "<Parallel success_threshold='1'><A/></Parallel>", lacks("success_threshold")),
        (lyrical, "<SubTree ID='S'/>", Some(Cause::HiddenKey("node"))),
        (lyrical, "<SubTree ID='S' _autoremap='true'/>", None),
        (lyrical, rotation, Some(Cause::ReadAtLoad("wrap_around".into()))),
        (lyrical, &after_a_write, None),
    ] {
        let found = readings(project(header, VERSION_4, node, "<Spin/>")).remove(0).load_doubt;
        assert_eq!(found.map(|it| it.cause), expected, "{header} {node}");
    }
}
