//! The entries that a step's `keys` name.

use dstruct_machine::{Machine, Names};
use dstruct_tree::blackboard::Entry;

use super::Step;

impl Step {
    /// An entry of the outermost blackboard, or else the private variables that a name such as
    /// `Twice#2.used` reaches. It is the reverse of [`Names::key`].
    pub fn entries(machine: &Machine, names: &Names, name: &str) -> Vec<Entry> {
        let outermost = Entry::outermost(name.trim_start_matches('@'));
        let path = name.rsplit_once('.').filter(|_| machine.key_of(&outermost).is_none());
        let private = path.into_iter().flat_map(|(node, name)| {
            names.nodes(node).iter().map(|&node| Entry { subtree: Some(node), name: name.into() })
        });
        let is_variable =
            |entry: &Entry| machine.key_of(entry).is_some_and(|it| machine.key(it).ty.is_variable);
        let private = Vec::from_iter(private.filter(is_variable));
        if private.is_empty() { vec![outermost] } else { private }
    }
}
