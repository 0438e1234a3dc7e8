//! A counterexample made of ticks, in words.

use dstruct_db::words::{abridge, name_list};
use dstruct_logic::{Free, Unapplied, Violation};
use dstruct_machine::{Machine, Names, Source};
use dstruct_model::{Label, Name};
use dstruct_sim::{Event, EventKind, Outcome, Step};
use dstruct_syntax::{quote_atom, quote_label, quote_name};
use dstruct_tree::blackboard::{Clause, KeyDomain};
use dstruct_tree::{InstanceId, Scalar};

use super::table::{change, table, wrap};
use super::{Counterexample, TickRecord, Ticks, formula_text};

pub(crate) const WIDTH: usize = 64;
const VALUES_WIDTH: usize = 40;

/// A longer tick shows this many of its first and of its last calls.
const NEAR: usize = 20;

pub(super) fn lines(run: &Counterexample, ticks: &Ticks) -> Vec<String> {
    let names = Names::new(ticks.machine.instance_tree());
    let mut lines = table(run, ticks.steps.len(), ["what happened", "result"], |index| {
        let tick = &ticks.steps[index];
        let atoms = tick.atoms.iter().map(|atom| atom.to_text(quote_atom));
        let values = tick.values.iter().map(|(key, value)| match value {
            Some(value) => format!("{key} = {value}"),
            None => format!("{key} is not set"),
        });
        let result = match (&tick.report, &run.violation) {
            (Some(report), _) => result(&report.outcome, &names),
            (None, Violation::Stop(node)) if run.failing_step == Some(index) => {
                format!("{node} may throw")
            }
            (None, _) => "?".into(),
        };
        let results = [result].into_iter().chain(wrap(values, VALUES_WIDTH)).chain(atoms);
        (wrap(happenings(tick, &ticks.machine, &names).into_iter(), WIDTH), results.collect())
    });
    if ticks.steps.iter().any(|tick| tick.is_halt_after_goal) {
        lines.push("For the claim, Nav2's halt after a goal is part of the step before it.".into());
    }
    let unset: Vec<_> = ticks.unset_keys.iter().map(|key| quote_name(key)).collect();
    lines.extend((!unset.is_empty()).then(|| {
        let names = name_list(&ticks.unset_keys);
        format!(
            "Nothing has set {names} by then. If the host does, add `key {}`.",
            unset.join(", ")
        )
    }));
    lines.extend(ticks.unapplied.iter().map(|Unapplied { step, action, formula }| {
        format!(
            "In step {}, {} finished and another leaf was ticked after it, so its `ensures` does not apply: {}",
            step + 1,
            quote_name(action),
            formula_text(formula),
        )
    }));
    let free = ticks.steps.iter().zip(1..).flat_map(|(tick, number)| {
        let mut answers: Vec<String> =
            tick.free.iter().map(|it| relied_on(it, ticks, &names)).collect();
        answers.dedup();
        answers.into_iter().map(move |answer| format!("  step {number}: {answer}"))
    });
    let free: Vec<String> = free.collect();
    if !free.is_empty() {
        lines.push("The run relies on these answers:".into());
        lines.extend(free.iter().take(NEAR).cloned());
        lines.extend((free.len() > NEAR).then(|| format!("  and {} more", free.len() - NEAR)));
    }
    let nodes: Vec<Name> = ticks.unending.iter().map(|(name, _)| name.clone()).collect();
    lines.extend(match &nodes[..] {
        [] => None,
        [only] => Some(format!(
            "It fails only if {} runs for ever, or restarts whenever it ends. To rule that out, add:",
            quote_name(only)
        )),
        _ => Some(format!(
            "It fails only if one of {} runs for ever, or restarts whenever it ends. To rule that out, add:",
            name_list(&nodes)
        )),
    });
    lines.extend(
        ticks.unending.iter().map(|(_, it)| format!("  always {}", it.to_text(quote_atom))),
    );
    lines
}

/// What the step gives the tree, each call, and then what nodes wrote.
fn happenings(tick: &TickRecord, machine: &Machine, names: &Names) -> Vec<String> {
    let halter = if tick.is_halt_after_goal { "Nav2" } else { "the host" };
    let halt = tick.input.halt.then(|| format!("{halter} halts the tree"));
    let given = keys(&tick.input, machine, names)
        .chain(tick.changes.iter().map(change))
        .chain(signals(&tick.input));
    let mut words: Vec<String> = halt.into_iter().chain(given).collect();
    let events = tick.report.as_ref().map_or(&[][..], |report| &report.events);
    let mut calls = calls(events);
    calls.retain(|call| !words.contains(call));
    words.append(&mut calls);
    words.extend(outputs(&tick.input, machine, names));
    words
}

