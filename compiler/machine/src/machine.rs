//! An instance tree, with the code of each of its nodes.

use std::sync::Arc;

use dstruct_model::{Hosts, Label, Library, Name, World};
use dstruct_tree::blackboard::{Entry, KeyDomain, Keys};
use dstruct_tree::{InstanceId, InstanceTree};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::protocol::{Halting, Protocols};
use crate::{
    Block, Callee, Data, Interface, Key, KeyId, KeyUses, Node, Procedure, Routine, RoutineId,
    Source, Status, Stmt, Var,
};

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
    interfaces: Arc<[Option<Interface>]>,
    keys: Arc<[Key]>,
    key_uses: Arc<KeyUses>,
    mentions: Arc<Keys>,
}

/// What the engine has made of an instance tree.
pub struct Parts {
    /// Sorted, without `s` and `f`.
    pub labels: Vec<Label>,
    /// These two have one for each instance.
    pub nodes: Vec<Node>,
    pub interfaces: Vec<Option<Interface>>,
    pub routines: Vec<Routine>,
    pub keys: Vec<Key>,
    pub mentions: Keys,
}

impl Machine {
    /// The most instances that a command should make a machine of. Each takes about a kilobyte.
    pub const MAX_NODES: usize = 2_000_000;

    pub fn new(instance_tree: &InstanceTree, world: &World, parts: Parts) -> Machine {
        let Parts { labels, nodes, interfaces, routines, keys, mentions } = parts;
        let key_uses =
            Arc::new(KeyUses::new(&nodes, &interfaces, keys.len(), mentions.open_nodes()));
        let mut offsets = vec![0];
        offsets.extend(nodes.iter().scan(0, |end, node| {
            *end += node.variables.len();
            Some(*end)
        }));
        let halting = if world.library == Some(Library::Nav2Humble) {
            Halting::Running
        } else {
            Halting::All
        };
        let protocols = Arc::new(Protocols::new(&nodes, halting));
        let (instance_tree, world) = (Arc::new(instance_tree.clone()), Arc::new(world.clone()));
        Machine {
            instance_tree,
            world,
            labels: labels.into(),
            nodes: nodes.into(),
            offsets: offsets.into(),
            protocols,
            routines: routines.into(),
            interfaces: interfaces.into(),
            keys: keys.into(),
            key_uses,
            mentions: Arc::new(mentions),
        }
    }

    pub fn instance_tree(&self) -> &InstanceTree {
        &self.instance_tree
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// Whether the host halts the tree whenever the root has returned anything but running, as
    /// Nav2's navigator does after each goal.
    pub fn halts_after_goal(&self) -> bool {
        self.world.library.is_some_and(Library::is_nav2)
    }

    /// Whether the two have the same code, and their keys start alike.
    pub fn ticks_as(&self, other: &Machine) -> bool {
        self.nodes == other.nodes
            && self.keys == other.keys
            && self.protocols == other.protocols
            && self.halts_after_goal() == other.halts_after_goal()
    }

    pub fn node(&self, id: InstanceId) -> &Node {
        &self.nodes[id.index()]
    }

    /// By [`InstanceId::index`], which is preorder.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// `None` for an operator, a definition's use and a subtree.
    pub fn interface(&self, id: InstanceId) -> Option<&Interface> {
        self.interfaces[id.index()].as_ref()
    }

    /// By [`KeyId::index`].
    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub fn key(&self, id: KeyId) -> &Key {
        &self.keys[id.index()]
    }

    /// `None` unless the tree mentions the entry, or it is a variable or a typed key.
    pub fn key_of(&self, entry: &Entry) -> Option<KeyId> {
        self.mentions.id_of(entry).map(KeyId::from)
    }

    /// The expression that reads a key as it is.
    pub fn load(&self, id: KeyId) -> Data {
        Data::load(id, self.key(id).ty.kinds)
    }

    /// The values that the declaration of a node's port allows, if it has a domain.
    pub fn domain_of_port(&self, node: InstanceId, port: &str) -> Option<KeyDomain> {
        let port = self.interface(node)?.declaration.as_ref()?.port(port)?;
        self.world.domain(port.ty.as_ref()?).map(KeyDomain::from)
    }

    pub fn key_uses(&self) -> &KeyUses {
        &self.key_uses
    }

    /// Where the source names each key. It is for reports, and for names that only a run supplies.
    pub fn mentions(&self) -> &Keys {
        &self.mentions
    }

    /// The nodes that the tree's graph has a call for, in groups of those whose calls are equal
    /// there. `None` if the tree has too many arcs for a graph.
    pub fn equal_calls(&self) -> Option<Vec<Vec<InstanceId>>> {
        let graph = self.instance_tree.lower().ok()?;
        let hosts = Hosts::at_any_depth(&graph.structure);
        let mut groups: IndexMap<_, Vec<InstanceId>, FxBuildHasher> = IndexMap::default();
        for (id, call) in &graph.calls {
            groups.entry((call.kind, hosts.key(call))).or_default().push(*id);
        }
        Some(groups.into_values().collect())
    }

    pub fn code(&self, id: InstanceId, procedure: Procedure) -> &Block {
        self.protocols.code(id.index(), self.node(id), procedure)
    }

    pub fn routines(&self) -> &[Routine] {
        &self.routines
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
