//! Turns the way to a difference into steps that mean the same to both trees.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::{Label, Name};
use dstruct_tree::{InstanceId, Scalar};

use crate::blackboards::Blackboards;
use crate::code::Programs;
use crate::expression::Operand;
use crate::interaction::{Answers, Interaction, Truth};
use crate::search::{Command, Move, Waypoint};
use dstruct_machine::{KeyId, Names, Status};
use dstruct_sim::Step;

/// One step, but for its keys, and what should come of it.
#[derive(Default)]
pub(crate) struct Forecast {
    pub step: Step,
    /// Whether the run starts with it.
    pub is_first: bool,
    /// For each side, the nodes of its events, up to and with the first that differs.
    pub events: [Vec<InstanceId>; 2],
    /// How many of them agree.
    pub shared: usize,
    /// For each side, whether the step then ends, and whether it stops the tree.
    pub stops: [Option<bool>; 2],
    /// For each side, the nodes that evaluate expressions.
    pub readers: [BTreeSet<InstanceId>; 2],
    /// For each side, the keys whose values from before the step an expression may need.
    pub inputs: [BTreeSet<KeyId>; 2],
    /// For each side, a value from what the search knew of such a key when the step ended.
    pub examples: [BTreeMap<KeyId, Scalar>; 2],
    /// The nodes of the new tree whose unknown behaviour it assumes.
    pub assumed: BTreeSet<InstanceId>,
}

/// A timer or signal that was asked.
struct Asked {
    side: usize,
    node: InstanceId,
    signal: Option<&'static str>,
    fires: bool,
}

pub(crate) fn forecast(
    programs: &Programs<'_>,
    blackboards: &Blackboards<'_, '_>,
    trail: &[Waypoint<'_, '_>],
) -> Vec<Forecast> {
    let names = programs.sides.each_ref().map(|side| Names::new(side.machine.instance_tree()));
    let is_start = |at: &usize| matches!(trail[*at].next, Some(Move::Begin(_)));
    let starts: Vec<usize> = (0..trail.len()).filter(is_start).chain([trail.len() - 1]).collect();
    let plan = |ends: &[usize]| {
        let forecast = plan_step(programs, &names, &trail[ends[0]..=ends[1]]);
        let examples = [0, 1].map(|side| {
            let example =
                |&slot| Some((slot, blackboards.example(trail[ends[1]].keys, side, slot)?));
            forecast.inputs[side].iter().filter_map(example).collect()
        });
        Forecast { is_first: ends[0] == 0, examples, ..forecast }
    };
    starts.windows(2).map(plan).collect()
}

