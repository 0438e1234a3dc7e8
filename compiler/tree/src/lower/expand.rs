//! Module expansion, from a tree's last node to its source, so that each arc is made once.

use std::sync::Arc;

use dstruct_graph::{Expansion, Label, NodeId, Overflow};
use dstruct_model::exported::SUBTREE;
use dstruct_model::{
    BinaryOp, Call, Formula, FormulaBuilder, NodeKind, Structure, StructureNode, Term, deep,
};
use rustc_hash::FxHashMap;

use super::binding::{Binding, stays_a_node, with_defaults};
use super::reading::{Depth, Reading};
use super::{Definitions, Located, Lowered, MAX_ARCS, Origin, Part};
use crate::blackboard::has_bare_keys;
use crate::{Expr, ExprId, Tree};

/// The source of what was just added.
type Added = Result<NodeId, Overflow>;

pub(super) struct Expander<'a> {
    tree: &'a Tree,
    depth: Depth<'a>,
    /// The calls of host nodes that are not yet placed.
    hosts: FxHashMap<ExprId, Call>,
    part_arcs: usize,
    blackboards: usize,
    has_bare_keys: bool,
    expansion: Expansion,
    /// In the order added to `expansion`.
    nodes: Vec<Option<(StructureNode, Origin)>>,
    /// The guard of the rule being lowered.
    guard: Option<Formula>,
}

impl AsMut<Expansion> for Expander<'_> {
    fn as_mut(&mut self) -> &mut Expansion {
        &mut self.expansion
    }
}

