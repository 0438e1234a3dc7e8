//! An instance tree, with the code of each of its nodes.

use std::sync::Arc;

use dstruct_model::{Label, Library, Name, World};
use dstruct_tree::{InstanceId, InstanceTree};
use rustc_hash::FxHashSet;

use crate::protocol::Protocols;
use crate::{Block, Callee, Node, Procedure, Routine, RoutineId, Source, Status, Stmt, Var};

/// Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    instance_tree: Arc<InstanceTree>,
    world: Arc<World>,
    labels: Arc<[Label]>,
    nodes: Arc<[Node]>,
    /// Where each node's variables start among those of all nodes, and then their number.
    offsets: Arc<[usize]>,
    protocols: Arc<Protocols>,
    routines: Arc<[Routine]>,
}

impl Machine {
    /// The most instances that a command should make a machine of. Each takes about a kilobyte.
    pub const MAX_NODES: usize = 2_000_000;

    /// `nodes` has the code of each instance, and `labels` is sorted.
    pub fn new(
        instance_tree: &InstanceTree,
        world: &World,
        labels: Vec<Label>,
        nodes: Vec<Node>,
        routines: Vec<Routine>,
    ) -> Machine {
        let mut offsets = vec![0];
        offsets.extend(nodes.iter().scan(0, |end, node| {
            *end += node.variables.len();
            Some(*end)
        }));
        let protocols = Arc::new(Protocols::new(&nodes));
        let (instance_tree, world) = (Arc::new(instance_tree.clone()), Arc::new(world.clone()));
        Machine {
            instance_tree,
            world,
            labels: labels.into(),
            nodes: nodes.into(),
            offsets: offsets.into(),
            protocols,
            routines: routines.into(),
        }
    }

    pub fn instance_tree(&self) -> &InstanceTree {
        &self.instance_tree
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// Whether the host calls `haltTree` whenever the root has returned anything but running. Nav2's
    /// navigator does so after each goal, from Jazzy on.
    pub fn halts_after_goal(&self) -> bool {
        self.world.library >= Some(Library::Nav2Jazzy)
    }

    pub fn node(&self, id: InstanceId) -> &Node {
        &self.nodes[id.index()]
    }

    /// By [`InstanceId::index`], which is preorder.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn code(&self, id: InstanceId, procedure: Procedure) -> &Block {
        self.protocols.code(id.index(), self.node(id), procedure)
    }

    pub fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.0 as usize]
    }

    /// The atoms that the formulas and models of these nodes may check. One may come more than once.
    pub fn atoms(&self, nodes: impl IntoIterator<Item = InstanceId>) -> Vec<&Name> {
        let (mut atoms, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), Vec::new());
        for node in nodes {
            let mut blocks = self.node(node).blocks().into_iter();
            while let Some(block) = blocks.next().or_else(|| pending.pop()) {
                let mut collect = |stmt| match stmt {
                    &Stmt::Call(Callee::Routine(id)) if seen.insert(id) => {
                        pending.push(&self.routine(id).code);
                    }
                    Stmt::Ask(input) if let Source::Atom { name, .. } = &input.source => {
                        atoms.push(name);
                    }
                    _ => {}
                };
                block.iter().for_each(|stmt| stmt.visit(&mut collect));
            }
        }
        atoms
    }

    /// A variable's number among those of all nodes, in preorder, local ones included.
    pub fn slot(&self, node: InstanceId, var: Var) -> usize {
        self.offsets[node.index()] + var.index()
    }

    pub fn slot_count(&self) -> usize {
        self.offsets[self.nodes.len()]
    }

    /// The labels other than `s` and `f`, from [`Status::FIRST_LABEL`] on.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// `None` for running and skipped.
    pub fn label(&self, status: Status) -> Option<Label> {
        match status {
            Status::SUCCESS => Some(Label::SUCCESS),
            Status::FAILURE => Some(Label::FAILURE),
            _ => self.labels.get(status.0.checked_sub(Status::FIRST_LABEL.0)? as usize).cloned(),
        }
    }

    /// `None` if nothing in the tree mentions the label.
    pub fn status(&self, label: &Label) -> Option<Status> {
        Status::of_label(&self.labels, label)
    }

    /// Whether any label that this node returns reaches the root.
    pub fn takes_any_label(&self, node: InstanceId) -> bool {
        self.instance_tree.get(node).ancestors().all(|above| self.node(above.id()).passes_labels)
    }

    /// The nodes with children whose behaviour is unknown.
    pub fn unknown(&self) -> impl Iterator<Item = InstanceId> {
        self.instance_tree.instances().map(|it| it.id()).filter(|&node| self.is_unknown(node))
    }

    pub fn is_unknown(&self, node: InstanceId) -> bool {
        self.node(node).is_unknown
    }

    /// Whether it is sure to write its output ports before it ticks a child, as GoalUpdater does.
    /// Of any other node that is sure only once it has succeeded.
    pub fn writes_first(&self, node: InstanceId) -> bool {
        !self.node(node).children.is_empty() && !self.is_unknown(node)
    }
}
