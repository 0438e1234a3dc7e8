//! A machine that is lowered when it is first needed.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use dstruct_machine::Machine;
use dstruct_model::World;
use dstruct_tree::InstanceTree;

use crate::lower;

/// An instance tree, its world, and the machine that they lower to. Clones share that machine.
///
/// Queries return this in place of a [`Machine`]. It is cheap to make and to compare after an edit,
/// and a thread that has no snapshot of the database can still do the lowering.
#[derive(Clone, Debug)]
pub struct LazyMachine {
    instance_tree: Arc<InstanceTree>,
    world: Arc<World>,
    machine: Arc<OnceLock<Machine>>,
}

impl LazyMachine {
    pub fn new(instance_tree: Arc<InstanceTree>, world: Arc<World>) -> LazyMachine {
        LazyMachine { instance_tree, world, machine: Arc::default() }
    }

    pub fn instance_tree(&self) -> &Arc<InstanceTree> {
        &self.instance_tree
    }

    pub fn world(&self) -> &Arc<World> {
        &self.world
    }

    /// Lowers the tree, unless this value or a clone of it already has.
    pub fn force(&self) -> &Machine {
        self.machine.get_or_init(|| lower(&self.instance_tree, &self.world))
    }
}

/// Equal trees in equal worlds lower to equal machines, so neither has to be lowered.
impl PartialEq for LazyMachine {
    fn eq(&self, other: &LazyMachine) -> bool {
        self.instance_tree == other.instance_tree && self.world == other.world
    }
}

impl Eq for LazyMachine {}

/// Leaves out the world, which is large and seldom all that differs.
impl Hash for LazyMachine {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for call in self.instance_tree.instances().filter_map(|instance| instance.call()) {
            call.action.hash(state);
            call.args.iter().for_each(|argument| argument.value.text().hash(state));
        }
    }
}