impl<'a> Expander<'a> {
    pub(super) fn new(tree: &'a Tree, depth: Depth<'a>) -> Expander<'a> {
        Expander {
            tree,
            depth,
            hosts: FxHashMap::default(),
            part_arcs: 0,
            blackboards: 0,
            has_bare_keys: false,
            expansion: Expansion::new(0),
            nodes: Vec::new(),
            guard: None,
        }
    }

    pub(super) fn lower(mut self, root: ExprId) -> Result<Lowered, Overflow> {
        let parts = match self.depth {
            Depth::Graph(definitions) => self.parts(definitions)?,
            _ => Vec::new(),
        };
        let body = match self.unexpanded(root) {
            Some(body) => body,
            None => self.structure(|this| this.expr(root, false))?,
        };
        let Expander { part_arcs, blackboards, has_bare_keys, .. } = self;
        Ok(Lowered { body, parts: parts.into(), part_arcs, blackboards, has_bare_keys })
    }

    /// Lowers the children of every host node. Inner hosts come first in the tree's order, so each
    /// child is complete before its host is built.
    fn parts(&mut self, definitions: &dyn Definitions) -> Result<Vec<Part>, Overflow> {
        let (tree, mut parts) = (self.tree, Vec::new());
        for (host, expr) in tree.exprs() {
            let (children, first) = (tree.children(host), parts.len());
            self.has_bare_keys |= expr.call().is_some_and(|call| has_bare_keys(call));
            let call = match expr {
                Expr::Call(call)
                    if !children.is_empty()
                        && self.depth.reading(call, children.len()) == Reading::Host =>
                {
                    for &child in children {
                        let body = self.part(|this| this.expr(child, false))?;
                        parts.push(Part { host, child, body });
                    }
                    Call::clone(call)
                }
                Expr::Subtree(call) if stays_a_node(call, definitions.get(&call.action).1) => {
                    let body = self.part(|this| this.copy(definitions, host, false))?;
                    parts.push(Part { host, child: host, body });
                    let args = with_defaults(call, definitions.get(&call.action).0).collect();
                    Call { args, ..Call::new(SUBTREE, NodeKind::Host) }
                }
                _ => continue,
            };
            let children = parts[first..].iter().map(|part| part.body.structure.clone()).collect();
            self.hosts.insert(host, Call { children, ..call });
        }
        Ok(parts)
    }

    fn part(&mut self, add: impl FnOnce(&mut Self) -> Added) -> Result<Located, Overflow> {
        let body = self.structure(add)?;
        self.part_arcs += body.structure.graph().edge_count();
        Ok(body)
    }

    /// A shortcut for a `structure` whose nodes are all plain names, since that is its own graph.
    /// Large generated structures are like this.
    fn unexpanded(&self, root: ExprId) -> Option<Located> {
        let Expr::Graph(graph) = &self.tree[root] else { return None };
        let leaf = |&expr: &ExprId| match &self.tree[expr] {
            Expr::Call(call) if self.tree.children(expr).is_empty() => Some(call),
            _ => None,
        };
        let children = self.tree.children(root);
        children.iter().all(|child| leaf(child).is_some()).then(|| {
            let mut nodes = Vec::with_capacity(children.len());
            nodes.extend(children.iter().filter_map(leaf).map(|call| self.node(call.clone())));
            let origins = children.iter().map(|&expr| Origin { expr, inner: Origin::NO_COPY });
            let structure = Arc::new(Structure::new((**graph).clone(), nodes));
            Located { structure, origins: origins.collect() }
        })
    }

    /// The structure that `add` adds.
    fn structure(&mut self, add: impl FnOnce(&mut Self) -> Added) -> Result<Located, Overflow> {
        self.expansion = Expansion::new(MAX_ARCS.saturating_sub(self.part_arcs));
        add(self)?;
        let built = std::mem::replace(&mut self.expansion, Expansion::new(0)).finish();
        let mut added = std::mem::take(&mut self.nodes);
        let in_order =
            built.order.into_iter().map(|old| added[old].take().expect("each node is placed once"));
        let (nodes, origins): (Vec<StructureNode>, Vec<Origin>) = in_order.unzip();
        drop(added);
        Ok(Located {
            structure: Arc::new(Structure::new(built.graph, nodes)),
            origins: origins.into(),
        })
    }

    /// Adds the nodes of an expression. If `negated` is true, the labels `s` and `f` are swapped.
    fn expr(&mut self, id: ExprId, negated: bool) -> Added {
        let (tree, children) = (self.tree, self.tree.children(id));
        match &tree[id] {
            Expr::Call(call) if children.is_empty() => self.leaf(call.clone(), id, negated),
            _ => deep(|| self.composite(id, children, negated)),
        }
    }

    fn composite(&mut self, id: ExprId, children: &[ExprId], negated: bool) -> Added {
        if let Some(host) = self.hosts.remove(&id) {
            return self.leaf(Arc::new(host), id, negated);
        }
        match (&self.tree[id], self.depth) {
            (Expr::Call(call), depth) => match depth.reading(call, children.len()) {
                Reading::Host => self.leaf(call.clone(), id, negated),
                Reading::Chain(label) => self.path(children, label, negated),
                Reading::Not => self.expr(children[0], !negated),
                Reading::If => self.conditional(children, negated),
            },
            (Expr::Use(call) | Expr::Subtree(call), Depth::Terms) => {
                self.leaf(call.clone(), id, negated)
            }
            (Expr::Use(_) | Expr::Subtree(_), Depth::Graph(all) | Depth::Skeleton(all, _)) => {
                self.copy(all, id, negated)
            }
            (Expr::Not, _) => self.expr(children[0], !negated),
            (Expr::Chain(label), _) => self.path(children, label, negated),
            (Expr::If, _) => self.conditional(children, negated),
            (Expr::Rules, _) => self.path(children, &Label::DEFAULT, negated),
            (Expr::Guard(guard), _) => {
                let inner = conjoin(self.guard.as_ref(), Some(guard));
                let outer = std::mem::replace(&mut self.guard, inner);
                let source = self.expr(children[0], negated);
                self.guard = outer;
                source
            }
            (Expr::Graph(graph), _) => {
                Expansion::expand_each(self, graph, negated, |this, node| {
                    this.expr(children[node], negated)
                })
            }
            (Expr::Named(name), _) => {
                let before = self.nodes.len();
                let source = self.expr(children[0], negated)?;
                if let [Some((only, _))] = &mut self.nodes[before..] {
                    only.name = Some(name.as_str().into());
                }
                Ok(source)
            }
        }
    }

    fn path(&mut self, steps: &[ExprId], label: &Label, negated: bool) -> Added {
        let (&last, earlier) = steps.split_last().expect("a path has a step");
        let (label, mut next) = (label.negated_if(negated), self.expr(last, negated)?);
        for &step in earlier.iter().rev() {
            self.expansion.push_exit(&label, next);
            next = self.expr(step, negated)?;
            self.expansion.pop_exits(1);
        }
        Ok(next)
    }

    fn conditional(&mut self, children: &[ExprId], negated: bool) -> Added {
        let (&otherwise, branches) = children.split_last().expect("an `if` has an `else`");
        let mut next = self.expr(otherwise, negated)?;
        for branch in branches.rchunks_exact(2) {
            let then = self.expr(branch[1], negated)?;
            self.expansion.push_exit(&Label::SUCCESS.negated_if(negated), then);
            self.expansion.push_exit(&Label::FAILURE.negated_if(negated), next);
            next = self.expr(branch[0], negated)?;
            self.expansion.pop_exits(2);
        }
        Ok(next)
    }

    fn copy(&mut self, definitions: &dyn Definitions, expr: ExprId, negated: bool) -> Added {
        let used = &self.tree[expr];
        let (tree, lowered) = definitions.get(used.definition().expect("only a use is copied"));
        self.part_arcs += lowered.part_arcs;
        self.has_bare_keys |= lowered.has_bare_keys;
        let binding = match self.depth {
            Depth::Graph(_) => Binding::new(used, tree, lowered, &mut self.blackboards),
            _ => None,
        };
        let structure = lowered.structure();
        // Neighbours mostly have the same guard, so they can share its conjunction with ours.
        let mut guards = (None, self.guard.clone());
        Expansion::expand_each(self, structure.graph(), negated, |this, inner| {
            let original = structure.node(inner);
            if guards.0 != original.guard {
                guards =
                    (original.guard.clone(), conjoin(this.guard.as_ref(), original.guard.as_ref()));
            }
            let bound = binding.as_ref().and_then(|binding| binding.apply(&original.call));
            let node = StructureNode {
                call: bound.unwrap_or_else(|| original.call.clone()),
                name: original.name.clone(),
                negated: original.negated ^ negated,
                guard: guards.1.clone(),
            };
            this.add(node, Origin { expr, inner: inner as u32 })
        })
    }

    fn node(&self, call: Arc<Call>) -> StructureNode {
        StructureNode { call, name: None, negated: false, guard: self.guard.clone() }
    }

    fn leaf(&mut self, call: Arc<Call>, expr: ExprId, negated: bool) -> Added {
        self.add(
            StructureNode { negated, ..self.node(call) },
            Origin { expr, inner: Origin::NO_COPY },
        )
    }

    fn add(&mut self, node: StructureNode, origin: Origin) -> Added {
        if let (Depth::Graph(all) | Depth::Skeleton(all, _), 4095) =
            (self.depth, self.nodes.len() % 4096)
        {
            all.poll();
        }
        self.nodes.push(Some((node, origin)));
        self.expansion.add_node()
    }
}

/// One flat conjunction, however long the chain of rule lists that gave it.
fn conjoin(outer: Option<&Formula>, inner: Option<&Formula>) -> Option<Formula> {
    let (Some(outer), Some(inner)) = (outer, inner) else { return outer.or(inner).cloned() };
    let mut builder = FormulaBuilder::default();
    let conjuncts = [outer, inner].into_iter().flat_map(|guard| match guard.root().term() {
        Term::Chain(BinaryOp::And, operands) => operands,
        _ => vec![guard.root()],
    });
    let count = conjuncts.map(|conjunct| builder.push(conjunct)).count();
    builder.chain(BinaryOp::And, count);
    Some(builder.finish())
}
