//! Leaves out the assumptions about nodes that a tree does not have.
//!
//! A file's assumptions serve all its trees. `always low => F succeeded(Dock)` is a fact about
//! docking, but in a tree without `Dock` the atom is never true, so it would say that the battery is
//! never low, and prove far too much. Leaving an assumption out only adds runs.

use dstruct_model::{BinaryOp, Formula, Name, World};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::split::Splitter;
use crate::{Assumption, Origin};

/// A conjunct of an assumption that does not apply to a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inapplicable {
    pub assumption: Assumption,
    /// A node that the tree lacks, and that the conjunct names directly or through a spec.
    pub node: Name,
}

/// Removes from `initially`, `always` and `ensures` each conjunct that names a node outside
/// `nodes`, and gives those. Every formula keeps its index, since results refer to it by that.
pub(crate) fn restrict_to(world: &mut World, nodes: &FxHashSet<&str>) -> Vec<Inapplicable> {
    let specs = World { specs: world.specs.clone(), ..World::default() };
    let mut filter =
        Filter { nodes, specs: &specs, foreign: FxHashMap::default(), removed: Vec::new() };
    for (name, formula) in &specs.specs {
        let node = filter.foreign_node(formula);
        filter.foreign.extend(node.map(|node| (name, node)));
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
    nodes: &'a FxHashSet<&'a str>,
    /// A world with only the specs.
    specs: &'a World,
    /// For each spec that names a node which the tree lacks, one such node.
    foreign: FxHashMap<&'a Name, Name>,
    removed: Vec<Inapplicable>,
}

impl Filter<'_> {
    fn foreign_node(&self, formula: &Formula) -> Option<Name> {
        let own = formula
            .nodes()
            .flat_map(|path| path.names())
            .find(|node| !self.nodes.contains(node.as_str()));
        own.or_else(|| formula.atoms().find_map(|spec| self.foreign.get(spec))).cloned()
    }

    fn apply(&mut self, formula: &mut Formula, origin: Origin) {
        if self.foreign_node(formula).is_none() {
            return;
        }
        let mut kept = Vec::new();
        for part in Splitter::new(self.specs).split(formula) {
            match self.foreign_node(&part.formula) {
                None => kept.push(part.formula),
                Some(node) => {
                    let assumption = Assumption { origin: origin.clone(), formula: part.formula };
                    self.removed.push(Inapplicable { assumption, node });
                }
            }
        }
        *formula = Formula::chain(BinaryOp::And, &kept);
    }
}
