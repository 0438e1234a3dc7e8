//! Who can give a key a value, and which values are worth trying.

use dstruct_machine::{Key, KeyAccess, KeyId, KeyUse, Machine, Names};
use dstruct_model::Name;
use dstruct_sim::{Simulator, Step};
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::script::{Assign, Kinds};
use dstruct_tree::{InstanceId, Scalar, Type};
use indexmap::IndexSet;

use crate::keys::Stores;

/// How many values of a range are tried, beside those that something points to.
const FEW_VALUES: usize = 16;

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
    machine: &'a Machine,
    stores: &'a Stores<'a>,
    /// The output ports whose keys some expression reads, in preorder.
    outputs: Vec<&'a KeyUse>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(machine: &'a Machine, stores: &'a Stores<'a>) -> Sources<'a> {
        let uses = machine.key_uses();
        let is_read: Vec<bool> =
            (0..machine.keys().len()).map(|it| uses.is_read(KeyId::new(it))).collect();
        let outputs =
            uses.all().iter().filter(|it| it.access.is_output() && is_read[it.key.index()]);
        Sources { machine, stores, outputs: outputs.collect() }
    }

    pub(super) fn has_outputs(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// The host's keys and the variables without a first value, if an expression reads them or
    /// assigns to them with `=`.
    pub(super) fn of_host(&self, names: &Names) -> impl Iterator<Item = (KeyId, Source)> {
        let needs_value = |it: &KeyUse| {
            it.access.reads() || matches!(it.access, KeyAccess::Assign(Assign::Set, _))
        };
        let keys = (0..self.machine.keys().len()).map(KeyId::new);
        let needed = keys.filter(move |&key| self.machine.key_uses().of_key(key).any(needs_value));
        needed.filter_map(|key| Some((key, self.host(key, true, names)?)))
    }

    /// The ports that are declared as a node's outputs.
    pub(super) fn outputs_of(&self, node: InstanceId) -> impl Iterator<Item = (KeyId, Source)> {
        let first = self.outputs.partition_point(|it| it.node < node);
        let own = self.outputs[first..].iter().take_while(move |it| it.node == node);
        own.filter(|it| is_declared(it)).map(|it| (it.key, output(it)))
    }

    /// Those that can write to a key in a step that `ran` these nodes, the latest first.
    pub(super) fn of_key(
        &self,
        key: KeyId,
        ran: &[InstanceId],
        is_first: bool,
        names: &Names,
    ) -> impl Iterator<Item = Source> {
        let writers = self.outputs.iter().rev().filter(move |it| it.key == key);
        writers
            .filter(|it| ran.contains(&it.node))
            .map(|it| output(it))
            .chain(self.host(key, is_first, names))
    }

    /// Whether the node depends on a value from outside, of which not even the type is known.
    pub(super) fn has_unknown_type(&self, node: InstanceId) -> bool {
        self.machine.key_uses().behind_nodes(&[node]).into_iter().any(|key| {
            let (ty, outputs) =
                (&self.machine.key(key).ty, || self.outputs.iter().filter(|it| it.key == key));
            let is_given = ty.is_hosts || outputs().next().is_some();
            is_given && Kinds::of_type(&ty.declared) == Kinds::ANY
                || outputs().any(|it| !is_declared(it))
                || ty.may_be_enum
        })
    }

    pub(super) fn first_value(&self, key: KeyId) -> Option<Scalar> {
        self.values(key, &[]).into_iter().next()
    }

    /// Includes one from each range that the explorer has told apart.
    pub(super) fn values(&self, key: KeyId, askers: &[InstanceId]) -> Vec<Scalar> {
        values_to_try(self.machine, key, askers, self.stores.examples(key))
    }

    /// A step reaches only the outermost blackboard, but the first one also gives a variable the
    /// first value that it lacks.
    fn host(&self, key: KeyId, is_first: bool, names: &Names) -> Option<Source> {
        let Key { entry, ty, .. } = self.machine.key(key);
        let is_open = is_first && matches!(ty.at_load, AtLoad::Open(_));
        (entry.subtree.is_none() && ty.is_hosts || is_open).then(|| Source::Host(names.key(entry)))
    }
}

/// Values of the key's type: a few plain ones, those on and around each constant that it or the keys
/// of `askers` meet, and these `numbers`.
pub fn values_to_try(
    machine: &Machine,
    key: KeyId,
    askers: &[InstanceId],
    numbers: impl IntoIterator<Item = f64>,
) -> Vec<Scalar> {
    let uses = machine.key_uses();
    let mut values: Vec<Scalar> = [0, 1, 2, -1].map(Scalar::Integer).into();
    let others = askers.iter().flat_map(|&node| uses.at(node)).map(|it| it.key);
    let keys: IndexSet<KeyId> = std::iter::once(key).chain(others).collect();
    for constant in
        keys.into_iter().flat_map(|it| uses.statements_of(it)).flat_map(|it| &it.constants)
    {
        let around = [0.0, 1.0, -1.0, 0.5].map(|it| constant.to_real().map(|real| real + it));
        values.extend(constant.is_text().then(|| constant.clone()));
        values.extend(around.into_iter().flatten().map(Scalar::Real));
    }
    values.extend(numbers.into_iter().map(Scalar::Real));
    values.extend(
        ["other", "SUCCESS", "FAILURE", "RUNNING", "SKIPPED"].map(|it| Scalar::Text(it.into())),
    );
    let ty = &machine.key(key).ty;
    let outputs = uses.of_key(key).filter(|it| it.access.is_output());
    let of_ports =
        Vec::from_iter(outputs.filter_map(|it| machine.domain_of_port(it.node, &it.port)));
    for domain in ty.domain.iter().chain(&of_ports) {
        let ends = domain.bounds().into_iter().flat_map(<[_; 2]>::from).map(Scalar::Integer);
        let count = if domain.bounds().is_some() { FEW_VALUES } else { usize::MAX };
        values.extend(ends.chain(domain.values().take(count)));
    }
    let typed = values.iter().filter_map(|it| as_type(&ty.declared, it));
    let typed = typed.filter(|it| !ty.is_checked || ty.admit(it).is_some());
    // A port with a domain gives nothing else.
    let is_offered = |value: &Scalar| of_ports.iter().all(|domain| domain.contains(value));
    let is_open = ty.is_hosts || matches!(ty.at_load, dstruct_tree::blackboard::AtLoad::Open(_));
    let typed: IndexSet<Scalar> = typed.filter(|it| is_open || is_offered(it)).collect();
    typed.into_iter().collect()
}

fn is_declared(output: &KeyUse) -> bool {
    output.access == KeyAccess::Output { is_declared: true }
}

fn output(port: &KeyUse) -> Source {
    Source::Output(port.node, port.port.clone())
}

/// Without a type, a whole number is an integer, and as a string it has no decimals.
fn as_type(ty: &Type, value: &Scalar) -> Option<Scalar> {
    let integer = value.to_integer().filter(|_| !value.is_text()).map(Scalar::Integer);
    ty.read(integer.as_ref().unwrap_or(value))
}
