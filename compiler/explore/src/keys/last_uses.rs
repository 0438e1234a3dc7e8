//! Finds where a step is done with each of the host's keys.
//!
//! What tests have found out about such a key lasts for the step. But paths that differ in it cannot
//! merge, so twenty keys with a test each would make a million paths. The search therefore forgets
//! a key as soon as its last user has been ticked. Forgetting too early only adds runs.

use dstruct_machine::{KeyId, Machine};
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::FxHashMap;

/// For each node, those of `keys` that no node is ticked after it to use.
pub(super) fn last_uses(
    machine: &Machine,
    keys: impl Iterator<Item = KeyId>,
) -> FxHashMap<InstanceId, Vec<KeyId>> {
    let mut found: FxHashMap<InstanceId, Vec<KeyId>> = FxHashMap::default();
    for key in keys {
        let uses = machine.key_uses().of_key(key);
        // A node may be halted after any other has been ticked.
        if uses.clone().any(|it| it.is_on_halt()) {
            continue;
        }
        let users = uses.map(|it| outermost_loop(machine, machine.instance_tree().get(it.node)));
        let last = users.max_by_key(|user| (user.extent().end, user.extent().len()));
        last.into_iter().for_each(|last| found.entry(last.id()).or_default().push(key));
    }
    found
}

/// The outermost node that may tick this one twice in a step, or else the node itself.
fn outermost_loop<'a>(machine: &Machine, node: Instance<'a>) -> Instance<'a> {
    node.ancestors().filter(|above| machine.node(above.id()).may_repeat()).last().unwrap_or(node)
}
