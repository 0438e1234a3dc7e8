//! Finds the nodes whose memory makes no difference, by comparing the tree with one that has an
//! operator in their place.

use std::sync::Arc;

use dstruct_engine::LazyMachine;
use dstruct_model::{Budget, Spent};
use dstruct_tree::{Expr, Instance, InstanceId, InstanceTree, TreeBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::is_alike;
use dstruct_machine::Machine;

/// What it costs to make a node's code, in steps of a budget.
const STEPS_FOR_A_NODE: usize = 400;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NeedlessMemory {
    /// Each node, at its first use, and the operator that could replace it. All can go at once.
    pub nodes: Vec<(InstanceId, Expr)>,
    /// How many nodes the budget did not allow it to decide.
    pub undecided: usize,
}

/// `readings` has the tree on each release that it may be meant for, and a node must be needless on
/// all of them. One node may take a quarter of the `steps`.
pub fn needless_memory(readings: &[&LazyMachine], steps: u64) -> NeedlessMemory {
    let (mut found, mut current) = (NeedlessMemory::default(), Vec::new());
    let budget = Budget::steps(steps);
    let mut seen = FxHashSet::default();
    for instance in readings.iter().take(1).flat_map(|it| it.instance_tree().instances()) {
        let Some(operator) = dstruct_engine::without_memory(instance) else { continue };
        // Another use of a definition with parameters may pass a child that needs the memory.
        let tree = instance.tree();
        if !tree.parameters.is_empty() || !seen.insert((&tree.name, instance.expr_id())) {
            continue;
        }
        let share = budget.share(steps / 4);
        match replace(readings, &mut current, (instance.id(), &operator), &share) {
            Ok(true) => found.nodes.push((instance.id(), operator)),
            Ok(false) => {}
            Err(_) => found.undecided += 1,
        }
    }
    found
}

/// Puts the operator in the node's place in each of `current`, if that changes none's behaviour.
/// Those are the machines of the first `readings`, with the replacements so far.
fn replace(
    readings: &[&LazyMachine],
    current: &mut Vec<Machine>,
    (node, operator): (InstanceId, &Expr),
    budget: &Budget<'_>,
) -> Result<bool, Spent> {
    let mut changed = Vec::new();
    for (index, reading) in readings.iter().enumerate() {
        budget.spend(STEPS_FOR_A_NODE * reading.instance_tree().instances().len())?;
        current.extend((index == current.len()).then(|| reading.force().clone()));
        let other = dstruct_engine::lower(
            &replaced(current[index].instance_tree().get(node), operator),
            reading.world(),
        );
        if !is_alike([&current[index], &other], budget)? {
            return Ok(false);
        }
        changed.push(other);
    }
    *current = changed;
    Ok(true)
}

/// Its whole tree, with `operator` in its place in every use of its definition.
fn replaced(instance: Instance<'_>, operator: &Expr) -> InstanceTree {
    let (instance_tree, tree, mut builder) =
        (instance.instance_tree(), instance.tree(), TreeBuilder::default());
    for (id, expr) in tree.exprs() {
        let expr = if id == instance.expr_id() { operator } else { expr };
        builder.add(expr.clone(), tree.children(id));
    }
    let mut trees: FxHashMap<_, _> =
        instance_tree.trees().map(|it| (&it.name, Arc::clone(it))).collect();
    trees.insert(&tree.name, Arc::new(builder.finish_as(tree)));
    InstanceTree::new(Arc::clone(&trees[instance_tree.name()]), |name| Arc::clone(&trees[name]))
}
