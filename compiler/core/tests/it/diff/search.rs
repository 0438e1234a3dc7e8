//! Gives two simulators every step in every pair of states, breadth first.

use std::collections::BTreeSet;

use dstruct_model::{Label, Name};
use dstruct_tick::{EventKind, Machine, Outcome, Report, Simulator, Step};
use dstruct_tree::Scalar;

const MAX_STEPS: usize = 5000;

pub(super) struct TooLarge;

/// The events, and the outcome unless it is a throw.
pub(super) fn seen(report: &Report) -> (Vec<(EventKind, Name)>, Option<Outcome>) {
    let events = report.events.iter().map(|event| (event.kind, event.name.clone()));
    (events.collect(), Some(report.outcome.clone()).filter(Outcome::goes_on))
}

/// The length of a shortest run that tells the two apart, if there is one.
pub(super) fn fewest_steps(machines: [&Machine; 2]) -> Result<Option<usize>, TooLarge> {
    let (mut level, mut known) = (vec![machines.map(Simulator::new)], BTreeSet::new());
    let (inputs, mut spent) = (inputs(machines), 0);
    for length in 1.. {
        let mut next = Vec::new();
        for (pair, input) in level.iter().flat_map(|pair| inputs.iter().map(move |it| (pair, it))) {
            // Each has the first calls of a tick. Later ones get their first result.
            let mut pending = vec![Vec::new()];
            while let Some(first) = pending.pop() {
                spent += 1;
                if spent > MAX_STEPS {
                    return Err(TooLarge);
                }
                let (step, mut after) = (with_results(input, &first), pair.clone());
                let [old, new] = after.each_mut().map(|simulator| simulator.step(&step).unwrap());
                if seen(&old) != seen(&new) {
                    return Ok(Some(length));
                }
                let calls = old.events.into_iter().filter(|it| it.kind != EventKind::Halt);
                let calls: Vec<_> = calls.map(|event| (event.name, event.result)).collect();
                for (place, (name, _)) in calls.iter().enumerate().skip(first.len()) {
                    let others = results(name).into_iter().skip(1);
                    pending
                        .extend(others.map(|it| [&calls[..place], &[(name.clone(), it)]].concat()));
                }
                // Every step sets the key, so it is no part of the state.
                let state = after.each_ref().map(|simulator| simulator.values().to_vec());
                if old.outcome.goes_on() && known.insert(state) {
                    next.push(after);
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

/// What a step can make a leaf return, with first what it does unasked.
fn results(leaf: &str) -> Vec<Option<Label>> {
    match leaf {
        "A" | "B" | "C" => vec![None, Some(Label::SUCCESS), Some(Label::FAILURE)],
        "Sync" => vec![Some(Label::SUCCESS), Some(Label::FAILURE)],
        "near" => vec![Some(Label::FAILURE), Some(Label::SUCCESS)],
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

/// Every step but for its results, leaving out what neither tree mentions.
fn inputs(machines: [&Machine; 2]) -> Vec<Step> {
    let nodes = machines.iter().flat_map(|machine| machine.whole().instances());
    let calls: String = nodes.filter_map(|node| Some(node.call()?.key().to_string())).collect();
    let mut unasked = Step::default();
    unasked.keys.insert("k".into(), Scalar::Integer(0));
    let mut steps = vec![unasked];
    let mut vary = |is_mentioned: bool, change: fn(&mut Step)| {
        if is_mentioned {
            let mut changed = steps.clone();
            changed.iter_mut().for_each(change);
            steps.append(&mut changed);
        }
    };
    let has_formula = calls.contains("both") || calls.contains("Modelled");
    vary(true, |step| step.halt = true);
    vary(has_formula, |step| _ = step.truths.insert("a".into()));
    vary(has_formula, |step| _ = step.truths.insert("b".into()));
    vary(calls.contains("k == 1"), |step| _ = step.keys.insert("k".into(), Scalar::Integer(1)));
    vary(machines.iter().any(|it| !it.timed().is_empty()), |step| {
        step.elapsed.extend(["Timeout", "Delay"].map(Name::from));
    });
    steps
}
