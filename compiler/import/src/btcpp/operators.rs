//! Writes a node as an operator only where an export gives the same XML back.

use std::sync::Arc;

use dstruct_graph::Label;
use dstruct_model::exported::{INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, WHILE_DO_ELSE};
use dstruct_model::{Call, Flow, Memory, NodeKind, deep};
use dstruct_tree::{Expr, ExprId, Tree, TreeBuilder};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rewrite {
    /// The node stays a call.
    Node,
    Sequence,
    Fallback,
    Not,
    If,
    /// The ReactiveSequence that an export puts around the test of an `if`.
    Wrapper,
}

pub(super) struct Rewritten {
    pub(super) tree: Tree,
    /// For each expression of the new tree, the original expression that it was made from.
    pub(super) originals: Vec<ExprId>,
    /// The plain Sequence and Fallback nodes that were read as reactive.
    pub(super) assumed: Vec<ExprId>,
}

pub(super) struct Rewriter<'a> {
    pub(super) tree: &'a Tree,
    pub(super) assume_reactive: bool,
    /// Whether a comment stands before a node.
    pub(super) has_comment: &'a dyn Fn(ExprId) -> bool,
    /// Whether a comment stands after a node's last child.
    pub(super) has_last_comment: &'a dyn Fn(ExprId) -> bool,
}

struct Output {
    builder: TreeBuilder,
    originals: Vec<ExprId>,
    assumed: Vec<ExprId>,
}

impl Rewriter<'_> {
    pub(super) fn rewrite(&self) -> Rewritten {
        let rewrites = self.tree.fold(|id, rewrites| self.possible_rewrite(id, rewrites));
        let builder = TreeBuilder::with_capacity(rewrites.len());
        let mut out = Output { builder, originals: Vec::new(), assumed: Vec::new() };
        self.add(self.tree.root(), Rewrite::Node, &rewrites, &mut out);
        let tree = out.builder.finish(self.tree.name.clone(), self.tree.ports.clone());
        Rewritten { tree, originals: out.originals, assumed: out.assumed }
    }

    /// The operator that a node could be written as, judged without looking at its parent.
    fn possible_rewrite(&self, id: ExprId, rewrites: &[Rewrite]) -> Rewrite {
        let (Expr::Call(call), children @ &[first, ..]) = (&self.tree[id], self.tree.children(id))
        else {
            return Rewrite::Node;
        };
        // An operator starts where its first operand does, and has no end to hold a comment.
        if !call.args.is_empty() || (self.has_comment)(first) || (self.has_last_comment)(id) {
            return Rewrite::Node;
        }
        let first_rewrite = rewrites[first.index()];
        let is_condition =
            self.tree[first].call().is_some_and(|call| call.kind == NodeKind::Condition);
        let is_node = matches!(first_rewrite, Rewrite::Node | Rewrite::Wrapper);
        match (self.reactive_name(call).unwrap_or(&call.action), children.len()) {
            (REACTIVE_SEQUENCE, 1) if is_node && !is_condition => Rewrite::Wrapper,
            (REACTIVE_SEQUENCE, 2..) => Rewrite::Sequence,
            (REACTIVE_FALLBACK, 2..) => Rewrite::Fallback,
            // An export takes `!` down to the leaves.
            (INVERTER, 1) if is_node => Rewrite::Not,
            // WhileDoElse does not reset its first child, so that must keep no result.
            (WHILE_DO_ELSE, 3) if is_condition || first_rewrite != Rewrite::Node => Rewrite::If,
            _ => Rewrite::Node,
        }
    }

    fn reactive_name(&self, call: &Call) -> Option<&'static str> {
        if !self.assume_reactive || call.has_script() {
            return None;
        }
        let facts = dstruct_engine::facts_of(&call.action);
        let is_plain = facts.memory == Memory::RunningChild && facts.flow != Flow::Conditional;
        is_plain.then(|| dstruct_engine::twin(facts.flow, Memory::None))?
    }

    /// Adds the rewritten node to `out`. `parent` is what its parent was rewritten as, or `Wrapper`
    /// if the node is the test of an `if`.
    fn add(&self, id: ExprId, parent: Rewrite, rewrites: &[Rewrite], out: &mut Output) -> ExprId {
        let (original, children) = (&self.tree[id], self.tree.children(id));
        let reactive =
            original.call().filter(|_| !children.is_empty()).and_then(|it| self.reactive_name(it));
        out.assumed.extend(reactive.map(|_| id));
        let rewrite = match rewrites[id.index()] {
            Rewrite::Wrapper if parent == Rewrite::Wrapper => {
                return self.add(children[0], Rewrite::Node, rewrites, out);
            }
            // An export would merge it with its parent.
            rewrite @ (Rewrite::Sequence | Rewrite::Fallback) if rewrite == parent => Rewrite::Node,
            Rewrite::Wrapper => Rewrite::Node,
            rewrite => rewrite,
        };
        let add_child = |(index, &child)| {
            let parent =
                if (rewrite, index) == (Rewrite::If, 0) { Rewrite::Wrapper } else { rewrite };
            self.add(child, parent, rewrites, out)
        };
        let children: Vec<ExprId> = deep(|| children.iter().enumerate().map(add_child).collect());
        let expr = match (rewrite, original, reactive) {
            (Rewrite::Sequence, ..) => Expr::Chain(Arc::new(Label::SUCCESS)),
            (Rewrite::Fallback, ..) => Expr::Chain(Arc::new(Label::FAILURE)),
            (Rewrite::Not, ..) => Expr::Not,
            (Rewrite::If, ..) => Expr::If,
            (_, Expr::Call(call), Some(name)) => {
                Expr::Call(Arc::new(Call { action: name.into(), ..Call::clone(call) }))
            }
            _ => original.clone(),
        };
        out.originals.push(id);
        out.builder.add(expr, &children)
    }
}
