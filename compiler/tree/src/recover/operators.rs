//! A decomposition as operators and conditionals.

use std::sync::Arc;

use dstruct_graph::{Child, Label, ModuleKind, NodeId, Step};
use dstruct_model::{Name, Structure};

use crate::{Expr, ExprId, Tree, TreeBuilder};

/// The part of `structure` under `root` as a tree whose leaves are its nodes' calls, in the order
/// of the nodes. `None` if a module is neither an operator nor an `if`.
pub fn expression(structure: &Structure, root: Child) -> Option<Tree> {
    let mut builder = TreeBuilder::default();
    add(structure, root, &mut builder, |node, builder| {
        builder.add(Expr::Call(structure.node(node).call.clone()), &[])
    })?;
    Some(builder.finish(Name::default(), None))
}

/// Like [`expression`], but adds the tree to `builder`, and calls `leaf` to add each node.
pub(super) fn add(
    structure: &Structure,
    root: Child,
    builder: &mut TreeBuilder,
    mut leaf: impl FnMut(NodeId, &mut TreeBuilder) -> ExprId,
) -> Option<ExprId> {
    let (mut operands, mut open) = (Vec::new(), Vec::new());
    for step in structure.analysis().decomposition.walk(root) {
        match step {
            Step::Node(node) => operands.push(leaf(node, builder)),
            Step::Enter(module) => open.push((operator(structure, module)?, operands.len())),
            Step::Leave(_) => {
                let (expr, first) = open.pop()?;
                let id = builder.add(expr, &operands[first..]);
                operands.truncate(first);
                operands.push(id);
            }
        }
    }
    operands.pop()
}

fn operator(structure: &Structure, index: usize) -> Option<Expr> {
    match structure.analysis().decomposition.modules()[index].operator() {
        Some(label) => Some(Expr::Chain(Arc::new(structure.graph().label(label).clone()))),
        None => is_conditional(structure, index).then_some(Expr::If),
    }
}

/// Whether a module is an `if … then … else …`.
pub fn is_conditional(structure: &Structure, index: usize) -> bool {
    let (graph, decomposition) = (structure.graph(), &structure.analysis().decomposition);
    let module = &decomposition.modules()[index];
    let labels = graph.label_id(&Label::SUCCESS).zip(graph.label_id(&Label::FAILURE));
    labels.is_some_and(|(success, failure)| {
        (&module.kind, module.cyclomatic) == (&ModuleKind::Prime, 2)
            && decomposition.quotient_arcs(graph, index) == [(0, failure, 2), (0, success, 1)]
    })
}
