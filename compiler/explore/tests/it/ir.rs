//! What the form promises to those who explore or print it.

use dstruct_machine::{Machine, Status};
use dstruct_model::Library;
use dstruct_sim::Simulator;
use dstruct_tree::InstanceId;

use crate::trees::{machine, step, summary};

fn lyrical(tree: &str) -> Machine {
    machine(Library::Nav2Lyrical, tree)
}

fn statements(machine: &Machine) -> usize {
    let mut count = 0;
    machine.node(InstanceId::ROOT).visit(|_| count += 1);
    count
}

#[test]
fn a_nodes_code_does_not_grow_with_its_children() {
    for name in ["Sequence", "ReactiveFallback", "Parallel", "RoundRobin", "PipelineSequence"] {
        let with = |count| lyrical(&format!("{name}{{{}}}", "A ".repeat(count)));
        assert_eq!(statements(&with(3)), statements(&with(2000)), "{name}");
    }
}

#[test]
fn a_long_sequence_resumes_without_visiting_earlier_children() {
    let mut simulator = Simulator::new(&lyrical(&format!("Sequence{{{}A}}", "I ".repeat(10_000))));
    assert_eq!(simulator.step(&step("")).unwrap().events.len(), 10_001);
    assert_eq!(simulator.step(&step("")).unwrap().trace.len(), 4);
}

#[test]
fn a_deep_tree_does_not_overflow_the_stack() {
    let tree = format!("{}A{}", "PipelineSequence{Inverter{".repeat(5000), "} B}".repeat(5000));
    let mut simulator = Simulator::new(&lyrical(&tree));
    assert_eq!(summary(&simulator.step(&step("")).unwrap()), "r start:A");
    assert_eq!(summary(&simulator.step(&step("HALT")).unwrap()), "- halt:A");
}

#[test]
fn what_cannot_run_has_no_state() {
    let machine = lyrical("Sequence{ok Fallback{ok Inverter{I}} ReactiveSequence{I I}}");
    assert_eq!(machine.slot_count(), 0);
    assert!(!machine.node(InstanceId::ROOT).results.may_be(Status::RUNNING));
    assert!(!lyrical("ForceSuccess{A}").node(InstanceId::ROOT).results.may_be(Status::FAILURE));
}

#[test]
fn a_tree_that_has_finished_or_was_halted_is_all_zero() {
    let tree = "RecoveryNode{PipelineSequence{RateController{Parallel{A B}} Timeout(msec=1){C}} \
                Repeat(num_cycles=2){Switch2(variable={k}){D Delay(delay_msec=1){E} F}}}";
    let (mut simulator, mut random) = (Simulator::new(&lyrical(tree)), fastrand::Rng::with_seed(1));
    let words = "A=s A=f B=s C=s C=f D=s E=s F=s F=f !RateController !Timeout !Delay @k=1";
    let mut idle = 0;
    for _ in 0..2000 {
        let mut chosen: Vec<&str> = words.split(' ').filter(|_| random.u8(..4) == 0).collect();
        chosen.extend((random.u8(..10) == 0).then_some("HALT"));
        simulator.step(&step(&chosen.join(" "))).unwrap();
        if !simulator.is_running(InstanceId::ROOT) {
            assert!(simulator.values().iter().all(|&value| value == 0), "{:?}", simulator.values());
            idle += 1;
        }
    }
    assert!(idle > 200, "{idle}");
}