fn plan_step(programs: &Programs<'_>, names: &[Names; 2], trail: &[Waypoint<'_, '_>]) -> Forecast {
    let (mut forecast, mut asked, mut atoms) = (Forecast::default(), Vec::new(), BTreeSet::new());
    // Instance names and numbers may differ between the trees, but the order of calls does not.
    let mut calls: [BTreeMap<&Name, Vec<Option<Label>>>; 2] = Default::default();
    let mut actions = BTreeSet::new();
    let mut overwritten: [BTreeSet<KeyId>; 2] = Default::default();
    let type_of = |side: usize, node| {
        &programs.sides[side].machine.interface(node).expect("it is a call").type_name
    };
    forecast.step.halt = trail[0].next != Some(Move::Begin(Command::Step));
    let (last, trail) = trail[1..].split_last().expect("a step has an end");
    for point in trail {
        let (sides, answer) = match point.next {
            Some(Move::One(side, answer)) => (side..side + 1, answer),
            Some(Move::Both(answer)) => (0..2, answer),
            _ => continue,
        };
        for side in sides {
            let (node, fires) = (point.threads[side].node(), answer == 1);
            match *point.interactions[side] {
                Interaction::Call { is_check, answers, .. } => {
                    forecast.events[side].push(node);
                    if answers != Answers::Decided {
                        let results = calls[side].entry(type_of(side, node)).or_default();
                        results.push(programs.vocabulary.label(answer));
                        actions.extend((!is_check).then(|| type_of(side, node)));
                    }
                }
                Interaction::Halt(_) => forecast.events[side].push(node),
                Interaction::RunsAgain(..) if fires => {
                    _ = forecast.step.again.insert(type_of(side, node).clone())
                }
                Interaction::Truth(Truth { variable, .. }) => {
                    let values = &programs.vocabulary.truths[&variable];
                    atoms.extend(values.iter().flatten());
                    forecast.step.truths.extend(values[answer as usize].clone());
                }
                Interaction::Timer(_) => asked.push(Asked { side, node, signal: None, fires }),
                Interaction::Signal(_, it) => {
                    asked.push(Asked { side, node, signal: Some(it), fires })
                }
                Interaction::Compute { expression, .. } => {
                    forecast.readers[side].insert(node);
                    for Operand { slot, effect, .. } in
                        &programs.sides[side].expressions[&expression].operands
                    {
                        let is_input = (effect.is_read || effect.needs_entry)
                            && !overwritten[side].contains(slot);
                        forecast.inputs[side].extend(is_input.then_some(slot));
                        overwritten[side].extend(effect.is_overwritten.then_some(slot));
                    }
                }
                Interaction::Opaque { values: [_, ..], .. } if side == 1 => {
                    forecast
                        .step
                        .assume
                        .entry(type_of(side, node).clone())
                        .or_default()
                        .push(answer);
                    forecast.assumed.insert(node);
                }
                _ => {}
            }
        }
    }
    forecast.shared = forecast.events[0].len();
    for side in 0..2 {
        match last.interactions[side] {
            Interaction::End => forecast.stops[side] = Some(false),
            Interaction::Stop => forecast.stops[side] = Some(true),
            _ => forecast.events[side].push(last.threads[side].node()),
        }
    }
    let called: BTreeSet<&Name> = calls.iter().flat_map(BTreeMap::keys).copied().collect();
    let [old, new] = calls;
    for (name, mut results) in old.into_iter().chain(new) {
        while results.len() > 1 && results[results.len() - 2] == results[results.len() - 1] {
            results.pop();
        }
        let is_steady = |status: Status| results == [programs.vocabulary.label(status.0)];
        let is_check = !actions.contains(name);
        if is_check && is_steady(Status::SUCCESS) && !atoms.contains(name) {
            forecast.step.truths.insert(name.clone());
        } else if !is_steady(match (is_check, forecast.step.truths.contains(name)) {
            (true, true) => Status::SUCCESS,
            (true, false) => Status::FAILURE,
            (false, _) => Status::RUNNING,
        }) {
            forecast.step.returns.insert(name.clone(), results);
        }
    }
    for declared in programs.sides.iter().flat_map(|side| &side.machine.world().enums) {
        if !declared.values.iter().any(|value| forecast.step.truths.contains(value)) {
            // Those that were checked are false.
            let unchecked = declared.values.iter().find(|value| !called.contains(value));
            forecast.step.truths.extend(unchecked.cloned());
        }
    }
    forecast.step.elapsed = elapsed(names, &asked);
    forecast
}

/// Names each that fires in the plainest way that reaches none that does not, in either tree.
fn elapsed(names: &[Names; 2], asked: &[Asked]) -> BTreeSet<Name> {
    let name = |it: &Asked| {
        let is_safe = |name: &&Name| {
            let mut quiet = asked.iter().filter(|other| !other.fires && other.signal == it.signal);
            quiet.all(|other| !names[other.side].all(other.node).contains(name))
        };
        let names = &names[it.side];
        let name = [names.title(it.node)]
            .into_iter()
            .chain(names.all(it.node).iter().rev())
            .find(is_safe)?;
        Some(it.signal.map_or_else(|| name.clone(), |signal| format!("{name}.{signal}").into()))
    };
    asked.iter().filter(|it| it.fires).filter_map(name).collect()
}
