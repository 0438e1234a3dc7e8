//! Finds the mistakes in a step that would otherwise go unnoticed.

use std::cell::LazyCell;

use dstruct_model::{Name, nearest};
use dstruct_tree::blackboard::{Access, AtLoad, Entry, KeyDomain};
use dstruct_tree::{InstanceId, Scalar};
use rustc_hash::FxHashSet;

use super::Fixed;
use crate::{BadStep, Step};
use dstruct_machine::{Choice, Interface, Machine, Names, Source, Stmt};

pub(super) fn check(fixed: &Fixed, step: &Step, has_started: bool) -> Result<(), BadStep> {
    for name in step.keys.keys() {
        for entry in Step::entries(&fixed.machine, &fixed.names, name) {
            settable(&fixed.machine, &entry, has_started).map_err(|reason| {
                BadStep(format!("`{name}` is a variable of the tree, and {reason}"))
            })?;
        }
    }
    step.truths.iter().try_for_each(|name| truth(fixed, name)).map_err(BadStep)?;
    let enums = fixed.machine.world().enums.iter().zip(&fixed.checks_enum);
    for (declared, &is_checked) in enums.filter(|_| !step.halt) {
        let count = declared.values.iter().filter(|&value| step.truths.contains(value)).count();
        if count > 1 || count == 0 && is_checked {
            return Err(BadStep(format!(
                "exactly one value of the enum `{}` must be true",
                declared.name
            )));
        }
    }
    for (name, results) in &step.returns {
        returns(fixed, name).map_err(BadStep)?;
        if results.is_empty() || results.iter().flatten().any(|label| label.as_str().is_empty()) {
            return Err(BadStep(format!("`{name}` needs a label to return, such as `s`")));
        }
        if results
            .iter()
            .flatten()
            .any(|label| label.as_str() == "skipped" && fixed.machine.status(label).is_none())
        {
            return Err(BadStep(format!("`{name}` cannot skip itself; give it a `_skipIf`")));
        }
    }
    step.elapsed.iter().try_for_each(|name| elapsed(fixed, name)).map_err(BadStep)?;
    step.again.iter().try_for_each(|name| again(fixed, name)).map_err(BadStep)?;
    for (name, ports) in &step.outputs {
        ports
            .iter()
            .try_for_each(|(port, value)| output(fixed, name, port, value))
            .map_err(BadStep)?;
    }
    match step.assume.keys().find(|name| fixed.names.nodes(name).is_empty()) {
        Some(name) => Err(BadStep(missing(fixed, name, "node"))),
        None => Ok(()),
    }
}

/// An error says why a step cannot set this variable.
pub(super) fn settable(
    machine: &Machine,
    entry: &Entry,
    has_started: bool,
) -> Result<(), &'static str> {
    let ty = machine.key_of(entry).map(|key| &machine.key(key).ty);
    match ty.filter(|ty| ty.is_variable).map(|ty| &ty.at_load) {
        Some(AtLoad::First(_)) => Err("its declaration gives its first value"),
        Some(_) if has_started => Err("only the first step may give it a value"),
        _ => Ok(()),
    }
}

/// For each enum, whether the tree checks its values as conditions. Any other is only a type.
pub(super) fn checked_enums(machine: &Machine, names: &Names) -> Vec<bool> {
    let atoms = LazyCell::new(|| {
        FxHashSet::from_iter(machine.atoms((0..machine.nodes().len()).map(InstanceId::new)))
    });
    let is_checked = |value: &Name| !names.nodes(value).is_empty() || atoms.contains(value);
    machine.world().enums.iter().map(|declared| declared.values.iter().any(is_checked)).collect()
}

fn truth(fixed: &Fixed, name: &Name) -> Result<(), String> {
    let world = fixed.machine.world();
    if world.defined.contains_key(name) {
        return Err(format!("`{name}` is defined by a formula; set the conditions in that"));
    }
    let is_declared = world.conditions.contains(name)
        || world.enums.iter().any(|declared| declared.values.contains(name));
    let is_action = asks(fixed, name, |source| matches!(source, Source::Action | Source::Modelled));
    if (is_declared && !is_action) || asks(fixed, name, |source| *source == Source::Condition) {
        return Ok(());
    }
    if is_action {
        return Err(format!(
            "`{name}` returns a value, and is not true or false; give its result in \"returns\""
        ));
    }
    if world.keys.contains_key(name) {
        return Err(format!("`{name}` is a key, and no condition; give its value in \"keys\""));
    }
    Err(missing(fixed, name, "condition"))
}

