//! The keys of an instance tree by name, and which nodes write and read a chosen key.

use std::collections::BTreeMap;

use dstruct_draw::{Mark, Picture};
use dstruct_sim::Simulator;
use dstruct_tree::blackboard::{Access, EntryId, Keys};
use dstruct_tree::{Instance, InstanceTree};

/// The most keys that are offered. Nobody would find a key in a longer menu.
const MOST_KEYS: usize = 1000;
const MOST_NAMES: usize = 20;

/// A key, and the names of the nodes that mention it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KeyUses {
    pub name: String,
    pub writers: Vec<String>,
    pub readers: Vec<String>,
    /// The nodes that mention it through a port of unknown direction.
    pub others: Vec<String>,
    /// A step can set it if it is on the outermost blackboard, and no variable.
    pub is_outermost: bool,
    pub is_variable: bool,
    /// Its value in the simulator.
    pub value: Option<String>,
}

pub(super) struct KeyMenu<'a> {
    instance_tree: &'a InstanceTree,
    keys: &'a Keys,
    by_name: BTreeMap<String, EntryId>,
}

impl<'a> KeyMenu<'a> {
    /// A subtree's own key is named `key in Subtree`, with a number if that is not enough.
    pub(super) fn new(instance_tree: &'a InstanceTree, keys: &'a Keys) -> KeyMenu<'a> {
        let mut by_name = BTreeMap::new();
        for (id, entry) in keys.entries().take(MOST_KEYS) {
            let name = match entry.subtree {
                Some(subtree) => format!("{} in {}", entry.name, title(instance_tree.get(subtree))),
                None => entry.name.to_string(),
            };
            let numbered = (2..).map(|number| format!("{name} ({number})"));
            let mut names = [name.clone()].into_iter().chain(numbered);
            let unused = names.find(|name| !by_name.contains_key(name));
            by_name.extend(unused.map(|name| (name, id)));
        }
        KeyMenu { instance_tree, keys, by_name }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.by_name.keys().cloned().collect()
    }

    /// Marks the nodes that mention the key of this name, if there is one.
    pub(super) fn choose(
        &self,
        name: &str,
        picture: &mut Picture,
        simulator: Option<&Simulator>,
    ) -> Option<KeyUses> {
        let id = *self.by_name.get(name)?;
        let (entry, mut uses) = (&self.keys[id], KeyUses::default());
        for mention in self.keys.mentions_of(id) {
            let (access, title) =
                (mention.naming.access, title(self.instance_tree.get(mention.instance)));
            for (applies, mark, names) in [
                (access.writes(), Mark::Writes, &mut uses.writers),
                (access.reads(), Mark::Reads, &mut uses.readers),
                (access == Access::Unknown, Mark::Uses, &mut uses.others),
            ] {
                if applies {
                    picture.mark(mention.instance.index(), mark);
                    add_name(names, title);
                }
            }
        }
        let simulated = simulator.and_then(|it| Some((it, it.machine().key_of(entry)?)));
        if let Some((simulator, key)) = simulated {
            let ty = &simulator.machine().key(key).ty;
            uses.is_variable = ty.is_variable;
            uses.value = simulator.blackboard().value(key).map(|value| ty.show(value));
        }
        Some(KeyUses { name: name.into(), is_outermost: entry.subtree.is_none(), ..uses })
    }
}

fn add_name(names: &mut Vec<String>, name: &str) {
    let name = if names.len() < MOST_NAMES { name } else { "…" };
    if !names.iter().any(|known| known == name) {
        names.push(name.into());
    }
}

fn title(instance: Instance<'_>) -> &str {
    instance.instance_name().or(instance.call().map(|call| call.action.as_str())).unwrap_or("")
}
