//! Who can give a key a value, and which values are worth trying.

use std::collections::BTreeSet;

use dstruct_model::Name;
use dstruct_tree::blackboard::{Access, Entry, EntryId, Keys, Mention};
use dstruct_tree::script::{Script, Shape};
use dstruct_tree::{InstanceId, Scalar, Type};

use dstruct_machine::Machine;
use dstruct_sim::key_uses::KeyUses;
use dstruct_sim::{Simulator, Step};

/// Whatever is outside the tree's own code and writes to an entry.
#[derive(Clone)]
pub(super) enum Source {
    /// The host sets this key.
    Host(Name),
    /// A node writes to this port.
    Output(InstanceId, Name),
}

impl Source {
    /// With `None`, it writes nothing in this step.
    pub(super) fn set(&self, simulator: &Simulator, step: &mut Step, value: Option<Scalar>) {
        let (values, name) = match self {
            Source::Host(key) => (&mut step.keys, key),
            Source::Output(node, port) => {
                (step.outputs.entry(simulator.names().unique(*node).clone()).or_default(), port)
            }
        };
        match value {
            Some(value) => values.insert(name.clone(), value),
            None => values.remove(name),
        };
        step.outputs.retain(|_, ports| !ports.is_empty());
    }

    pub(super) fn is_set(&self, simulator: &Simulator, step: &Step) -> bool {
        match self {
            Source::Host(key) => step.keys.contains_key(key),
            Source::Output(node, port) => {
                let ports = step.outputs.get(simulator.names().unique(*node));
                ports.is_some_and(|ports| ports.contains_key(port))
            }
        }
    }
}

pub(super) struct Sources<'a> {
    pub(super) uses: KeyUses<'a>,
    /// The output ports whose keys the engine reads, in preorder.
    outputs: Vec<Mention>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(machine: &'a Machine) -> Sources<'a> {
        let uses = KeyUses::new(machine, Keys::new(machine.instance_tree()));
        let is_read: Vec<bool> = uses.keys.entries().map(|(id, _)| uses.is_read(id)).collect();
        let outputs = uses.keys.mentions().iter();
        let outputs = outputs.filter(|it| is_read[it.entry.index()] && uses.is_output(it));
        Sources { outputs: outputs.cloned().collect(), uses }
    }

    pub(super) fn name(&self, entry: EntryId) -> Name {
        self.uses.keys[entry].name.clone()
    }

    pub(super) fn has_outputs(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// The host's keys that the engine reads or assigns to.
    pub(super) fn of_host(&self) -> impl Iterator<Item = (EntryId, Source)> {
        let entries = self.uses.keys.entries().map(|(id, _)| id);
        let needed = entries.filter(|&id| self.uses.is_read(id) || self.uses.is_assigned(id));
        needed.filter_map(|id| Some((id, self.host(id)?)))
    }

    /// The ports that are declared as a node's outputs.
    pub(super) fn outputs_of(&self, node: InstanceId) -> impl Iterator<Item = (EntryId, Source)> {
        let first = self.outputs.partition_point(|it| it.instance < node);
        let own = self.outputs[first..].iter().take_while(move |it| it.instance == node);
        own.filter(|it| it.naming.access != Access::Unknown).map(|it| (it.entry, output(it)))
    }

    /// Those that can write to an entry in a step that `ran` these nodes, the latest first.
    pub(super) fn of_entry(
        &self,
        entry: EntryId,
        ran: &[InstanceId],
    ) -> impl Iterator<Item = Source> {
        let writers = self.outputs.iter().rev().filter(move |it| it.entry == entry);
        writers.filter(|it| ran.contains(&it.instance)).map(output).chain(self.host(entry))
    }

    /// Whether the node depends on a value from outside, of which not even the type is known.
    pub(super) fn has_unknown_type(&self, node: InstanceId) -> bool {
        self.uses.behind(&[node]).into_iter().any(|entry| {
            let outputs = || self.outputs.iter().filter(|it| it.entry == entry);
            let is_given = self.uses.is_hosts(entry) || outputs().next().is_some();
            is_given && Shape::of_type(&self.uses.type_of(entry)) == Shape::Suitable
                || outputs().any(|it| it.naming.access == Access::Unknown)
                || self.uses.may_be_enum(entry)
        })
    }

    /// Whether two simulators go on alike, as far as these nodes can tell.
    pub(super) fn are_alike(&self, a: &Simulator, b: &Simulator, nodes: &[InstanceId]) -> bool {
        let entries: Vec<&Entry> =
            self.uses.behind(nodes).into_iter().map(|entry| &self.uses.keys[entry]).collect();
        let values = |simulator| Simulator::keys(simulator).filter(|it| entries.contains(&it.0));
        a.values() == b.values() && a.tallies().eq(b.tallies()) && values(a).eq(values(b))
    }

    pub(super) fn first_value(&self, entry: EntryId) -> Option<Scalar> {
        self.values(entry, &[]).into_iter().next()
    }

    /// Values of the entry's type: a few plain ones, and those on and around each literal in the
    /// arguments of its readers and of `askers`.
    pub(super) fn values(&self, entry: EntryId, askers: &[InstanceId]) -> Vec<Scalar> {
        let mut values: Vec<Scalar> = [0, 1, 2, -1].map(Scalar::Integer).into();
        let readers = self.uses.keys.mentions_of(entry).filter(|it| self.uses.is_engines(it));
        let nodes: BTreeSet<InstanceId> =
            readers.map(|it| it.instance).chain(askers.iter().copied()).collect();
        for literal in nodes.into_iter().flat_map(|node| self.literals(node)) {
            let around = [0.0, 1.0, -1.0, 0.5].map(|it| literal.to_real().map(|real| real + it));
            values.extend(literal.is_text().then_some(literal));
            values.extend(around.into_iter().flatten().map(Scalar::Real));
        }
        values.extend(
            ["other", "SUCCESS", "FAILURE", "RUNNING", "SKIPPED"].map(|it| Scalar::Text(it.into())),
        );
        let ty = self.uses.type_of(entry);
        let mut typed = Vec::new();
        for value in values.iter().filter_map(|value| as_type(&ty, value)) {
            typed.extend((!typed.contains(&value)).then_some(value));
        }
        typed
    }

    fn literals(&self, node: InstanceId) -> Vec<Scalar> {
        let Some(call) = self.uses.machine.instance_tree().get(node).call() else {
            return Vec::new();
        };
        let mut literals =
            vec![Scalar::Integer(self.uses.machine.node(node).children.len() as i64)];
        for argument in call.args.iter().filter(|argument| argument.name != "name") {
            let text = argument.value.text();
            if dstruct_tree::blackboard::is_script(call, &argument.name, text) {
                literals.extend(Script::parse(text).iter().flat_map(Script::constants));
            } else if argument.name.starts_with("case_") {
                literals.push(Scalar::guess(text));
            }
        }
        literals
    }

    /// A step reaches only the outermost blackboard.
    fn host(&self, id: EntryId) -> Option<Source> {
        let entry = &self.uses.keys[id];
        (entry.subtree.is_none() && self.uses.is_hosts(id))
            .then(|| Source::Host(entry.name.clone()))
    }
}

fn output(mention: &Mention) -> Source {
    Source::Output(mention.instance, mention.naming.port.clone())
}

/// Without a type, a whole number is an integer, and as a string it has no decimals.
fn as_type(ty: &Type, value: &Scalar) -> Option<Scalar> {
    let integer = value.to_integer().filter(|_| !value.is_text()).map(Scalar::Integer);
    ty.read(integer.as_ref().unwrap_or(value))
}