fn returns(fixed: &Fixed, name: &Name) -> Result<(), String> {
    let is_free = |source: &Source| {
        matches!(source, Source::Action | Source::Condition | Source::Unknown(Choice::Status))
    };
    if asks(fixed, name, is_free) {
        return Ok(());
    }
    if fixed.machine.world().model(name).is_some() {
        return Err(format!("`{name}` has a model, so its `returns` clauses decide"));
    }
    match fixed.names.nodes(name) {
        [] if fixed.machine.world().types.contains_key(name) => Ok(()),
        [] => Err(missing(fixed, name, "action")),
        _ => Err(format!("what `{name}` returns follows from the tree; name the actions in it")),
    }
}

fn elapsed(fixed: &Fixed, name: &Name) -> Result<(), String> {
    let has_signal = |(node, signal)| {
        asks(fixed, node, |source| matches!(source, Source::Signal(own) if *own == signal))
    };
    // A timer that can make no difference is gone from the code, but naming it is no mistake.
    let is_known = |&node: &InstanceId| {
        let ty = fixed.machine.interface(node).and_then(|it| it.declaration.as_ref());
        !fixed.machine.node(node).children.is_empty() || ty.is_some_and(|ty| ty.behavior.is_some())
    };
    if fixed.names.nodes(name).iter().any(is_known) || name.rsplit_once('.').is_some_and(has_signal)
    {
        return Ok(());
    }
    Err(missing(fixed, name, "timer or signal"))
}

fn again(fixed: &Fixed, name: &Name) -> Result<(), String> {
    let is_lasting =
        |&node: &InstanceId| fixed.machine.interface(node).is_some_and(Interface::is_lasting);
    if !asks(fixed, name, |source| matches!(source, Source::Action | Source::Modelled)) {
        return Err(missing(fixed, name, "action"));
    }
    if fixed.names.nodes(name).iter().all(is_lasting) {
        return Err(format!("`{name}` is `@lasting`, so it repeats its result until it is reset"));
    }
    Ok(())
}

fn output(fixed: &Fixed, name: &Name, port: &Name, value: &Scalar) -> Result<(), String> {
    let mut domains =
        fixed.names.nodes(name).iter().filter_map(|&it| fixed.machine.domain_of_port(it, port));
    // The engine reads a Boolean from text too.
    if let Some(domain) = domains.find(|it| *it != KeyDomain::Bool && !it.contains(value)) {
        return Err(format!(
            "`{name}` cannot give `{value}` as its `{port}`, which is of the type `{domain}`"
        ));
    }
    let can_write = |&node: &InstanceId| {
        let bound = fixed.machine.interface(node).and_then(|interface| interface.port(port));
        bound.is_some_and(|it| it.binding.key().is_some() && it.access != Access::Read)
    };
    match fixed.names.nodes(name) {
        [] => Err(missing(fixed, name, "node")),
        nodes if nodes.iter().all(can_write) => Ok(()),
        _ => Err(format!("`{name}` has no output port `{port}` that names a key")),
    }
}

/// Whether a node of this name asks such a question.
fn asks(fixed: &Fixed, name: &str, is_wanted: impl Fn(&Source) -> bool) -> bool {
    let asks = |stmt: &Stmt| matches!(stmt, Stmt::Ask(input) if is_wanted(&input.source));
    fixed.names.nodes(name).iter().any(|&node| fixed.machine.node(node).any(asks))
}

fn missing(fixed: &Fixed, name: &str, kind: &str) -> String {
    let nodes = (0..fixed.machine.nodes().len()).map(InstanceId::new);
    let titles =
        nodes.flat_map(|node| fixed.names.all(node)).chain(&fixed.machine.world().conditions);
    let hint = match nearest(name, titles.map(|it| it.as_str()).filter(|&title| title != name)) {
        Some(title) => format!("; did you mean `{title}`?"),
        None => String::new(),
    };
    format!("`{}` has no {kind} `{name}`{hint}", fixed.machine.instance_tree().name())
}
