//! Gives two simulators every step in every pair of states, breadth first.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_machine::{KeyId, Machine};
use dstruct_model::{Label, Name};
use dstruct_sim::{Event, EventKind, Happening, Outcome, Report, Simulator, Step};
use dstruct_tree::Scalar;

const MAX_STEPS: usize = 5000;

pub(super) struct TooLarge;

/// Its kind, its leaf's type, its argument `to`, and the numbers that its ports read from keys.
type SeenEvent = (EventKind, Name, Option<String>, Vec<Option<f64>>);

/// What the leaves and the host see of a step.
#[derive(Debug, PartialEq)]
pub(super) struct Seen {
    events: Vec<SeenEvent>,
    /// `None` for a throw.
    outcome: Option<Outcome>,
}

pub(super) fn seen(machine: &Machine, report: &Report) -> Seen {
    let port = |event: &Event| {
        Some(machine.instance_tree().get(event.node).call()?.argument("to")?.text().into())
    };
    let inputs = |it: &Event| it.inputs.iter().map(|it| it.1.as_ref()?.to_real()).collect();
    let events = report.events.iter().map(|it| (it.kind, it.name.clone(), port(it), inputs(it)));
    Seen {
        events: events.collect(),
        outcome: Some(report.outcome.clone()).filter(Outcome::goes_on),
    }
}

/// Whether `tickOnce` would tick again at once.
fn yields(report: &Report) -> bool {
    report.outcome == Outcome::Running && report.trace.iter().any(|it| it.1 == Happening::Yielded)
}

/// Whether `near` keeps its value for as long as no action is ticked.
pub(super) fn is_steady(events: &[Event]) -> bool {
    let is_action = |event: &Event| matches!(event.kind, EventKind::Start | EventKind::Tick);
    events.split(is_action).all(|between| {
        let checks = between.iter().filter(|event| event.name == "near");
        checks.map(|event| &event.result).collect::<BTreeSet<_>>().len() <= 1
    })
}

/// Whether the host's next step is `haltTree`.
pub(super) fn must_halt(machine: &Machine, report: &Report) -> bool {
    machine.halts_after_goal() && matches!(report.outcome, Outcome::Finished(_) | Outcome::Skipped)
}

/// The length of a shortest run that tells the two apart, if there is one.
pub(super) fn fewest_steps(machines: [&Machine; 2]) -> Result<Option<usize>, TooLarge> {
    let (mut level, mut known) =
        (vec![(machines.map(Simulator::recording_inputs), false)], BTreeSet::new());
    let (inputs, mut spent) = (inputs(machines), 0);
    for length in 1.. {
        let mut next = Vec::new();
        for (pair, is_over) in &level {
            // Each has the first calls of a tick. Later ones get their first result.
            let allowed = inputs.iter().filter(|input| input.halt || !is_over);
            let mut pending: Vec<_> = allowed.map(|input| (input, Vec::new())).collect();
            while let Some((input, first)) = pending.pop() {
                spent += 1;
                if spent > MAX_STEPS {
                    return Err(TooLarge);
                }
                let (step, mut after) = (with_results(input, &first), pair.clone());
                let [old, new] = after.each_mut().map(|simulator| simulator.step(&step).unwrap());
                let (was, is) = (seen(machines[0], &old), seen(machines[1], &new));
                let shared = was.events.iter().zip(&is.events).take_while(|(a, b)| a == b).count();
                let is_possible = is_steady(&old.events[..shared]);
                if is_possible && (was != is || yields(&old) != yields(&new)) {
                    return Ok(Some(length));
                }
                let calls = old.events[..shared].iter().filter(|it| it.kind != EventKind::Halt);
                let calls: Vec<_> = calls.map(|it| (it.name.clone(), it.result.clone())).collect();
                for (place, (name, _)) in calls.iter().enumerate().skip(first.len()) {
                    let call = |result| [&calls[..place], &[(name.clone(), result)]].concat();
                    pending.extend(results(name).into_iter().skip(1).map(|it| (input, call(it))));
                }
                let is_over = must_halt(machines[0], &old);
                if is_possible
                    && old.outcome.goes_on()
                    && known.insert((after.each_ref().map(state), is_over))
                {
                    next.push((after, is_over));
                }
            }
        }
        if next.is_empty() {
            break;
        }
        level = next;
    }
    Ok(None)
}

/// Every step sets `k`, so it is no part of the state.
fn state(simulator: &Simulator) -> (Vec<u32>, Vec<Option<String>>) {
    let keys = simulator.machine().keys().iter().enumerate().filter(|(_, key)| key.name() != "k");
    let values = keys.map(|(index, _)| simulator.blackboard().value(KeyId::new(index)));
    (simulator.values().to_vec(), values.map(|value| value.map(Scalar::to_string)).collect())
}

/// What a step can make a leaf return, with first what it does unasked.
fn results(leaf: &str) -> Vec<Option<Label>> {
    match leaf {
        "A" | "B" | "Go" | "Untimed" | "Undeclared" => {
            vec![None, Some(Label::SUCCESS), Some(Label::FAILURE)]
        }
        "Sync" | "Get" | "Show" => vec![Some(Label::SUCCESS), Some(Label::FAILURE)],
        "near" | "GoalUpdated" => vec![Some(Label::FAILURE), Some(Label::SUCCESS)],
        _ => Vec::new(),
    }
}

fn with_results(input: &Step, calls: &[(Name, Option<Label>)]) -> Step {
    let mut step = input.clone();
    for (name, result) in calls.iter().filter(|(name, _)| !results(name).is_empty()) {
        step.returns.entry(name.clone()).or_default().push(result.clone());
    }
    step.returns.iter_mut().for_each(|(name, all)| all.push(results(name).remove(0)));
    step
}

fn output(value: i64) -> BTreeMap<Name, Scalar> {
    [("value".into(), Scalar::Integer(value))].into()
}

/// Every step but for its results, leaving out what neither tree mentions.
fn inputs(machines: [&Machine; 2]) -> Vec<Step> {
    let nodes = machines.iter().flat_map(|machine| machine.instance_tree().instances());
    let calls: String = nodes.filter_map(|node| Some(node.call()?.key().to_string())).collect();
    let mut unasked = Step::default();
    unasked.keys.insert("k".into(), Scalar::Integer(0));
    unasked.outputs.insert("Get".into(), output(0));
    let mut steps = vec![unasked];
    let mut vary = |is_mentioned: bool, change: fn(&mut Step)| {
        if is_mentioned {
            let mut changed = steps.clone();
            changed.iter_mut().for_each(change);
            steps.append(&mut changed);
        }
    };
    let has_formula = calls.contains("both") || calls.contains("Modelled");
    vary(has_formula, |step| _ = step.truths.insert("a".into()));
    vary(has_formula, |step| _ = step.truths.insert("b".into()));
    vary(calls.contains("Untimed"), |step| _ = step.again.insert("Untimed".into()));
    vary(calls.contains("Undeclared"), |step| _ = step.again.insert("Undeclared".into()));
    vary(calls.contains("Get"), |step| _ = step.outputs.insert("Get".into(), output(1)));
    vary(true, |step| step.halt = true);
    vary(machines.iter().flat_map(|it| it.keys()).any(|key| key.name() == "k"), |step| {
        _ = step.keys.insert("k".into(), Scalar::Integer(1))
    });
    vary(machines.iter().any(|it| it.nodes().iter().any(|node| !node.wait.is_empty())), |step| {
        step.elapsed.extend(["Timeout", "Delay"].map(Name::from));
    });
    steps
}
