//! What a state of a reactive structure can set.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::{Enum, Formula, Label, Name, NodeKind, Structure, World};

/// The most inputs that are offered. Nobody would use more switches than this.
pub(super) const MOST_INPUTS: usize = 200;

/// What a state can set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inputs {
    pub conditions: Vec<Name>,
    pub enums: Vec<Enum>,
    /// The unmodelled actions and host nodes, with the values that matter to the structure.
    pub actions: Vec<(Name, Vec<Label>)>,
}

/// The names on which the selection depends, and every enum, since a state needs a value for each.
pub(super) fn inputs(world: &World, structure: &Structure) -> Inputs {
    let graph = structure.graph();
    let mut actions: BTreeMap<Name, BTreeSet<Label>> = BTreeMap::new();
    let mut names: BTreeSet<Name> = BTreeSet::new();
    let mut pending: Vec<&Formula> = Vec::new();
    let mut modelled = BTreeSet::new();
    for (id, node) in structure.nodes().iter().enumerate() {
        let call = &node.call;
        pending.extend(node.guard.iter().chain(&call.formula));
        match (call.kind, world.model(&call.action)) {
            (NodeKind::Condition, _) if call.formula.is_some() => {}
            (NodeKind::Condition, _) => {
                pending
                    .extend(world.defined.get(&call.action).filter(|_| names.insert(call.key())));
                names.insert(call.key());
            }
            (NodeKind::Action, Some(model)) => {
                if modelled.insert(&call.action) {
                    pending.extend(model.returns.iter().map(|(_, when)| when));
                }
            }
            _ => {
                let labels = actions.entry(call.key()).or_default();
                labels.extend([Label::SUCCESS, Label::FAILURE]);
                labels.extend(graph.out(id).iter().map(|edge| graph.label(edge.label()).clone()));
            }
        }
    }
    let actions = actions.into_iter().map(|(name, labels)| {
        let mut labels: Vec<Label> = labels.into_iter().collect();
        labels.sort_by_key(|label| (*label != Label::SUCCESS, *label != Label::FAILURE));
        (name, labels)
    });
    Inputs {
        conditions: free_conditions(world, names, pending),
        enums: world.enums.clone(),
        actions: actions.take(MOST_INPUTS).collect(),
    }
}

/// The conditions that a state sets freely, among `names`, the atoms of `pending`, and the atoms of
/// the formulas that define those.
pub(super) fn free_conditions<'a>(
    world: &'a World,
    mut names: BTreeSet<Name>,
    mut pending: Vec<&'a Formula>,
) -> Vec<Name> {
    while let Some(formula) = pending.pop() {
        let new = formula.atoms().filter(|&atom| names.insert(atom.clone()));
        pending.extend(new.filter_map(|atom| world.defined.get(atom)));
    }
    world.enums.iter().flat_map(|one| &one.values).for_each(|value| _ = names.remove(value));
    names.into_iter().filter(|name| !world.defined.contains_key(name)).take(MOST_INPUTS).collect()
}
