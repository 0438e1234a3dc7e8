//! Which entry of which blackboard a key means, through subtrees and their remapping.

use dstruct_model::{Call, Name, Reference, Release, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Instance, InstanceId, InstanceTree, Scalar, Tree, Type};

/// One entry of one blackboard.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    /// The subtree whose blackboard holds it; `None` for the outermost.
    pub subtree: Option<InstanceId>,
    pub name: Name,
}

impl Entry {
    pub fn outermost(name: &str) -> Entry {
        Entry { subtree: None, name: name.into() }
    }
}

/// A key of a subtree's blackboard that an argument, or a port's default, sets up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub subtree: InstanceId,
    pub port: Name,
    pub value: Value,
    /// The index of the argument; `None` for a default.
    pub argument: Option<usize>,
    /// The subtree's own entry for a literal, and otherwise one further out. But version 3 stores
    /// a literal that comes after `_autoremap` further out too.
    pub entry: Entry,
}

impl Binding {
    /// The value that a literal gives the entry, once, at load.
    pub fn constant(&self) -> Option<Scalar> {
        let text = self.value.text();
        Reference::in_subtree(&self.port, text).is_none().then(|| Scalar::guess(text))
    }

    /// The same on one release of the engine. Before 4.9.1, even a number is stored as a string.
    pub fn constant_in(&self, release: Release) -> Option<Scalar> {
        let as_text = |_| Scalar::Text(self.value.text().into());
        if release >= Release::V4_9_1 { self.constant() } else { self.constant().map(as_text) }
    }
}

/// The blackboards of an instance tree. A look-up does not walk them, so it takes no longer in deep
/// subtrees.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scopes {
    bindings: Vec<Binding>,
    /// Each subtree's number in a preorder of the blackboards. That is not the order of the
    /// instances, since a subtree among the children that a use passes lies outside the use's own.
    numbers: FxHashMap<InstanceId, usize>,
    /// For each name, the numbers at which its nearest enclosing binding changes: the first of each
    /// stretch, and the index of the binding in force there.
    nearest: FxHashMap<Name, Vec<(usize, Option<usize>)>>,
    /// For each subtree with `_autoremap`, the nearest enclosing subtree that has no `_autoremap`.
    bases: FxHashMap<InstanceId, Option<InstanceId>>,
}

impl Scopes {
    pub fn new(instance_tree: &InstanceTree) -> Scopes {
        let mut scopes = Scopes::default();
        let mut inner: FxHashMap<Option<InstanceId>, Vec<Instance<'_>>> = FxHashMap::default();
        for subtree in instance_tree.instances().filter(|it| it.is_subtree()) {
            inner.entry(subtree.subtree().map(Instance::id)).or_default().push(subtree);
        }
        // The bindings in force: the subtree of each, its name, and the one that it hides.
        let mut open: Vec<(InstanceId, Name, Option<usize>)> = Vec::new();
        let mut pending = inner.remove(&None).unwrap_or_default();
        while let Some(subtree) = pending.pop() {
            let (number, outer) = (scopes.numbers.len(), subtree.subtree().map(Instance::id));
            while let Some((_, name, hidden)) = open.pop_if(|(owner, ..)| Some(*owner) > outer) {
                scopes.nearest.entry(name).or_default().push((number, hidden));
            }
            scopes.numbers.insert(subtree.id(), number);
            if subtree.call().is_some_and(|call| remaps_all(call)) {
                scopes.bases.insert(subtree.id(), scopes.base(subtree));
            }
            for (port, value, argument) in arguments(subtree) {
                let entry = match Reference::in_subtree(port, value.text()) {
                    Some(reference) => scopes.resolve(subtree, reference.key),
                    None if is_shared_at(subtree, argument) => scopes.resolve(subtree, port),
                    None => Entry { subtree: Some(subtree.id()), name: port.clone() },
                };
                let changes = scopes.nearest.entry(port.clone()).or_default();
                open.push((subtree.id(), port.clone(), changes.last().and_then(|it| it.1)));
                changes.push((number, Some(scopes.bindings.len())));
                let (subtree, port, value) = (subtree.id(), port.clone(), value.clone());
                scopes.bindings.push(Binding { subtree, port, value, argument, entry });
            }
            pending.extend(inner.remove(&Some(subtree.id())).unwrap_or_default());
        }
        scopes.sort_bindings();
        scopes
    }

    fn sort_bindings(&mut self) {
        let mut sorted = Vec::from_iter(self.bindings.drain(..).enumerate());
        sorted.sort_by_key(|(_, binding)| binding.subtree);
        let mut moved_to = vec![0; sorted.len()];
        for (old, binding) in sorted {
            moved_to[old] = self.bindings.len();
            self.bindings.push(binding);
        }
        for (_, binding) in self.nearest.values_mut().flatten() {
            *binding = binding.map(|old| moved_to[old]);
        }
    }

