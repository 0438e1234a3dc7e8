//! Chosen cases of Nav2's nodes.

use dstruct_model::Library::{Nav2Humble, Nav2Jazzy, Nav2Kilted};

use crate::trees::{ticks, ticks_in};

#[test]
fn a_recovery_node_uses_up_its_retries_in_one_tick() {
    let rows = ["A=f B=s => f start:A start:B start:A start:B start:A"];
    ticks("RecoveryNode(number_of_retries=2){A B}", &rows);
    ticks("RecoveryNode(number_of_retries=-1){A B}", &["A=f B=s => f start:A start:B start:A"]);
    ticks(
        "RecoveryNode(number_of_retries=2000000000){AlwaysFailure AlwaysSuccess}",
        &["=> endless"],
    );
}

#[test]
fn a_recovery_node_reads_its_limit_once_in_a_tick() {
    let rows = ["@n=1 A=f B=s => f start:A start:B start:A", "A=f => f start:A"];
    ticks("RecoveryNode(number_of_retries={n}){A(_post=n=0) B}", &rows);
    let rows = ["@n=1 A=f => r start:A start:B", "@n=0 B=s => f tick:B"];
    ticks("RecoveryNode(number_of_retries={n}){A B}", &rows);
}

#[test]
fn a_pipeline_reruns_control_nodes_and_services_but_not_actions() {
    ticks("PipelineSequence{A B}", &["A=s => r start:A start:B", "=> r tick:B"]);
    let rows = ["A=s => r start:A start:B", "=> r start:A tick:B", "B=s => s tick:A tick:B halt:A"];
    ticks("PipelineSequence{Sequence{A} B}", &rows);
    let rows = ["ValidatePath=s => r start:ValidatePath start:B", "=> r start:ValidatePath tick:B"];
    ticks("PipelineSequence{ValidatePath B}", &rows);
}

#[test]
fn from_lyrical_on_a_round_robin_fails_when_its_last_child_succeeds() {
    ticks("RoundRobin{A B}", &["A=s => s start:A", "B=s => f start:B", "=> r start:A"]);
    let wrapping = ["A=s => s start:A", "B=s => s start:B", "A=f B=f => f start:A start:B"];
    ticks("RoundRobin(wrap_around=true){A B}", &wrapping);
    for library in [Nav2Humble, Nav2Jazzy, Nav2Kilted] {
        ticks_in(library, "RoundRobin{A B}", &wrapping);
    }
}

#[test]
fn humble_takes_a_negative_number_of_retries_for_no_limit() {
    let tree = "RecoveryNode(number_of_retries=-1){A I}";
    ticks_in(Nav2Humble, tree, &["A=ffs => s start:A start:I start:A start:I start:A"]);
    ticks_in(Nav2Humble, tree, &["A=f => endless"]);
}

#[test]
fn the_sequences_of_lyrical() {
    ticks("NonblockingSequence{A B}", &["B=s => r start:A start:B", "A=s => s tick:A"]);
    let rows =
        ["@i=0 A=s => r start:A start:B", "HALT => - halt:B", "B=s => s start:B", "=> r start:A"];
    ticks("PersistentSequence(current_child_idx={i}){A B}", &rows);
}

#[test]
fn a_rate_controller_limits_only_under_a_parent_that_does_not_reset_it() {
    let rows =
        ["A=s => r start:A start:B", "=> r tick:B", "!RateController A=s => r start:A tick:B"];
    ticks("PipelineSequence{RateController{A} B}", &rows);
    ticks(
        "ReactiveSequence{RateController{A} B}",
        &["A=s => r start:A start:B", "A=s => r start:A tick:B"],
    );
}

#[test]
fn a_period_that_elapses_unseen_stays_elapsed() {
    let rows = ["=> r start:A", "!RateController A=f => r tick:A start:B", "=> r start:A"];
    ticks("WhileDoElse{RateController{A} C B}", &rows);
}

#[test]
fn the_other_controllers_wait_for_their_signals() {
    for name in ["DistanceController", "SpeedController", "GoalUpdatedController"] {
        let fire = format!("!{name} => r start:A tick:B");
        let rows = ["A=s => r start:A start:B", "=> r tick:B", &fire, "A=s => r tick:A tick:B"];
        ticks(&format!("PipelineSequence{{{name}{{A}} B}}"), &rows);
    }
    ticks(
        "DistanceController{A}",
        &["=> r start:A", "!DistanceController.lost => f", "=> r tick:A"],
    );
    ticks("SpeedController(min_rate=0){A}", &["=> (needs a `min_rate` above 0)"]);
    ticks("GoalUpdater{A}", &["=> r start:A", "A=f => f tick:A"]);
}

#[test]
fn a_single_trigger_is_spent_until_it_is_reset() {
    ticks(
        "PipelineSequence{SingleTrigger{A} B}",
        &["A=s => r start:A start:B", "=> f halt:B", "=> r start:A"],
    );
}

#[test]
fn path_longer_on_approach_leaves_its_child_running() {
    let longer = "!PathLongerOnApproach";
    let rows =
        [&format!("{longer} => s"), &format!("{longer} => r start:A"), "=> s", "HALT => - halt:A"];
    ticks("PathLongerOnApproach{A}", &rows);
}

#[test]
fn a_pause_passes_through_the_children_for_pausing_and_resuming() {
    let rows = [
        "=> r start:A",
        "!p.pause C=s => r halt:A start:C",
        "!p.pause => r start:B",
        "!p.resume D=s => r halt:B start:D",
        "A=s => s start:A",
    ];
    ticks("PauseResumeController(name=p){A B C D}", &rows);
    ticks("PauseResumeController(name=p){A}", &["!p => r", "=> r", "!p => r", "=> r start:A"]);
}
