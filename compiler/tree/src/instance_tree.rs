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
    used_at: Option<InstanceId>,
}

/// An expression in one copy of its definition.
#[derive(Clone, Copy)]
struct Site {
    tree: u32,
    expr: ExprId,
    subtree: Option<InstanceId>,
    used_at: Option<InstanceId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstanceTree {
    trees: Table<Arc<Tree>>,
    entries: Vec<InstanceData>,
}

impl InstanceTree {
    /// Expands `root`. `definition` gives the tree for each name that is used, and no definition
    /// may use itself. Each mention of a parameter becomes a copy of the child that the use passes,
    /// so only those of `root` have instances of their own.
    pub fn new(root: Arc<Tree>, mut definition: impl FnMut(&Name) -> Arc<Tree>) -> InstanceTree {
        let start = Site { tree: 0, expr: root.root(), subtree: None, used_at: None };
        let trees = Table::from_iter([(root.name.clone(), root)]);
        let mut instance_tree = InstanceTree { trees, entries: Vec::new() };
        let mut pending = vec![(start, None)];
        while let Some((site, parent)) = pending.pop() {
            let id = InstanceId::new(instance_tree.entries.len());
            let Site { tree, expr, subtree, used_at } = instance_tree.substituted(site);
            let end = id.0 + 1;
            instance_tree.entries.push(InstanceData { tree, expr, parent, end, subtree, used_at });
            let node = instance_tree.get(id);
            let subtree = if node.is_subtree() { Some(id) } else { subtree };
            if let Some(name) = node.expr().definition().cloned() {
                let entry = instance_tree.trees.entry(name);
                let tree = entry.index() as u32;
                let expr = entry.or_insert_with_key(&mut definition).root();
                pending.push((Site { tree, expr, subtree, used_at: Some(id) }, Some(id)));
            } else {
                let children = node.tree().children(expr).iter().rev();
                let site = |expr| Site { tree, expr, subtree, used_at };
                pending.extend(children.map(|&child| (site(child), Some(id))));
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

    /// Where the child is written that `site` stands for, if it is a parameter, and otherwise `site`.
    fn substituted(&self, mut site: Site) -> Site {
        while let Some(user) = site.used_at
            && let Some(index) = self.trees[site.tree as usize][site.expr].parameter()
        {
            site = self.get(user).passed(index);
        }
        site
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

    /// The instances that [`Instance::shown_children`] reaches and that are
    /// [nodes](crate::Expr::is_node), in preorder. Each comes with the number of those below it.
    pub fn shown_nodes(&self) -> Vec<(Instance<'_>, usize)> {
        let (mut nodes, mut parents) = (Vec::new(), Vec::new());
        let mut pending = vec![(self.root(), None)];
        while let Some((instance, mut parent)) = pending.pop() {
            if instance.expr().is_node() {
                parents.push(parent.replace(nodes.len()));
                nodes.push((instance, 0));
            }
            let first = pending.len();
            pending.extend(instance.shown_children().map(|child| (child, parent)));
            pending[first..].reverse();
        }
        for (index, parent) in parents.into_iter().enumerate().rev() {
            if let Some(parent) = parent {
                nodes[parent].1 += nodes[index].1 + 1;
            }
        }
        nodes
    }
}

/// A node of an instance tree. The use of a definition is a node too, and its only child is the
/// root of that definition's copy. The children that it passes lie further down.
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

    /// The use that made the copy of [`Instance::tree`] to which it belongs; `None` in the root's.
    pub fn used_at(self) -> Option<Instance<'a>> {
        self.entry().used_at.map(|user| self.instance_tree.get(user))
    }

    /// If it is a use, the definition that it copies. That is not always the tree of its child,
    /// since a body may be only a parameter.
    pub fn used_tree(self) -> Option<&'a Arc<Tree>> {
        self.instance_tree.trees.get(self.expr().definition()?)
    }

    /// Its children as the engine has them. A described node has no body there, so it gets the first
    /// copy of each child that it passes.
    pub fn shown_children(self) -> impl Iterator<Item = Instance<'a>> {
        let (instance_tree, is_described) = (self.instance_tree, self.expr().is_described());
        let count = if is_described { self.tree().children(self.expr_id()).len() } else { 0 };
        let passed = (0..count).filter_map(move |index| {
            let site = instance_tree.substituted(self.passed(index));
            let mut below = self.extent().map(|index| instance_tree.get(InstanceId::new(index)));
            below.find(|it| (it.entry().used_at, it.expr_id()) == (site.used_at, site.expr))
        });
        self.children().take_while(move |_| !is_described).chain(passed)
    }

    fn passed(self, index: usize) -> Site {
        let &InstanceData { tree, expr, subtree, used_at, .. } = self.entry();
        Site { tree, expr: self.tree().children(expr)[index], subtree, used_at }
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
    /// A child that a use passes has the blackboard of that use, and not the nearest above it.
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
