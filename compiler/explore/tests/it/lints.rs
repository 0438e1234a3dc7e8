//! The lints against many random runs of the simulator.

use dstruct_explore::lints::{Fault, lint};
use dstruct_machine::{Machine, Names};
use dstruct_model::{Label, Library};
use dstruct_sim::{Simulator, Step};
use dstruct_tree::InstanceId;
use fastrand::Rng;

use crate::trees::machine;

fn faults(library: Library, tree: &str) -> Vec<Fault> {
    let lints = lint(&machine(library, tree), true, 200_000, &|| {});
    assert!(lints.is_complete, "{tree}");
    lints.faults
}

fn random_tree(rng: &mut Rng, depth: usize) -> String {
    const LEAVES: [&str; 9] = ["A", "B", "C", "I", "p", "p", "q", "AlwaysSuccess", "AlwaysFailure"];
    const DECORATORS: [&str; 9] = [
        "Inverter",
        "ForceSuccess",
        "ForceFailure",
        "KeepRunningUntilFailure",
        "RunOnce",
        "RetryUntilSuccessful(num_attempts=2)",
        "Repeat(num_cycles=2)",
        "RateController",
        "SingleTrigger",
    ];
    const CONTROLS: [&str; 9] = [
        "Sequence",
        "Fallback",
        "ReactiveSequence",
        "ReactiveFallback",
        "SequenceWithMemory",
        "Parallel",
        "PipelineSequence",
        "RoundRobin",
        "RecoveryNode",
    ];
    let (name, children) = match if depth == 0 { 0 } else { rng.usize(..6) } {
        0 => return rng.choice(LEAVES).unwrap().into(),
        1 => (rng.choice(DECORATORS).unwrap(), 1),
        _ => (rng.choice(CONTROLS).unwrap(), rng.usize(2..4)),
    };
    let children = if name == "RecoveryNode" { 2 } else { children };
    let children: Vec<_> = (0..children).map(|_| random_tree(rng, depth - 1)).collect();
    format!("{name}{{{}}}", children.join(" "))
}

/// Whether any of `runs` random runs ticks each node.
fn ticked(machine: &Machine, rng: &mut Rng, runs: usize) -> Vec<bool> {
    let (names, count) = (Names::new(machine.instance_tree()), machine.nodes().len());
    let (mut ticked, idle) = (vec![false; count], Simulator::new(machine));
    let of_types = |types: &[&str]| -> Vec<InstanceId> {
        let nodes = machine.instance_tree().instances();
        let wanted = nodes.filter(|node| types.contains(&node.call().unwrap().action.as_str()));
        wanted.map(|node| node.id()).collect()
    };
    let (lasting, instant) = (of_types(&["A", "B", "C"]), of_types(&["I"]));
    for _ in 0..runs {
        let mut simulator = idle.clone();
        for _ in 0..8 {
            let mut step = Step { halt: rng.usize(..12) == 0, ..Step::default() };
            step.truths.extend(["p", "q"].into_iter().filter(|_| rng.bool()).map(Into::into));
            step.elapsed.extend(rng.bool().then(|| "RateController".into()));
            for (nodes, choices) in [(&lasting, 3), (&instant, 2)] {
                for &node in nodes {
                    let results = [Some(Label::SUCCESS), Some(Label::FAILURE), None];
                    let calls = (0..2).map(|_| results[rng.usize(..choices)].clone());
                    step.returns.insert(names.unique(node).clone(), calls.collect());
                }
            }
            let activity = simulator.step(&step).unwrap().activity(count);
            ticked.iter_mut().zip(activity).for_each(|(seen, did)| *seen |= did.ticked);
        }
        if ticked.iter().all(|&seen| seen) {
            break;
        }
    }
    ticked
}

#[test]
fn no_run_ticks_an_unreachable_node_and_nine_in_ten_dead_leaves_are_found() {
    let (mut rng, mut with_dead_leaf, mut found) = (Rng::with_seed(7), 0, 0);
    for _ in 0..200 {
        let tree = random_tree(&mut rng, 3);
        let machine = machine(Library::Nav2Lyrical, &tree);
        let ticked = ticked(&machine, &mut rng, 60);
        let mut is_reported = false;
        for fault in lint(&machine, true, 100_000, &|| {}).faults {
            let Fault::Unreachable(nodes) = fault else { continue };
            let mut dead =
                nodes.iter().flat_map(|&node| machine.instance_tree().get(node).extent());
            assert!(dead.all(|node| !ticked[node]), "{tree}: {nodes:?}");
            is_reported = true;
        }
        with_dead_leaf += usize::from(ticked.contains(&false));
        found += usize::from(is_reported);
    }
    eprintln!("found a dead leaf in {found} of {with_dead_leaf} trees");
    assert!(
        with_dead_leaf >= 50 && found * 10 >= with_dead_leaf * 9,
        "{found} of {with_dead_leaf}"
    );
}

