//! A file's definitions as the `Program` that a JSON graph holds.

use dstruct_model::{Definition, ModuleKeys, Name, Program};
use dstruct_tree::InstanceTree;
use dstruct_tree::blackboard::{EntryId, Interfaces, Keys};

use crate::words::expr_kind;
use crate::{Db, File, ValidDefinition};

impl File {
    /// Those of [`File::definitions`] that could be lowered, and their world.
    pub fn program(self, db: &dyn Db) -> Program {
        let is_body = |it: &ValidDefinition<'_>| it.tree(db).describes.is_some();
        let own = self.definitions(db).filter_map(|member| member.valid(db));
        let bodies = self.members(db).iter().filter_map(|member| member.valid(db)).filter(is_body);
        Program {
            definitions: own.filter(|it| !is_body(it)).map(|it| it.compiled(db)).collect(),
            bodies: bodies.map(|it| it.compiled(db)).collect(),
            world: self.declarations(db).world.clone(),
        }
    }
}

impl<'db> ValidDefinition<'db> {
    /// The definition with everything that its JSON graph holds.
    pub fn compiled(self, db: &'db dyn Db) -> Definition {
        let (tree, lowered) = (self.tree(db), self.lowered(db));
        Definition {
            name: tree.name.clone(),
            structure: lowered.structure().clone(),
            ports: tree.ports.clone(),
            parameters: tree.parameters.clone(),
            variables: tree.variables.iter().chain(&lowered.variables).cloned().collect(),
            describes: tree.describes,
            metrics: Some(self.metrics(db)),
            module_keys: self.module_keys(db),
        }
    }

    /// The root, and each node with children that exchanges a key, in preorder. The second value
    /// says whether these are all.
    pub fn module_keys(self, db: &'db dyn Db) -> (Vec<ModuleKeys>, bool) {
        if !self.features(db).may_name_keys || !self.shows_key_flow(db) {
            return (Vec::new(), true);
        }
        match self.instance_tree(db).zip(self.keys(db)) {
            Some((instance_tree, keys)) => module_keys(instance_tree, keys),
            None => (Vec::new(), false),
        }
    }
}

/// The modules of a tree may together list this many keys for each node. Without a limit the lists
/// could grow with the square of the tree.
const KEYS_PER_NODE: usize = 16;

fn module_keys(instance_tree: &InstanceTree, keys: &Keys) -> (Vec<ModuleKeys>, bool) {
    let (interfaces, mut modules) = (Interfaces::new(instance_tree, keys), Vec::new());
    let entries: Vec<&Name> = keys.entries().map(|(_, entry)| &entry.name).collect();
    let names = |ids: Vec<EntryId>| ids.iter().map(|id| entries[id.index()].clone()).collect();
    let mut allowance = (KEYS_PER_NODE * instance_tree.instances().len()).max(1 << 16);
    for (first, (instance, below)) in instance_tree.shown_nodes().into_iter().enumerate() {
        let last = first + below;
        if first == last && first > 0 {
            continue;
        }
        let interface = interfaces.of(instance.extent());
        let size = interface.takes.len() + interface.gives.len() + interface.unknown.len();
        match allowance.checked_sub(size) {
            None => return (modules, false),
            Some(_) if size == 0 => continue,
            Some(left) => allowance = left,
        }
        modules.push(ModuleKeys {
            name: instance.instance_name().map_or_else(|| expr_kind(instance.expr()), Name::new),
            first,
            last,
            takes: names(interface.takes),
            gives: names(interface.gives),
            unknown: names(interface.unknown),
        });
    }
    (modules, true)
}
