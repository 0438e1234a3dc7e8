//! Module expansion, from a tree's last node to its source, so that each arc is made once.

mod copy;
mod hosts;

use std::sync::Arc;

use dstruct_graph::{Expansion, Label, NodeId, Overflow};
use dstruct_model::{
    BinaryOp, Call, Formula, FormulaBuilder, Name, Structure, StructureNode, Term, Variable, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::binding::assigned_keys;
use super::reading::{Depth, Reading};
use super::{Located, Lowered, MAX_ARCS, Origin, Part};
use crate::blackboard::has_bare_keys;
use crate::{Expr, ExprId, Tree};

/// The source of what was just added.
type Added = Result<NodeId, Overflow>;

pub(super) struct Expander<'a> {
    tree: &'a Tree,
    depth: Depth<'a>,
    /// The host nodes that are made but not yet placed.
    hosts: FxHashMap<ExprId, Host>,
    parts: Vec<Part>,
    variables: Vec<(Name, Variable)>,
    part_arcs: usize,
    blackboards: usize,
    has_bare_keys: bool,
    assigned: FxHashSet<Name>,
    draft: Draft,
}

/// A host node's call, and the index of the first of its parts.
type Host = (Call, usize);

/// The structure that is being built.
struct Draft {
    expansion: Expansion,
    /// In the order added to `expansion`.
    nodes: Vec<Option<(StructureNode, Origin)>>,
    /// The first part of each of those nodes that has parts.
    first_parts: FxHashMap<NodeId, usize>,
    /// The guard of the rule being lowered.
    guard: Option<Formula>,
}

impl Draft {
    fn new(max_arcs: usize) -> Draft {
        let (nodes, first_parts) = Default::default();
        Draft { expansion: Expansion::new(max_arcs), nodes, first_parts, guard: None }
    }
}

impl AsMut<Expansion> for Expander<'_> {
    fn as_mut(&mut self) -> &mut Expansion {
        &mut self.draft.expansion
    }
}