    /// The entry that `key` means in the arguments and scripts of `instance`.
    pub fn resolve(&self, instance: Instance<'_>, key: &str) -> Entry {
        let has_prefixes = !instance.tree().is_version_3;
        if has_prefixes && key.starts_with('@') {
            return Entry { subtree: None, name: key.trim_start_matches('@').into() };
        }
        let is_variable = instance.subtree().is_some_and(|subtree| has_variable(subtree, key));
        if is_variable || has_prefixes && key.starts_with('_') {
            return Entry { subtree: instance.subtree().map(Instance::id), name: key.into() };
        }
        let base = self.base(instance);
        // Both lie around the instance, so the later in preorder is the nearer.
        match self.nearest_binding(instance, key) {
            Some(binding) if Some(binding.subtree) >= base => binding.entry.clone(),
            _ => Entry { subtree: base, name: key.into() },
        }
    }

    /// In preorder of their subtrees.
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// Whether a subtree has `_autoremap` on.
    pub fn shares_all(&self, subtree: InstanceId) -> bool {
        self.bases.contains_key(&subtree)
    }

    /// The blackboard that holds the keys of `instance` that no argument binds.
    fn base(&self, instance: Instance<'_>) -> Option<InstanceId> {
        let subtree = instance.subtree()?.id();
        self.bases.get(&subtree).copied().unwrap_or(Some(subtree))
    }

    /// The binding of `key` on the nearest subtree around `instance` that has one, even if a
    /// subtree in between hides it.
    pub fn nearest_binding(&self, instance: Instance<'_>, key: &str) -> Option<&Binding> {
        let changes = self.nearest.get(key)?;
        let number = self.numbers[&instance.subtree()?.id()];
        let past = changes.partition_point(|&(from, _)| from <= number);
        Some(&self.bindings[changes[..past].last()?.1?])
    }
}

/// Whether a subtree has `_autoremap` on.
pub fn remaps_all(subtree: &Call) -> bool {
    let value = subtree.argument("_autoremap");
    value.is_some_and(|value| Type::Bool.parse(value.text()) == Some(Scalar::Integer(1)))
}

/// The defaults of a subtree's ports. With `_autoremap` none applies.
pub(crate) fn defaults_in_force<'a>(
    subtree: &Call,
    definition: &'a Tree,
) -> impl Iterator<Item = (&'a Name, &'a Value)> + use<'a> {
    (!remaps_all(subtree)).then(|| definition.defaults()).into_iter().flatten()
}

/// Whether the engine takes an argument of this name for a port.
pub(super) fn is_port(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && !matches!(name, "name" | "ID")
}

/// Whether an argument of this name, on a subtree in `user`, sets up a key of the subtree.
fn binds_a_key(user: &Tree, name: &str) -> bool {
    match user.is_version_3 {
        true => !matches!(name, "name" | "ID" | "_description" | "_autoremap"),
        false => is_port(name),
    }
}

/// Version 3 takes the arguments in order, so keys are shared from `_autoremap` on.
fn is_shared_at(subtree: Instance<'_>, argument: Option<usize>) -> bool {
    let call = subtree.call().filter(|call| subtree.tree().is_version_3 && remaps_all(call));
    let mut earlier =
        call.into_iter().flat_map(|call| call.args.iter().take(argument.unwrap_or(0)));
    earlier.any(|it| it.name == "_autoremap")
}

/// A subtree's arguments with their indexes, and then the defaults of its other ports.
fn arguments(subtree: Instance<'_>) -> Vec<(&Name, &Value, Option<usize>)> {
    let given = subtree.call().into_iter().flat_map(|call| call.args.iter().enumerate());
    let mut all: Vec<_> = given.map(|(index, arg)| (&arg.name, &arg.value, Some(index))).collect();
    if let Some((call, definition)) = subtree.call().zip(subtree.used_tree()) {
        all.extend(defaults_in_force(call, definition).map(|(name, value)| (name, value, None)));
    }
    let mut seen = FxHashSet::default();
    all.retain(|&(name, ..)| {
        binds_a_key(subtree.tree(), name) && !has_variable(subtree, name) && seen.insert(name)
    });
    all
}

/// Whether `name` is a private variable of the subtree, which no remapping reaches.
fn has_variable(subtree: Instance<'_>, name: &str) -> bool {
    subtree.used_tree().is_some_and(|tree| tree.variables.iter().any(|(it, _)| it == name))
}
