//! Finds the variables that mean nothing while the subtree that uses them is idle.
//!
//! In `Sequence { [waited := 0], … }` no run reads what `waited` held before. A search that kept that
//! value would have its states multiplied by those of every such counter in the tree.

use dstruct_machine::{KeyId, Machine, is_written_before};
use dstruct_tree::blackboard::{AtLoad, Clause};
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::FxHashMap;

/// For each node, those of `keys` that only its subtree uses, and writes before it reads them.
pub(super) fn scratch_keys(
    machine: &Machine,
    keys: impl Iterator<Item = KeyId>,
) -> FxHashMap<InstanceId, Vec<KeyId>> {
    let mut found: FxHashMap<InstanceId, Vec<KeyId>> = FxHashMap::default();
    for key in keys.filter(|&key| matches!(machine.key(key).ty.at_load, AtLoad::First(_))) {
        owner(machine, key).into_iter().for_each(|node| found.entry(node).or_default().push(key));
    }
    found
}

fn owner(machine: &Machine, key: KeyId) -> Option<InstanceId> {
    let uses = machine.key_uses().of_key(key);
    let mut reads = uses.clone().filter(|it| it.access.reads());
    let assignments = uses.clone().filter(|it| it.port == Clause::Assignments.port());
    let mut writers = Vec::from_iter(assignments.filter(|it| it.access.writes()).map(|it| it.node));
    writers.retain(|&writer| reads.clone().all(|it| it.node != writer));
    if !reads.all(|read| is_written_before(machine, &writers, read)) {
        return None;
    }
    let first = machine.instance_tree().get(uses.clone().next()?.node);
    let last = uses.last()?.node.index();
    first.ancestors().find(|above| above.extent().contains(&last)).map(Instance::id)
}