pub(crate) fn keys(step: &Step, machine: &Machine, names: &Names) -> impl Iterator<Item = String> {
    step.keys.iter().map(|(name, value)| {
        let key = machine.key_of(&Step::entries(machine, names, name)[0]);
        let is_boolean = key.is_some_and(|key| machine.key(key).ty.as_bool(value).is_some());
        format!("the host sets {name} to {}", scalar(value, is_boolean))
    })
}

/// The timers that elapse, and the actions that run again.
pub(crate) fn signals(step: &Step) -> impl Iterator<Item = String> {
    let again = step.again.iter().map(|name| format!("{name} runs again"));
    step.elapsed.iter().map(|name| format!("{name} fires")).chain(again)
}

pub(crate) fn outputs(
    step: &Step,
    machine: &Machine,
    names: &Names,
) -> impl Iterator<Item = String> {
    step.outputs.iter().flat_map(move |(node, ports)| {
        ports.iter().map(move |(port, value)| {
            let domain = names.nodes(node).first().and_then(|&it| machine.domain_of_port(it, port));
            format!("{node} gives {port} = {}", scalar(value, domain == Some(KeyDomain::Bool)))
        })
    })
}

fn scalar(value: &Scalar, is_boolean: bool) -> String {
    match value.to_bool().filter(|_| is_boolean) {
        Some(truth) => truth.to_string(),
        None if value.is_text() => format!("'{value}'"),
        None => value.to_string(),
    }
}

pub(crate) fn calls(events: &[Event]) -> Vec<String> {
    let mut calls: Vec<String> = events.iter().map(call).collect();
    if calls.len() > 2 * NEAR + 1 {
        let hidden = NEAR..calls.len() - NEAR;
        calls.splice(hidden.clone(), [format!("({} calls left out)", hidden.len())]);
    }
    calls
}

pub(crate) fn call(Event { kind, name, result, .. }: &Event) -> String {
    let succeeds = result.as_ref() == Some(&Label::SUCCESS);
    let verb = match (kind, result) {
        (EventKind::Check, _) => {
            return format!("{}{}", if succeeds { "" } else { "!" }, quote_atom(name));
        }
        (EventKind::Halt, _) => "is halted".into(),
        (EventKind::Start, None) => "starts".into(),
        (EventKind::Tick, None) => "runs on".into(),
        (_, Some(label)) => ending(label),
    };
    format!("{} {verb}", abridge(name.to_string(), 60))
}

fn ending(label: &Label) -> String {
    match label.is_boolean() {
        true if *label == Label::SUCCESS => "succeeds".into(),
        true => "fails".into(),
        false => format!("returns {}", quote_label(label.as_str())),
    }
}

pub(crate) fn result(outcome: &Outcome, names: &Names) -> String {
    match outcome {
        Outcome::Running => "the tree is running".into(),
        Outcome::Finished(label) => format!("the tree {}", ending(label)),
        Outcome::Skipped => "the tree is skipped".into(),
        Outcome::Halted => "the tree is halted".into(),
        Outcome::Threw { node, reason } => format!("{} {reason}", names.title(*node)),
        Outcome::Endless { node } => {
            format!("{} is still looping after a million ticks", names.title(*node))
        }
    }
}

fn relied_on(Free { node, source, answer }: &Free, ticks: &Ticks, names: &Names) -> String {
    let title = names.title(*node);
    match source {
        Source::Compute(computation) if Clause::of_port(computation.port).is_some() => {
            format!("a comparison in {title} is {}", *answer == 1)
        }
        Source::Compute(computation) => match argument(ticks, *node, computation.port) {
            script if computation.is_script => format!("{title}'s {script} is {}", *answer == 1),
            port => format!("the value of {title}'s {port}"),
        },
        _ => format!("what {title} does, whose behaviour is unknown"),
    }
}

fn argument(ticks: &Ticks, node: InstanceId, port: &str) -> String {
    match ticks.machine.instance_tree().get(node).call().and_then(|call| call.argument(port)) {
        Some(value) => abridge(format!("{port}={value}"), 80),
        None => port.into(),
    }
}