impl<'a> Expander<'a> {
    pub(super) fn new(tree: &'a Tree, depth: Depth<'a>) -> Expander<'a> {
        Expander {
            tree,
            depth,
            hosts: FxHashMap::default(),
            parts: Vec::new(),
            variables: Vec::new(),
            part_arcs: 0,
            blackboards: 0,
            has_bare_keys: false,
            assigned: FxHashSet::default(),
            draft: Draft::new(0),
        }
    }

    pub(super) fn lower(mut self, root: ExprId) -> Result<Lowered, Overflow> {
        if let Depth::Graph(definitions) = self.depth {
            for call in self.tree.exprs().filter_map(|(_, expr)| expr.call()) {
                self.has_bare_keys |= has_bare_keys(call);
                self.assigned.extend(assigned_keys(call).cloned());
            }
            self.make_hosts(definitions)?;
        }
        let body = match self.unexpanded(root) {
            Some(body) => body,
            None => self.structure(|this| this.expr(root, false))?,
        };
        let Expander { part_arcs, blackboards, has_bare_keys, assigned, .. } = self;
        let (parts, variables) = (self.parts.into(), self.variables.into());
        Ok(Lowered { body, parts, variables, part_arcs, blackboards, has_bare_keys, assigned })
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
            self.located(structure, origins.collect(), Box::default())
        })
    }

    /// The structure that `add` adds.
    fn structure(&mut self, add: impl FnOnce(&mut Self) -> Added) -> Result<Located, Overflow> {
        let fresh = Draft::new(MAX_ARCS.saturating_sub(self.part_arcs));
        let outer = std::mem::replace(&mut self.draft, fresh);
        add(self)?;
        let Draft { expansion, nodes: mut added, first_parts, .. } =
            std::mem::replace(&mut self.draft, outer);
        let built = expansion.finish();
        let order = built.order.iter().enumerate();
        let hosts = order.filter_map(|(node, old)| Some((node, *first_parts.get(old)?))).collect();
        let in_order =
            built.order.into_iter().map(|old| added[old].take().expect("each node is placed once"));
        let (nodes, origins): (Vec<StructureNode>, Vec<Origin>) = in_order.unzip();
        drop(added);
        Ok(self.located(Arc::new(Structure::new(built.graph, nodes)), origins.into(), hosts))
    }

    fn located(
        &self,
        structure: Arc<Structure>,
        origins: Box<[Origin]>,
        hosts: Box<[(NodeId, usize)]>,
    ) -> Located {
        let located = Located { structure, origins, hosts, original: None, has_parameters: false };
        let has_parameters = !self.tree.parameters.is_empty()
            && located.structure.nodes().iter().enumerate().any(|(id, node)| {
                node.call.parameter.is_some()
                    || self.parts[located.parts_of(id)].iter().any(|it| it.body.has_parameters)
            });
        Located { has_parameters, ..located }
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
        if let Some((call, first_part)) = self.host(id)? {
            let origin = Origin { expr: id, inner: Origin::NO_COPY };
            let node = StructureNode { negated, ..self.node(Arc::new(call)) };
            return self.add_host(node, origin, first_part);
        }
        let expr = &self.tree[id];
        match (expr, self.depth) {
            (Expr::Call(call), _) => self.call(id, call, negated),
            (Expr::Subtree(call), depth) if !depth.copies(expr) => self.call(id, call, negated),
            (Expr::Use(call) | Expr::Subtree(call), Depth::Terms) => {
                self.leaf(call.clone(), id, negated)
            }
            (Expr::Use(_) | Expr::Subtree(_), Depth::Graph(all) | Depth::Skeleton(all, _)) => {
                self.copy(all, id, negated, &mut None)
            }
            (Expr::Not, _) => self.expr(children[0], !negated),
            (Expr::Chain(label), _) => self.path(children, label, negated),
            (Expr::If, _) => self.conditional(children, negated),
            (Expr::Rules, _) => self.path(children, &Label::DEFAULT, negated),
            (Expr::Guard(guard), _) => {
                self.guarded(Some(guard), |this| this.expr(children[0], negated))
            }
            (Expr::Graph(graph), _) => {
                Expansion::expand_each(self, graph, negated, |this, node| {
                    this.expr(children[node], negated)
                })
            }
            (Expr::Named(name), _) => {
                self.named(Some(name.as_str()), |this| this.expr(children[0], negated))
            }
        }
    }

    /// A call with children that has no parts.
    fn call(&mut self, id: ExprId, call: &Arc<Call>, negated: bool) -> Added {
        let children = self.tree.children(id);
        match self.depth.reading(call, children.len()) {
            Reading::Host => self.leaf(call.clone(), id, negated),
            Reading::Chain(label) => self.path(children, label, negated),
            Reading::Not => self.expr(children[0], !negated),
            Reading::If => self.conditional(children, negated),
        }
    }

    /// Gives `guard` to each node that `add` adds.
    fn guarded(&mut self, guard: Option<&Formula>, add: impl FnOnce(&mut Self) -> Added) -> Added {
        let inner = conjoin(self.draft.guard.as_ref(), guard);
        let outer = std::mem::replace(&mut self.draft.guard, inner);
        let source = add(self);
        self.draft.guard = outer;
        source
    }

    /// Gives `name` to what `add` adds, if that is one node.
    fn named(&mut self, name: Option<&str>, add: impl FnOnce(&mut Self) -> Added) -> Added {
        let before = self.draft.nodes.len();
        let source = add(self)?;
        if let (Some(name), [Some((only, _))]) = (name, &mut self.draft.nodes[before..]) {
            only.name = Some(name.into());
        }
        Ok(source)
    }

    fn path(&mut self, steps: &[ExprId], label: &Label, negated: bool) -> Added {
        let (&last, earlier) = steps.split_last().expect("a path has a step");
        let (label, mut next) = (label.negated_if(negated), self.expr(last, negated)?);
        for &step in earlier.iter().rev() {
            self.draft.expansion.push_exit(&label, next);
            next = self.expr(step, negated)?;
            self.draft.expansion.pop_exits(1);
        }
        Ok(next)
    }

    fn conditional(&mut self, children: &[ExprId], negated: bool) -> Added {
        let (&otherwise, branches) = children.split_last().expect("an `if` has an `else`");
        let mut next = self.expr(otherwise, negated)?;
        for branch in branches.rchunks_exact(2) {
            let then = self.expr(branch[1], negated)?;
            self.draft.expansion.push_exit(&Label::SUCCESS.negated_if(negated), then);
            self.draft.expansion.push_exit(&Label::FAILURE.negated_if(negated), next);
            next = self.expr(branch[0], negated)?;
            self.draft.expansion.pop_exits(2);
        }
        Ok(next)
    }

    fn node(&self, call: Arc<Call>) -> StructureNode {
        StructureNode { call, name: None, negated: false, guard: self.draft.guard.clone() }
    }

    fn leaf(&mut self, call: Arc<Call>, expr: ExprId, negated: bool) -> Added {
        self.add(
            StructureNode { negated, ..self.node(call) },
            Origin { expr, inner: Origin::NO_COPY },
        )
    }

    fn add_host(&mut self, node: StructureNode, origin: Origin, first_part: usize) -> Added {
        let added = self.add(node, origin)?;
        self.draft.first_parts.insert(added, first_part);
        Ok(added)
    }

    fn add(&mut self, node: StructureNode, origin: Origin) -> Added {
        if let (Depth::Graph(all) | Depth::Skeleton(all, _), 4095) =
            (self.depth, self.draft.nodes.len() % 4096)
        {
            all.poll();
        }
        self.draft.nodes.push(Some((node, origin)));
        self.draft.expansion.add_node()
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
