//! The values that a step can give to keys, so that scripts and ports answer as foreseen.
//!
//! A value comes from the host or from a leaf's output port. The host may give any key its first
//! value, and a variable too if it has none. After that, it writes only the keys that are its own.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_explore::values_to_try;
use dstruct_machine::{Interface, KeyId, KeyUse, Names};
use dstruct_model::Name;
use dstruct_sim::Step;
use dstruct_tree::blackboard::{Access, AtLoad};
use dstruct_tree::{InstanceId, Scalar};

use crate::code::Programs;
use crate::steps::Forecast;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Key(Name),
    /// Both trees know a leaf by its type.
    Output {
        node_type: Name,
        port: Name,
    },
}

/// For each side, the values to try for each key on which a run depends.
pub(super) struct Candidates([BTreeMap<KeyId, Vec<Scalar>>; 2]);

/// For each target, the values to try in one step. `None` leaves it alone.
pub(super) struct Choices(BTreeMap<Target, Vec<Option<Scalar>>>);

impl Candidates {
    pub(super) fn new(programs: &Programs<'_>, forecasts: &[Forecast]) -> Candidates {
        Candidates([0, 1].map(|side| {
            let machine = programs.sides[side].machine;
            let readers: BTreeSet<_> = forecasts.iter().flat_map(|it| &it.readers[side]).collect();
            let mut dependents: BTreeMap<KeyId, Vec<InstanceId>> = BTreeMap::new();
            for &node in readers {
                for key in machine.key_uses().behind_nodes(&[node]) {
                    dependents.entry(key).or_default().push(node);
                }
            }
            // A leaf may be all that reads a variable.
            let leaves = forecasts.last().and_then(|it| it.events[side].last());
            let ports =
                leaves.and_then(|&it| machine.interface(it)).into_iter().flat_map(Interface::keys);
            for (_, key) in ports.filter(|&(_, key)| machine.key(key).ty.is_variable) {
                dependents.entry(key).or_default();
            }
            let values = |(key, nodes): (_, Vec<_>)| (key, values_to_try(machine, key, &nodes, []));
            dependents.into_iter().map(values).collect()
        }))
    }

    pub(super) fn choices(&self, programs: &Programs<'_>, forecast: &Forecast) -> Choices {
        let mut choices = Choices(BTreeMap::new());
        for (side, candidates) in self.0.iter().enumerate() {
            let machine = programs.sides[side].machine;
            let uses = machine.key_uses();
            let values_of = |slot: KeyId| {
                let example = forecast.examples[side].get(&slot);
                Some(Vec::from_iter(example.into_iter().chain(candidates.get(&slot)?).cloned()))
            };
            for &slot in candidates.keys() {
                let (key, values) = (machine.key(slot), &values_of(slot).unwrap_or_default());
                if key.ty.is_variable {
                    if forecast.is_first && matches!(key.ty.at_load, AtLoad::Open(_)) {
                        let name = Names::new(machine.instance_tree()).key(&key.entry);
                        choices.add(Target::Key(name), true, values);
                    }
                    continue;
                }
                let is_hosts = programs.keys[programs.keys.id(side, slot)].is_hosts;
                let is_outermost = key.entry.subtree.is_none() && key.owner.is_none();
                if forecast.inputs[side].contains(&slot)
                    && is_outermost
                    && (is_hosts || forecast.is_first)
                {
                    choices.add(Target::Key(key.name().clone()), true, values);
                }
            }
            let used = forecast.events[side].iter().flat_map(|&node| uses.at(node));
            let outputs = used.filter(|it| it.access.is_output() && uses.is_read(it.key));
            for KeyUse { node, port, key, .. } in outputs {
                let Some(values) = &values_of(*key) else { continue };
                let interface = machine.interface(*node).expect("only a call has ports");
                // A port that is declared as an output is always written.
                let is_optional = interface.port(port).is_none_or(|it| it.access != Access::Write);
                let (node_type, port) = (interface.type_name.clone(), port.clone());
                choices.add(Target::Output { node_type, port }, is_optional, values);
            }
        }
        choices
    }
}

impl Choices {
    /// `step` with each combination of values. There may be far too many to try, so those that use
    /// only the first few values of each target come first.
    pub(super) fn steps<'s>(&'s self, step: &'s Step) -> impl Iterator<Item = Step> {
        let longest = self.0.values().map(Vec::len).max().unwrap_or(1);
        (0..longest).flat_map(|last| self.combinations(last)).map(|indexes| {
            let mut step = step.clone();
            for ((target, values), index) in self.0.iter().zip(indexes) {
                let Some(value) = values[index].clone() else { continue };
                match target {
                    Target::Key(key) => step.keys.insert(key.clone(), value),
                    Target::Output { node_type, port } => {
                        let ports = step.outputs.entry(node_type.clone()).or_default();
                        ports.insert(port.clone(), value)
                    }
                };
            }
            step
        })
    }

    /// An index for each target, in every way in which the greatest is `last`.
    fn combinations(&self, last: usize) -> impl Iterator<Item = Vec<usize>> {
        let counts: Vec<usize> = self.0.values().map(|it| it.len().min(last + 1)).collect();
        let total = counts.iter().fold(1_usize, |total, &count| total.saturating_mul(count));
        let all = (0..total).map(move |mut number| {
            let digit = |&count: &usize| {
                let digit = number % count;
                number /= count;
                digit
            };
            counts.iter().map(digit).collect::<Vec<_>>()
        });
        all.filter(move |indexes| last == 0 || indexes.contains(&last))
    }

    fn add(&mut self, target: Target, is_optional: bool, values: &[Scalar]) {
        let values = values.iter().cloned().map(Some);
        let mut values = is_optional.then_some(None).into_iter().chain(values).peekable();
        if values.peek().is_some() {
            let known = self.0.entry(target).or_default();
            values.for_each(|value| known.extend((!known.contains(&value)).then_some(value)));
        }
    }
}
