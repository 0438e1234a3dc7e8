//! Leaves out the assumptions about nodes and keys that a tree does not have.
//!
//! A file's assumptions serve all its trees. `always low => F succeeded(Dock)` is a fact about
//! docking, but in a tree without `Dock` the atom is never true, so it would say that the battery is
//! never low, and prove far too much. Leaving an assumption out only adds runs.

use std::cell::LazyCell;

use dstruct_model::{BinaryOp, Formula, KeyName, KeyScope, Name, NodePath, ValueTest, World};
use dstruct_tree::blackboard::Keys;
use dstruct_tree::{InstanceTree, Tree};
use rustc_hash::FxHashMap;

use crate::split::Splitter;
use crate::{Assumption, NodeNames, Origin};

/// A conjunct of an assumption that does not apply to a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inapplicable {
    pub assumption: Assumption,
    /// The conjunct names this, directly or through a spec.
    pub lack: Lack,
}

/// What a tree does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lack {
    Node(NodePath),
    Key(KeyName),
}

/// Removes from `initially`, `always` and `ensures` each conjunct that names what `trees` lack, and
/// gives those. Every formula keeps its index, since results refer to it by that. `instance_tree` is
/// called only for a path or an undeclared key.
pub(crate) fn restrict_to<'t>(
    world: &mut World,
    trees: &[&Tree],
    instance_tree: impl FnOnce() -> Option<&'t InstanceTree>,
) -> Vec<Inapplicable> {
    let (given, plain) = (&world.clone(), NodeNames::in_trees(trees));
    let tree = LazyCell::new(|| {
        instance_tree().map(|tree| (NodeNames::new(tree), Keys::new(tree, given)))
    });
    let lacks_node = |path: &&NodePath| match &path.0[..] {
        [only] if only.ordinal.is_none() => !plain.contains(only.name.as_str()),
        _ => tree.as_ref().is_some_and(|(names, _)| names.nodes(path).is_err()),
    };
    let lacks_key = |key: &&KeyName| {
        let is_declared =
            given.keys.contains_key(&key.name) || given.variables.contains_key(&key.name);
        !(is_declared && key.scope == KeyScope::Outermost)
            && tree.as_ref().is_some_and(|(names, keys)| names.entry(keys, given, key).is_err())
    };
    let own_lack = |formula: &Formula| {
        let key = || formula.tests().flat_map(ValueTest::keys).find(lacks_key).cloned();
        formula.nodes().find(lacks_node).cloned().map(Lack::Node).or_else(|| key().map(Lack::Key))
    };
    let mut filter =
        Filter { own_lack: &own_lack, given, foreign: FxHashMap::default(), removed: Vec::new() };
    for (name, formula) in &given.specs {
        let lack = filter.lack(formula);
        filter.foreign.extend(lack.map(|lack| (name, lack)));
    }
    for (index, formula) in world.initially.iter_mut().enumerate() {
        filter.apply(formula, Origin::Initially(index));
    }
    for (index, formula) in world.always.iter_mut().enumerate() {
        filter.apply(formula, Origin::Always(index));
    }
    for (name, action) in &mut world.actions {
        for formula in action.model.iter_mut().flat_map(|model| &mut model.ensures) {
            filter.apply(formula, Origin::Ensures(name.clone()));
        }
    }
    filter.removed
}

struct Filter<'a> {
    /// What a formula itself names, and the tree lacks.
    own_lack: &'a dyn Fn(&Formula) -> Option<Lack>,
    given: &'a World,
    /// For each spec that names something which the tree lacks, one such thing.
    foreign: FxHashMap<&'a Name, Lack>,
    removed: Vec<Inapplicable>,
}

impl Filter<'_> {
    fn lack(&self, formula: &Formula) -> Option<Lack> {
        let of_spec = || formula.atoms().find_map(|spec| self.foreign.get(spec)).cloned();
        (self.own_lack)(formula).or_else(of_spec)
    }

    fn apply(&mut self, formula: &mut Formula, origin: Origin) {
        if self.lack(formula).is_none() {
            return;
        }
        let mut kept = Vec::new();
        for part in Splitter::new(self.given).split(formula) {
            match self.lack(&part.formula) {
                None => kept.push(part.formula),
                Some(lack) => {
                    let assumption = Assumption { origin: origin.clone(), formula: part.formula };
                    self.removed.push(Inapplicable { assumption, lack });
                }
            }
        }
        *formula = Formula::chain(BinaryOp::And, &kept);
    }
}
