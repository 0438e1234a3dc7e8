//! The instance tree: a tree in which every use of a definition is expanded. It copies nothing,
//! since an instance only points to the expression that it comes from.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, Flow, Name, NodeKind, Table, Value};

use crate::script::Parsed;
use crate::{Expr, ExprId, Tree};

/// The identity of a node in an instance tree. It is the node's number in preorder, and so stands
/// for its path from the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(u32);

impl InstanceId {
    pub const ROOT: InstanceId = InstanceId(0);

    pub fn new(index: usize) -> InstanceId {
        InstanceId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct InstanceData {
    /// An index into [`InstanceTree::trees`].
    tree: u32,
    expr: ExprId,
    parent: Option<InstanceId>,
    /// The first instance after its descendants.
    end: u32,
    subtree: Option<InstanceId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstanceTree {
    trees: Table<Arc<Tree>>,
    entries: Vec<InstanceData>,
}

impl InstanceTree {
    /// Expands `root`. `definition` gives the tree for each name that is used, and no definition
    /// may use itself.
    pub fn new(root: Arc<Tree>, mut definition: impl FnMut(&Name) -> Arc<Tree>) -> InstanceTree {
        let mut pending = vec![(0, root.root(), None)];
        let trees = Table::from_iter([(root.name.clone(), root)]);
        let mut instance_tree = InstanceTree { trees, entries: Vec::new() };
        while let Some((tree, expr, parent)) = pending.pop() {
            let id = InstanceId::new(instance_tree.entries.len());
            let subtree = parent.map(|parent| instance_tree.get(parent)).and_then(|parent| {
                if parent.is_subtree() { Some(parent.id) } else { parent.entry().subtree }
            });
            instance_tree.entries.push(InstanceData {
                tree: tree as u32,
                expr,
                parent,
                end: id.0 + 1,
                subtree,
            });
            if let Some(name) = instance_tree.trees[tree][expr].definition().cloned() {
                let entry = instance_tree.trees.entry(name);
                let index = entry.index();
                pending.push((index, entry.or_insert_with_key(&mut definition).root(), Some(id)));
            } else {
                let children = instance_tree.trees[tree].children(expr).iter().rev();
                pending.extend(children.map(|&child| (tree, child, Some(id))));
            }
        }
        for index in (0..instance_tree.entries.len()).rev() {
            let InstanceData { parent, end, .. } = instance_tree.entries[index];
            if let Some(parent) = parent {
                let parent = &mut instance_tree.entries[parent.index()];
                parent.end = parent.end.max(end);
            }
        }
        instance_tree
    }

    /// The name of the definition at its root.
    pub fn name(&self) -> &Name {
        &self.trees[0].name
    }

    /// The root's definition, and then each definition that it uses.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = &Arc<Tree>> {
        self.trees.values()
    }

    /// [`Tree::with_calls`] for each of its trees. Every instance keeps its number.
    pub fn with_calls(&self, mut replace: impl FnMut(&Arc<Call>) -> Arc<Call>) -> InstanceTree {
        let trees = self.trees.iter();
        let trees =
            trees.map(|(name, tree)| (name.clone(), Arc::new(tree.with_calls(&mut replace))));
        InstanceTree { trees: trees.collect(), entries: self.entries.clone() }
    }

    pub fn root(&self) -> Instance<'_> {
        self.get(InstanceId::ROOT)
    }

    pub fn get(&self, id: InstanceId) -> Instance<'_> {
        Instance { instance_tree: self, id }
    }

    /// Every instance, in preorder.
    pub fn instances(&self) -> impl DoubleEndedIterator<Item = Instance<'_>> + ExactSizeIterator {
        (0..self.entries.len()).map(|index| self.get(InstanceId::new(index)))
    }
}

/// A node of an instance tree. The use of a definition is a node too, and its only child is the
/// root of that definition's copy.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    instance_tree: &'a InstanceTree,
    id: InstanceId,
}

impl<'a> Instance<'a> {
    pub fn id(self) -> InstanceId {
        self.id
    }

    pub fn instance_tree(self) -> &'a InstanceTree {
        self.instance_tree
    }

    /// The definition in which it is written.
    pub fn tree(self) -> &'a Arc<Tree> {
        &self.instance_tree.trees[self.entry().tree as usize]
    }

    /// Its place in [`Instance::tree`].
    pub fn expr_id(self) -> ExprId {
        self.entry().expr
    }

    pub fn expr(self) -> &'a Expr {
        &self.tree()[self.expr_id()]
    }

    pub fn call(self) -> Option<&'a Arc<Call>> {
        self.expr().call()
    }

    /// See [`Tree::scripts`].
    pub fn scripts(self) -> impl Iterator<Item = (&'a Name, &'a Parsed)> {
        self.tree().scripts(self.expr_id())
    }

    /// See [`Tree::script`].
    pub fn script(self, port: &str) -> Option<&'a Parsed> {
        self.tree().script(self.expr_id(), port)
    }

    pub fn parent(self) -> Option<Instance<'a>> {
        self.entry().parent.map(|parent| self.instance_tree.get(parent))
    }

    /// Its parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Instance<'a>> {
        std::iter::successors(self.parent(), |instance| instance.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Instance<'a>> + Clone {
        let end = self.entry().end;
        let at = move |index: u32| (index < end).then(|| self.instance_tree.get(InstanceId(index)));
        std::iter::successors(at(self.id.0 + 1), move |child| at(child.entry().end))
    }

    /// The range of indexes that this instance and its descendants take.
    pub fn extent(self) -> Range<usize> {
        self.id.index()..self.entry().end as usize
    }

    /// Whether its descendants have a blackboard of their own.
    pub fn is_subtree(self) -> bool {
        match self.expr() {
            Expr::Subtree(_) => true,
            Expr::Call(call) => call.kind == NodeKind::Host && call.facts().flow == Flow::Subtree,
            _ => false,
        }
    }

    /// The subtree whose blackboard its arguments refer to; `None` for the outermost blackboard.
    pub fn subtree(self) -> Option<Instance<'a>> {
        self.entry().subtree.map(|subtree| self.instance_tree.get(subtree))
    }

    /// If it is a `SubTree` whose definition was not found, the ID that it refers to.
    pub fn missing_subtree(self) -> Option<&'a str> {
        let Expr::Call(call) = self.expr() else { return None };
        let is_reference = call.action == SUBTREE && self.extent().len() == 1;
        is_reference.then(|| call.argument("ID").map_or("", Value::text))
    }

    /// Its `name` argument, or else the name of the `node` declaration that it is the value of.
    pub fn instance_name(self) -> Option<&'a str> {
        let given = self.call().and_then(|call| call.argument("name")).map(Value::text);
        given.filter(|name| !name.is_empty()).or_else(|| {
            let mut around = self.ancestors().map(Instance::expr);
            match around.find(|expr| !matches!(expr, Expr::Not | Expr::Use(_)))? {
                Expr::Named(name) => Some(name.as_str()),
                _ => None,
            }
        })
    }

    fn entry(self) -> &'a InstanceData {
        &self.instance_tree.entries[self.id.index()]
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Instance").field(&self.id.0).field(self.expr()).finish()
    }
}
