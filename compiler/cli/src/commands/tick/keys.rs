//! The keys that steps write, but that mean nothing to the tree.

use std::collections::BTreeSet;

use dstruct_machine::Machine;
use dstruct_model::{Name, nearest};
use dstruct_sim::{Simulator, Step};

pub(super) struct KnownKeys {
    tree: Name,
    /// The keys of the outermost blackboard that the tree names or its file declares. `None` if the
    /// tree takes a script or a key's name from the blackboard, so that it may use any key.
    names: Option<BTreeSet<Name>>,
    warned: BTreeSet<Name>,
}

impl KnownKeys {
    pub(super) fn new(machine: &Machine) -> KnownKeys {
        let keys = machine.mentions();
        let outermost = keys.entries().filter(|(_, entry)| entry.subtree.is_none());
        let names = outermost.map(|(_, entry)| &entry.name).chain(machine.world().keys.keys());
        KnownKeys {
            tree: machine.instance_tree().name().clone(),
            names: keys.open_nodes().is_empty().then(|| names.cloned().collect()),
            warned: BTreeSet::new(),
        }
    }

    /// A warning for each unknown key in `step` that no earlier step had.
    pub(super) fn warnings(&mut self, step: &Step, simulator: &Simulator) -> Vec<String> {
        let Some(names) = self.names.as_ref().filter(|_| !step.lenient) else { return Vec::new() };
        let is_outermost = |key: &&Name| {
            Step::entries(simulator.machine(), simulator.names(), key)[0].subtree.is_none()
        };
        let written = step.keys.keys().filter(is_outermost).map(|key| key.trim_start_matches('@'));
        let unknown = written.filter(|&key| !names.contains(key) && self.warned.insert(key.into()));
        let warning = |key: &str| {
            let meant = nearest(key, names.iter().map(Name::as_str));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            format!("`{}` has no key `{key}` on its outermost blackboard{hint}", self.tree)
        };
        unknown.map(warning).collect()
    }
}
