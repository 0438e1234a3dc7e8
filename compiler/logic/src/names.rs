//! The nodes and the keys that a formula's names mean in one tree.

use dstruct_model::exported::SUBTREE;
use dstruct_model::{KeyName, KeyScope, NodePath, PathStep, Value, World};
use dstruct_tree::blackboard::{Entry, Keys};
use dstruct_tree::{Expr, Instance, InstanceId, InstanceTree, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

/// What formulas call the nodes of a tree: an instance name, a `node` name, a type or a definition.
/// A name means all nodes that have it in any of these ways.
pub struct NodeNames<'a> {
    instance_tree: &'a InstanceTree,
    /// Each list is in preorder.
    nodes: FxHashMap<&'a str, Vec<InstanceId>>,
}

/// Why a path, or the name of a key, means nothing in a tree. Steps are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    /// No node below the earlier steps has the name of this one.
    Node {
        step: usize,
    },
    /// There are at most `count` such nodes, which is less than the step's ordinal.
    Ordinal {
        step: usize,
        count: usize,
    },
    Key,
    /// The path means so many subtrees, each with a key of its own.
    OneKey {
        count: usize,
    },
}

impl<'a> NodeNames<'a> {
    pub fn new(instance_tree: &'a InstanceTree) -> NodeNames<'a> {
        let mut nodes =
            FxHashMap::from_iter([(instance_tree.name().as_str(), vec![InstanceId::ROOT])]);
        for instance in instance_tree.instances() {
            NodeNames::of(instance.expr())
                .for_each(|name| nodes.entry(name).or_default().push(instance.id()));
        }
        nodes.values_mut().for_each(Vec::dedup);
        NodeNames { instance_tree, nodes }
    }

    /// The names by which a formula can mean this node. The root can also be meant by its tree's
    /// name.
    pub fn of(expr: &Expr) -> impl Iterator<Item = &str> {
        let call = expr.call();
        let own = match expr {
            Expr::Named(name) => Some(name.as_str()),
            _ => call.and_then(|call| call.argument("name")).map(Value::text),
        };
        // A subtree whose definition is elsewhere has its name in `ID`.
        let id = call.filter(|call| call.action == SUBTREE).and_then(|call| call.argument("ID"));
        let names = [own, id.map(Value::text), call.map(|call| call.action.as_str())];
        names.into_iter().flatten().filter(|name| !name.is_empty())
    }

    /// Every name that a node of these trees has, or one of the trees itself.
    pub fn in_trees<'t>(trees: &[&'t Tree]) -> FxHashSet<&'t str> {
        let exprs = trees.iter().flat_map(|tree| tree.exprs());
        let nodes = exprs.flat_map(|(_, expr)| NodeNames::of(expr));
        nodes.chain(trees.iter().map(|tree| tree.name.as_str())).collect()
    }

    /// The nodes that a path means, in preorder. An ordinal counts anew below each node of the step
    /// before it.
    pub fn nodes(&self, path: &NodePath) -> Result<Vec<InstanceId>, Missing> {
        let (mut extents, mut found) = (vec![self.instance_tree.root().extent()], Vec::new());
        for (step, PathStep { name, ordinal }) in path.0.iter().enumerate() {
            let mut count = 0;
            found.clear();
            for extent in &extents {
                let all = self.nodes.get(name.as_str()).map_or(&[][..], Vec::as_slice);
                let place = |index| all.partition_point(|it| it.index() < index);
                let within = &all[place(extent.start)..place(extent.end)];
                let Some(ordinal) = ordinal else {
                    found.extend(within);
                    continue;
                };
                let counted = self.counted(name, within);
                count = count.max(counted.len());
                found.extend((*ordinal as usize).checked_sub(1).and_then(|it| counted.get(it)));
            }
            found.sort_unstable();
            found.dedup();
            match (found.is_empty(), count) {
                (true, 0) => return Err(Missing::Node { step }),
                (true, _) => return Err(Missing::Ordinal { step, count }),
                (false, _) => {}
            }
            // A tree's name stands for its root, but is also above it.
            let is_tree = step == 0 && name == self.instance_tree.name();
            let below = |&id: &InstanceId| {
                id.index() + usize::from(!is_tree)..self.instance_tree.get(id).extent().end
            };
            extents = found.iter().map(below).collect();
        }
        Ok(found)
    }

    /// The entry that a formula means by a key. `keys` are those of the same tree.
    pub fn entry(&self, keys: &Keys, world: &World, key: &KeyName) -> Result<Entry, Missing> {
        let KeyScope::Subtree(path) = &key.scope else {
            let entry = Entry { subtree: None, name: key.name.clone() };
            let exists = world.keys.contains_key(&key.name) || keys.id_of(&entry).is_some();
            return if exists { Ok(entry) } else { Err(Missing::Key) };
        };
        let inside = self.insides(path)?.into_iter();
        let entries = inside.map(|node| keys.scopes().resolve(node, &key.name));
        let mut entries = Vec::from_iter(entries.filter(|entry| keys.id_of(entry).is_some()));
        entries.sort_unstable();
        entries.dedup();
        match entries.len() {
            0 => Err(Missing::Key),
            1 => Ok(entries.remove(0)),
            count => Err(Missing::OneKey { count }),
        }
    }

    /// The top node of each definition that a path means, from which its keys are seen.
    pub fn insides(&self, path: &NodePath) -> Result<Vec<Instance<'a>>, Missing> {
        let nodes = self.nodes(path)?.into_iter().map(|id| self.instance_tree.get(id));
        let inside = |node: Instance<'a>| match node.expr() {
            Expr::Use(_) | Expr::Subtree(_) => node.children().next(),
            _ => Some(node).filter(|_| node.id() == InstanceId::ROOT),
        };
        Ok(nodes.filter_map(inside).collect())
    }

    pub(crate) fn instances(&self, name: &str) -> impl Iterator<Item = Instance<'a>> {
        self.nodes.get(name).into_iter().flatten().map(|&id| self.instance_tree.get(id))
    }

    /// The nodes among which an ordinal counts. If some have the name as their type it is only
    /// those, so that `FollowPath#2` means what it does in the steps of `tick`.
    fn counted(&self, name: &str, nodes: &[InstanceId]) -> Vec<InstanceId> {
        let has_type = |&id: &InstanceId| {
            self.instance_tree.get(id).call().is_some_and(|call| call.action == name)
        };
        let of_type = Vec::from_iter(nodes.iter().copied().filter(has_type));
        if of_type.is_empty() { nodes.to_vec() } else { of_type }
    }
}
