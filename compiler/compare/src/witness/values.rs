//! The values that a step can give to keys, so that scripts and ports answer as foreseen.
//!
//! A value comes from the host or from a leaf's output port. The host may give any key its first
//! value. It is not made to write over what the tree sets, unless it declares that key as its own.

use std::collections::BTreeMap;

use dstruct_model::Name;
use dstruct_tree::blackboard::{Access, EntryId, Mention};
use dstruct_tree::{Instance, Scalar};

use crate::code::Programs;
use crate::key_uses::KeyUses;
use crate::steps::Forecast;
use dstruct_sim::Step;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Key(Name),
    /// Both trees know a leaf by its type.
    Output {
        node_type: Name,
        port: Name,
    },
}

/// For each target, the values to try. `None` leaves it alone.
pub(super) struct Choices(BTreeMap<Target, Vec<Option<Scalar>>>);

impl Choices {
    /// For the step of `forecast`. What a leaf writes in it may be read in a `later` one.
    pub(super) fn new(programs: &Programs<'_>, forecast: &Forecast, later: &[Forecast]) -> Choices {
        let mut choices = Choices(BTreeMap::new());
        for (side, program) in programs.sides.iter().enumerate() {
            let uses = &program.identities.blackboards.uses;
            for (entry, values) in read_in(uses, side, forecast) {
                if uses.keys[entry].subtree.is_none()
                    && (forecast.is_first || is_left_to_host(uses, entry))
                {
                    let values = [None].into_iter().chain(values.into_iter().map(Some));
                    choices.add(Target::Key(uses.keys[entry].name.clone()), values);
                }
            }
            let mentions = forecast.events[side].iter().flat_map(|&it| uses.keys.mentions_at(it));
            for output in mentions.filter(|it| uses.is_output(it) && uses.is_read(it.entry)) {
                let read =
                    [forecast].into_iter().chain(later).flat_map(|it| read_in(uses, side, it));
                let values = read.filter(|it| it.0 == output.entry).flat_map(|it| it.1).collect();
                choices.add_output(uses, output, values);
            }
        }
        choices
    }

    /// `step` with each combination of values.
    pub(super) fn steps(self, step: &Step) -> impl Iterator<Item = Step> {
        let count = self.0.values().fold(1_usize, |count, it| count.saturating_mul(it.len()));
        (0..count).map(move |mut number| {
            let mut step = step.clone();
            for (target, values) in &self.0 {
                match (target, values[number % values.len()].clone()) {
                    (_, None) => {}
                    (Target::Key(key), Some(value)) => _ = step.keys.insert(key.clone(), value),
                    (Target::Output { node_type, port }, Some(value)) => {
                        step.outputs
                            .entry(node_type.clone())
                            .or_default()
                            .insert(port.clone(), value);
                    }
                }
                number /= values.len();
            }
            step
        })
    }

    /// A port that is declared as an output is always written, with a value of its key's type.
    fn add_output(&mut self, uses: &KeyUses<'_>, output: &Mention, values: Vec<Scalar>) {
        let Some(call) = uses.machine.instance_tree().get(output.instance).call() else { return };
        let ty = uses.type_of(output.entry);
        let unwritten = (output.naming.access != Access::Write).then_some(None);
        let values = values.iter().filter_map(|value| ty.read(value)).map(Some);
        let (node_type, port) = (call.action.clone(), output.naming.port.clone());
        self.add(Target::Output { node_type, port }, unwritten.into_iter().chain(values));
    }

    fn add(&mut self, target: Target, values: impl Iterator<Item = Option<Scalar>>) {
        let mut values = values.peekable();
        if values.peek().is_some() {
            let known = self.0.entry(target).or_default();
            values.for_each(|value| known.extend((!known.contains(&value)).then_some(value)));
        }
    }
}

fn is_left_to_host(uses: &KeyUses<'_>, entry: EntryId) -> bool {
    let is_set = |it: &Mention| it.naming.access == Access::Write;
    uses.is_hosts(entry) || !uses.keys.mentions_of(entry).any(is_set)
}

/// The entries that a side's nodes use in a step, each with the values that the node mentions.
fn read_in<'a>(
    uses: &'a KeyUses<'_>,
    side: usize,
    forecast: &'a Forecast,
) -> impl Iterator<Item = (EntryId, Vec<Scalar>)> {
    let readers = forecast.readers.iter().filter(move |reader| reader.0 == side);
    readers.flat_map(|&(_, node)| {
        let values = mentioned(uses.machine.instance_tree().get(node));
        uses.keys.mentions_at(node).iter().map(move |mention| (mention.entry, values.clone()))
    })
}

fn mentioned(node: Instance<'_>) -> Vec<Scalar> {
    let arguments = node.call().into_iter().flat_map(|call| &call.args);
    let arguments = arguments.filter(|argument| argument.name != "name");
    let mentioned = arguments.flat_map(|argument| constants(argument.value.text()));
    [0, 1].map(Scalar::Integer).into_iter().chain(mentioned).collect()
}

/// The quoted texts in a script, and its numbers with their neighbours; or a word as it is.
fn constants(text: &str) -> Vec<Scalar> {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '.' | '_');
    let mut found = Vec::new();
    for (place, part) in text.split(['\'', '"']).enumerate() {
        if place % 2 == 1 {
            found.extend([part, ""].map(|text| Scalar::Text(text.into())));
            continue;
        }
        for word in part.split(|c| !is_in_word(c)) {
            match Scalar::guess(word) {
                Scalar::Integer(it) => found
                    .extend([it, it.saturating_add(1), it.saturating_sub(1)].map(Scalar::Integer)),
                Scalar::Real(it) => found.extend([it, it + 1.0, it - 1.0].map(Scalar::Real)),
                value => found.extend((word == text).then_some(value)),
            }
        }
    }
    found
}
