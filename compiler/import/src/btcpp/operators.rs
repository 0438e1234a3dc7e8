//! Writes a node as an operator only where an export gives the same XML back.

use std::sync::Arc;

use dstruct_graph::Label;
use dstruct_model::exported::{INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, WHILE_DO_ELSE};
use dstruct_model::{Call, Flow, Memory, NodeKind, deep};
use dstruct_tree::{Expr, ExprId, Tree, TreeBuilder};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// As it is.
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
    /// For each of its expressions, the one that it was.
    pub(super) originals: Vec<ExprId>,
    /// The plain Sequence and Fallback nodes that were read as reactive.
    pub(super) assumed: Vec<ExprId>,
}

pub(super) struct Rewriter<'a> {
    pub(super) tree: &'a Tree,
    pub(super) assume_reactive: bool,
    /// Whether a comment stands before a node.
    pub(super) has_comment: &'a dyn Fn(ExprId) -> bool,
    /// Whether one stands after its last child.
    pub(super) has_last_comment: &'a dyn Fn(ExprId) -> bool,
}

struct Output {
    builder: TreeBuilder,
    originals: Vec<ExprId>,
    assumed: Vec<ExprId>,
}

impl Rewriter<'_> {
    pub(super) fn rewrite(&self) -> Rewritten {
        let forms = self.tree.fold(|id, forms| self.form(id, forms));
        let builder = TreeBuilder::with_capacity(forms.len());
        let mut out = Output { builder, originals: Vec::new(), assumed: Vec::new() };
        self.add(self.tree.root(), Form::Node, &forms, &mut out);
        let tree = out.builder.finish(self.tree.name.clone(), self.tree.ports.clone());
        Rewritten { tree, originals: out.originals, assumed: out.assumed }
    }

    /// The best that it can be, wherever it stands.
    fn form(&self, id: ExprId, forms: &[Form]) -> Form {
        let (Expr::Call(call), children @ &[first, ..]) = (&self.tree[id], self.tree.children(id))
        else {
            return Form::Node;
        };
        // An operator starts where its first operand does, and has no end to hold a comment.
        if !call.args.is_empty() || (self.has_comment)(first) || (self.has_last_comment)(id) {
            return Form::Node;
        }
        let first_form = forms[first.index()];
        let is_condition =
            self.tree[first].call().is_some_and(|call| call.kind == NodeKind::Condition);
        let is_node = matches!(first_form, Form::Node | Form::Wrapper);
        match (self.reactive_name(call).unwrap_or(&call.action), children.len()) {
            (REACTIVE_SEQUENCE, 1) if is_node && !is_condition => Form::Wrapper,
            (REACTIVE_SEQUENCE, 2..) => Form::Sequence,
            (REACTIVE_FALLBACK, 2..) => Form::Fallback,
            // An export takes `!` down to the leaves.
            (INVERTER, 1) if is_node => Form::Not,
            // WhileDoElse does not reset its first child, so that must keep no result.
            (WHILE_DO_ELSE, 3) if is_condition || first_form != Form::Node => Form::If,
            _ => Form::Node,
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

    /// `parent` is the form that its parent got, and `Wrapper` for the test of an `if`.
    fn add(&self, id: ExprId, parent: Form, forms: &[Form], out: &mut Output) -> ExprId {
        let (original, children) = (&self.tree[id], self.tree.children(id));
        let reactive =
            original.call().filter(|_| !children.is_empty()).and_then(|it| self.reactive_name(it));
        out.assumed.extend(reactive.map(|_| id));
        let form = match forms[id.index()] {
            Form::Wrapper if parent == Form::Wrapper => {
                return self.add(children[0], Form::Node, forms, out);
            }
            // An export would merge it with its parent.
            form @ (Form::Sequence | Form::Fallback) if form == parent => Form::Node,
            Form::Wrapper => Form::Node,
            form => form,
        };
        let add_child = |(index, &child)| {
            let parent = if (form, index) == (Form::If, 0) { Form::Wrapper } else { form };
            self.add(child, parent, forms, out)
        };
        let children: Vec<ExprId> = deep(|| children.iter().enumerate().map(add_child).collect());
        let expr = match (form, original, reactive) {
            (Form::Sequence, ..) => Expr::Chain(Arc::new(Label::SUCCESS)),
            (Form::Fallback, ..) => Expr::Chain(Arc::new(Label::FAILURE)),
            (Form::Not, ..) => Expr::Not,
            (Form::If, ..) => Expr::If,
            (_, Expr::Call(call), Some(name)) => {
                Expr::Call(Arc::new(Call { action: name.into(), ..Call::clone(call) }))
            }
            _ => original.clone(),
        };
        out.originals.push(id);
        out.builder.add(expr, &children)
    }
}
