//! Replays steps on an instance tree, and shows the last of them on its picture.

use std::collections::BTreeSet;

use dstruct_db::Reading;
use dstruct_db::words::{list, load_doubt_reason, thousands};
use dstruct_draw::{Mark, Picture};
use dstruct_engine::load_doubt::LoadDoubt;
use dstruct_machine::{Machine, Status};
use dstruct_model::{Label, Name};
use dstruct_sim::{Event, EventKind, Happening, Outcome, Report, Simulator, Step};
use dstruct_tree::InstanceId;

use super::controls::Controls;
use super::values::{ShownValue, shown_values};

/// Every request builds the machine anew.
pub(super) const MOST_NODES: usize = 50_000;
const MOST_EVENTS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Simulation {
    /// What came of the last step.
    pub status: Option<String>,
    /// The last calls of leaves in that step.
    pub events: Vec<String>,
    /// Why the tree cannot go on.
    pub error: Option<String>,
    /// Where the simulator may differ from the engine.
    pub caveat: Option<String>,
    pub values: Vec<ShownValue>,
    pub controls: Controls,
}

/// Runs `steps` and marks the last on `picture`. It also gives the simulator after the steps,
/// unless the tree is too large.
pub(super) fn simulate(
    Reading { machine, load_doubt, .. }: &Reading,
    steps: &[Step],
    picture: &mut Picture,
) -> (Simulation, Option<Simulator>) {
    let instance_tree = machine.instance_tree();
    if instance_tree.instances().len() > MOST_NODES {
        let most = thousands(MOST_NODES);
        let error = format!("The preview ticks at most {most} nodes; use `dstruct tick`.");
        return (Simulation { error: Some(error), ..Simulation::default() }, None);
    }
    let mut simulator = Simulator::new(machine.force());
    let (mut last, mut error, mut before) = (None, None, None);
    for (number, step) in (1..).zip(steps) {
        if number == steps.len() {
            before = Some(simulator.clone());
        }
        let stop = match simulator.step(step) {
            Ok(report) => simulator.describe_stop(&last.insert(report).outcome),
            Err(refusal) => Some(refusal.0),
        };
        if let Some(reason) = stop {
            error = Some(format!("Step {number}: {reason}"));
            break;
        }
    }
    let events = last.as_ref().map_or(&[][..], |report| &report.events);
    let simulation = Simulation {
        status: last.as_ref().map(|report| status(&report.outcome)),
        events: events[events.len().saturating_sub(MOST_EVENTS)..].iter().map(event).collect(),
        error,
        caveat: caveat(simulator.machine(), load_doubt.as_ref()),
        values: shown_values(&simulator, before.as_ref()),
        controls: Controls::new(&simulator, picture),
    };
    last.iter().for_each(|report| mark(picture, &simulator, report));
    (simulation, Some(simulator))
}

fn mark(picture: &mut Picture, simulator: &Simulator, report: &Report) {
    let mut results = vec![None; simulator.machine().nodes().len()];
    for &(node, happening) in &report.trace {
        match happening {
            Happening::Returned(status) | Happening::Answered(status) => {
                results[node.index()] = Some(status);
            }
            Happening::Halted => picture.mark(node.index(), Mark::Halted),
            _ => {}
        }
    }
    for (id, result) in results.into_iter().enumerate() {
        match result {
            _ if simulator.is_running(InstanceId::new(id)) => picture.mark(id, Mark::Running),
            Some(Status::SUCCESS) => picture.mark(id, Mark::Success),
            Some(Status::FAILURE) => picture.mark(id, Mark::Failure),
            Some(Status::SKIPPED) => picture.annotate(id, "skipped"),
            _ => {}
        }
    }
    if let Outcome::Threw { node, .. } | Outcome::Endless { node } = report.outcome {
        picture.mark(node.index(), Mark::Error);
    }
}

fn status(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Running => "running".into(),
        Outcome::Finished(label) if *label == Label::SUCCESS => "success".into(),
        Outcome::Finished(label) if *label == Label::FAILURE => "failure".into(),
        Outcome::Finished(label) => format!("returned {label}"),
        Outcome::Skipped => "skipped".into(),
        Outcome::Halted => "halted".into(),
        Outcome::Threw { .. } | Outcome::Endless { .. } => "stopped".into(),
    }
}

fn event(Event { kind, name, result, .. }: &Event) -> String {
    let verb = match (kind, result.as_ref().map(Label::as_str)) {
        (EventKind::Halt, _) => "is halted",
        (EventKind::Check, Some("s")) => "is true",
        (EventKind::Check, _) => "is false",
        (EventKind::Start, None) => "starts",
        (EventKind::Tick, None) => "runs on",
        (_, Some("s")) => "succeeds",
        (_, Some("f")) => "fails",
        (_, Some(label)) => return format!("{name} returns {label}"),
    };
    format!("{name} {verb}")
}

fn caveat(machine: &Machine, doubt: Option<&LoadDoubt>) -> Option<String> {
    let calls = machine.unknown().filter_map(|node| machine.instance_tree().get(node).call());
    let types: BTreeSet<&Name> = calls.map(|call| &call.action).collect();
    let unknown = (!types.is_empty()).then(|| {
        let names = list(types.iter().map(|name| name.to_string()));
        format!("How {names} ticks is unknown. Such a node ticks no child here.")
    });
    let engine = doubt.map(|it| format!("The real tree may differ: {}.", load_doubt_reason(it)));
    unknown.into_iter().chain(engine).reduce(|first, second| format!("{first} {second}"))
}
