//! The facts that each library node states, against its code.

use dstruct_engine::{known_nodes, twin};
use dstruct_machine::{Machine, Source, Status, Stmt};
use dstruct_model::{Facts, Flow, Library, Memory};
use dstruct_sim::{Happening, Outcome, Report, Simulator};
use dstruct_tree::InstanceId;
use fastrand::Rng;

use crate::trees::{machine, step, summary};

/// A value for every port that some node needs. A node ignores those of the others.
const PORTS: &str = "name=N,num_cycles=2,num_attempts=2,msec=5,delay_msec=5,if=true,entry=k,\
                     queue=1;0,variable={k},case_1=1,current_child_idx=0,wrap_around=true,\
                     value_A=1,value_B=1";

/// The node under test is the first child of the root.
const NODE: usize = 1;

fn hosts() -> impl Iterator<Item = (&'static str, &'static Facts)> {
    known_nodes().filter(|(_, facts)| facts.children.max != Some(0))
}

/// The node has three actions as children if it can. Its parent ticks it again without a reset.
fn machine_of(name: &str) -> Machine {
    let children = dstruct_engine::facts_of(name).children;
    let count = 3.clamp(children.min, children.max.unwrap_or(u32::MAX)) as usize;
    let leaves = ["A", "B", "C", "D", "E", "F", "G"][..count].join(" ");
    machine(Library::Nav2Lyrical, &format!("PipelineSequence{{{name}({PORTS}){{{leaves}}} H}}"))
}

/// A run in which each action gives one of `results` in each step. It is the same run for all nodes.
fn random_run(machine: &Machine, results: &str) -> Vec<Report> {
    let (mut simulator, mut rng) = (Simulator::new(machine), Rng::with_seed(3));
    let calls = machine.instance_tree().instances().filter_map(|node| node.call());
    let actions: Vec<_> = calls.map(|call| &call.action).filter(|name| name.len() == 1).collect();
    let has_timer = machine.nodes().iter().any(|node| !node.wait.is_empty());
    let mut next = || {
        let mut result =
            |name| format!("{name}={} ", char::from(rng.choice(results.bytes()).unwrap()));
        let mut words: String = actions.iter().map(&mut result).collect();
        words += if rng.bool() && has_timer { "!N" } else { "" };
        let report = simulator.step(&step(&words)).unwrap();
        assert!(!matches!(report.outcome, Outcome::Threw { .. }), "{:?}", report.outcome);
        report
    };
    (0..300).map(|_| next()).collect()
}

/// What the children have last returned, by position.
#[derive(Default)]
struct History {
    finished: [Option<Status>; 3],
    /// The child that answered last, and its answer.
    last: Option<(usize, Status)>,
}

impl History {
    fn has(&self, child: usize, status: Status) -> bool {
        self.finished[child] == Some(status)
    }

    fn may_start(&self, flow: Flow, child: usize) -> bool {
        match (flow, child) {
            (Flow::Rotation, _) => self.last.is_none_or(|(last, status)| {
                child == (last + 1) % 3 || status == Status::FAILURE && child == 0
            }),
            (_, 0) => true,
            (Flow::Sequence, _) => (0..child).all(|it| self.has(it, Status::SUCCESS)),
            (Flow::Fallback, _) => (0..child).all(|it| self.has(it, Status::FAILURE)),
            (Flow::Conditional, 1) => self.has(0, Status::SUCCESS),
            (Flow::Conditional | Flow::Recovery, _) => self.has(0, Status::FAILURE),
            _ => false,
        }
    }

    fn may_return(&self, flow: Flow, status: Status) -> bool {
        let answer = self.last.map(|(_, answer)| answer);
        match (flow, status) {
            (Flow::Sequence, Status::SUCCESS) | (Flow::Fallback, Status::FAILURE) => {
                self.last == Some((2, status))
            }
            (Flow::Recovery | Flow::NeedsSuccess, Status::SUCCESS) => {
                self.last == Some((0, status))
            }
            (Flow::Recovery | Flow::NeedsSuccess, _) | (_, Status::RUNNING) => true,
            (Flow::Inverter, _) => answer == Some(dstruct_machine::dsl::opposite(status)),
            _ => answer == Some(status),
        }
    }
}

fn follows(machine: &Machine, flow: Flow) -> bool {
    let (mut history, children) = (History::default(), &machine.nodes()[NODE].children);
    let mut trace = random_run(machine, "sfr").into_iter().flat_map(|report| report.trace);
    trace.all(|(node, happening)| match (children.iter().position(|&it| it == node), happening) {
        (Some(child), Happening::Started) => history.may_start(flow, child),
        (Some(child), Happening::Returned(status) | Happening::Answered(status)) => {
            if status != Status::RUNNING {
                history.finished[child] = Some(status);
            }
            history.last = Some((child, status));
            true
        }
        (None, Happening::Returned(status)) if node.index() == NODE => {
            history.may_return(flow, status)
        }
        // The parent has finished, and resets the node.
        (None, Happening::Returned(status)) if node == InstanceId::ROOT => {
            history.last =
                history.last.filter(|_| status == Status::RUNNING || flow != Flow::Rotation);
            true
        }
        _ => true,
    })
}

#[test]
fn each_node_passes_control_as_its_flow_says() {
    for (name, facts) in hosts().filter(|it| !matches!(it.1.flow, Flow::Other | Flow::Switch)) {
        assert!(follows(&machine_of(name), facts.flow), "{name}");
    }
    for (name, wrong) in [
        ("NonblockingSequence", Flow::Sequence),
        ("Sequence", Flow::Fallback),
        ("RoundRobin", Flow::Fallback),
        ("ForceSuccess", Flow::NeedsSuccess),
    ] {
        assert!(!follows(&machine_of(name), wrong), "{name}");
    }
}

#[test]
fn a_node_has_memory_just_if_its_code_keeps_some() {
    // An operator notes its running child only so as not to reset all the others. GoalUpdater keeps
    // the last goal that it was sent, which is outside the machine.
    for (name, facts) in hosts().filter(|&(name, it)| !it.is_operator() && name != "GoalUpdater") {
        let machine = machine_of(name);
        let node = &machine.nodes()[NODE];
        let mut kept = node.variables.iter().filter(|variable| !variable.is_local);
        let has_memory = kept.any(|variable| !matches!(variable.name, "running" | "finished"))
            || node.any(
                |stmt| matches!(stmt, Stmt::Ask(it) if matches!(it.source, Source::Signal(_))),
            );
        // Its place is on the blackboard.
        let has_memory = has_memory || name == "PersistentSequence";
        assert_eq!(facts.memory != Memory::None, has_memory, "{name}");
    }
}

#[test]
fn a_node_that_keeps_only_its_running_child_ticks_as_its_twin_while_no_child_runs() {
    let run =
        |name, results| Vec::from_iter(random_run(&machine_of(name), results).iter().map(summary));
    for (name, facts) in hosts().filter(|it| it.1.memory == Memory::RunningChild) {
        let reactive = twin(facts.flow, Memory::None).unwrap();
        assert_eq!(twin(facts.flow, facts.memory), Some(name), "a flow has one such node");
        assert_eq!(run(name, "sf"), run(reactive, "sf"), "{name}");
        // WhileDoElse does not reset its test, so an action there repeats its first answer.
        let may_agree = facts.flow == Flow::Conditional;
        assert!(may_agree || run(name, "sfr") != run(reactive, "sfr"), "{name}");
    }
}
