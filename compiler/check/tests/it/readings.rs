//! Which releases of Nav2 fit some XML, and where their engines may not tick by our rules.

use dstruct_db::{Database, File, Reading};
use dstruct_engine::mismatch::Cause;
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
fn a_node_that_ticks_differently_on_the_engine_is_a_mismatch() {
    let switch = |first: &str, before: &str| {
        format!(
            "<Sequence>{before}<Switch2 variable='{{v}}' case_1='{first}' case_2='2'><A/><B/><C/>\
             </Switch2></Sequence>"
        )
    };
    let (humble, jazzy, kilted) = ("use nav2_humble", "use nav2_jazzy", "use nav2_kilted");
    let retry = "<RetryUntilSuccessful num_attempts='2'><A/></RetryUntilSuccessful>";
    let differs = Some(Cause::TicksDifferently);
    for (header, version, node, expected) in [
        (humble, VERSION_4, retry, differs),
        ("", "", retry, differs),
        ("", VERSION_4, retry, None),
        (jazzy, VERSION_4, retry, None),
        ("", "", "<Parallel success_threshold='1'><A/></Parallel>", differs),
        ("", "", "<Timeout msec='1'><A/></Timeout>", differs),
        ("", "", "<WhileDoElse><A/><B/></WhileDoElse>", differs),
        ("", "", "<WhileDoElse><A/><B/><C/></WhileDoElse>", None),
        ("", "", "<ReactiveSequence><A/><Inverter><B/></Inverter></ReactiveSequence>", None),
        (humble, VERSION_4, "<SubTree ID='S' ms='{k}'/>", Some(Cause::Remapping)),
        (kilted, VERSION_4, "<SubTree ID='S' ms='5'/>", Some(Cause::SubtreeLiteral)),
        (jazzy, VERSION_4, "<SubTree ID='S' ms='5'/>", None),
        (jazzy, VERSION_4, &switch("1", "<Script code='v := 1 + 1'/>"), None),
        (jazzy, VERSION_4, &switch("1", "<Script code='v := 1.5'/>"), Some(Cause::SwitchCases)),
        (jazzy, VERSION_4, &switch("1", "<Script code=\"v := '1b'\"/>"), Some(Cause::SwitchCases)),
        (kilted, VERSION_4, &switch("0.2", ""), Some(Cause::SwitchCases)),
        ("use nav2_lyrical", VERSION_4, &switch("0.2", ""), None),
        (
            humble,
            VERSION_4,
            "<RecoveryNode number_of_retries='-1'><A/><B/></RecoveryNode>",
            Some(Cause::NegativeRetries),
        ),
        (
            "use nav2_lyrical",
            VERSION_4,
            "<RoundRobin wrap_around='{k}'><A/></RoundRobin>",
            Some(Cause::ReadAtLoad("wrap_around")),
        ),
    ] {
        let inner = "<Delay delay_msec='{ms}'><A/></Delay>";
        let found = readings(project(header, version, node, inner)).remove(0).mismatch;
        assert_eq!(found.map(|it| it.cause), expected, "{header} {version} {node}");
    }
}