#[test]
fn a_loop_is_endless_only_if_it_can_go_round_and_nothing_in_it_waits() {
    let is_endless =
        |tree| faults(Library::Btcpp, tree).iter().any(|it| matches!(it, Fault::EndlessTick(_)));
    assert!(is_endless("RetryUntilSuccessful(num_attempts=-1){p}"));
    assert!(is_endless("Repeat(num_cycles=-1){Sequence{I p}}"));
    assert!(!is_endless("Repeat(num_cycles=-1){Sequence{I A}}"));
    assert!(!is_endless("Repeat(num_cycles=9){I}"));
    assert!(!is_endless("Repeat(num_cycles={n}){I}"));
    assert!(!is_endless("RetryUntilSuccessful(num_attempts={n}){p}"));
    assert!(!is_endless("Repeat(num_cycles=-1){AlwaysFailure}"));
    assert!(!is_endless("Repeat(num_cycles=-1){Delay(delay_msec=5){I}}"));
    assert!(!is_endless("Timeout(msec=5){Repeat(num_cycles=-1){I}}"));
}

#[test]
fn what_a_node_is_for_depends_on_its_parent_and_the_distribution() {
    let [root, first] = [0, 1].map(InstanceId::new);
    let lyrical = |tree| faults(Library::Nav2Lyrical, tree);
    assert_eq!(lyrical("RoundRobin{A B}"), [Fault::LastSuccessFails(root)]);
    assert_eq!(lyrical("RoundRobin(wrap_around=true){A B}"), []);
    assert_eq!(faults(Library::Nav2Jazzy, "RoundRobin{A B}"), []);
    assert_eq!(lyrical("ReactiveSequence{RateController{A} B}"), [Fault::NeverHoldsBack(first)]);
    assert_eq!(lyrical("PipelineSequence{RateController{A} B}"), []);
    assert_eq!(
        lyrical("RetryUntilSuccessful(num_attempts=3){ForceSuccess{A}}"),
        [Fault::NeverRetries(root)]
    );
    assert_eq!(lyrical("RetryUntilSuccessful(num_attempts=3){ForceSuccess(_failureIf=x){A}}"), []);
}

#[test]
fn without_steps_nothing_is_claimed() {
    let lints = lint(&machine(Library::Btcpp, "Sequence{AlwaysFailure A}"), true, 10, &|| {});
    assert_eq!((lints.faults, lints.is_complete), (Vec::new(), false));
}

#[test]
fn in_version_3_nothing_above_a_loop_can_end_it() {
    let is_endless = |tree| {
        faults(Library::Nav2Humble, tree).iter().any(|it| matches!(it, Fault::EndlessTick(_)))
    };
    assert!(is_endless("RetryUntilSuccessful(num_attempts=-1){p}"));
    assert!(is_endless("Timeout(msec=5){Repeat(num_cycles=-1){AlwaysSuccess}}"));
    assert!(is_endless("RecoveryNode(number_of_retries=-1){p I}"));
    assert!(!is_endless("RecoveryNode(number_of_retries=-1){p A}"));
    assert!(!is_endless("Repeat(num_cycles=-1){Sequence{I A}}"));
    assert!(!is_endless("Repeat(num_cycles=-1){AlwaysFailure}"));
    assert!(!is_endless("Repeat(num_cycles=9){I}"));
}

#[test]
fn a_loop_is_endless_once_its_counter_keeps_its_child_from_running() {
    let is_trapped = |around: &str, round: &str| {
        let retry = format!(
            "RetryUntilSuccessful(num_attempts=-1){{Sequence(_failureIf=n>=20){{{round} A}}}}"
        );
        let tree = format!("Sequence{{Script(code=n:=0) {}}}", around.replace('_', &retry));
        faults(Library::Btcpp, &tree).iter().any(|it| matches!(it, Fault::Trapped(_)))
    };
    assert!(is_trapped("_", "Script(code=n+=1)"));
    assert!(is_trapped("_", "Script(code=n+=7)"));
    assert!(!is_trapped("_", "Script(code=n=n<19?n+1:0)"));
    assert!(!is_trapped("Timeout(msec=100){_}", "Script(code=n+=1)"));
}

#[test]
fn a_node_behind_a_value_that_a_counter_never_has_is_unreachable() {
    let is_dead = |value: u32| {
        let round = format!("Sequence{{Script(code=n=n<40?n+4:0) A(_skipIf=n!={value}) B}}");
        let tree = format!("Sequence{{Script(code=n:=0) KeepRunningUntilFailure{{{round}}}}}");
        faults(Library::Btcpp, &tree).iter().any(|it| matches!(it, Fault::Unreachable(_)))
    };
    assert_eq!([20, 22, 44].map(is_dead), [false, true, true]);
}

#[test]
fn copies_of_unknown_values_do_not_multiply_the_states() {
    let copy = |at| format!("I(_skipIf=now{at}==wanted{at},_onSuccess=now{at}=wanted{at})");
    let copies = Vec::from_iter((0..12).map(copy)).join(" ");
    assert_eq!(faults(Library::Btcpp, &format!("Sequence{{{copies}}}")), []);
}

#[test]
fn a_copy_of_a_constant_is_still_known() {
    let tree = "Sequence{Script(code=a:=1) Script(code=b:=a) B A(_skipIf=b==1)}";
    assert!(matches!(faults(Library::Btcpp, tree)[..], [Fault::Unreachable(_)]));
}
