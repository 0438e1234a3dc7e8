//! Structures to draw.

use std::sync::Arc;

use dstruct_graph::{Builder, Canonical, Expansion, Label, NodeId};
use dstruct_model::{Argument, Call, Formula, NodeKind, Structure, StructureNode, Value};
use dstruct_tree::{Expr, ExprId, InstanceTree, Tree, TreeBuilder};
use fastrand::Rng;

use crate::{Format, Options, Picture, View, document};

const LABELS: [&str; 5] = ["s", "f", "m", "d", "aRatherLongLabel"];

pub(super) fn action(name: &str) -> StructureNode {
    StructureNode::new(Call::new(name, NodeKind::Action))
}

fn host(name: &str, children: Vec<Arc<Structure>>) -> StructureNode {
    StructureNode::new(Call { children: children.into(), ..Call::new(name, NodeKind::Host) })
}

pub(super) fn draw(structure: &Structure, view: View, toggled: &[u64]) -> Picture {
    Picture::of_structure("T", structure, view, Options { toggled, ..Options::default() })
}

pub(super) fn svg(picture: &Picture) -> String {
    document(std::slice::from_ref(picture), Format::Svg)
}

/// `node` is given each node's number as it was built.
pub(super) fn finish(
    built: Canonical,
    node: impl FnMut(NodeId) -> StructureNode,
) -> Arc<Structure> {
    Arc::new(Structure::new(built.graph, built.order.into_iter().map(node).collect()))
}

pub(super) fn from_arcs<'a>(
    count: usize,
    arcs: impl IntoIterator<Item = (NodeId, &'a str, NodeId)>,
    node: impl FnMut(NodeId) -> StructureNode,
) -> Arc<Structure> {
    let mut builder = Builder::with_nodes(count);
    for (tail, label, head) in arcs {
        builder.add_arc(tail, &Label::new(label), head);
    }
    finish(builder.finish().unwrap(), node)
}

pub(super) fn single(node: StructureNode) -> Arc<Structure> {
    from_arcs(1, [], |_| node.clone())
}

/// A behavior tree whose sequences and fallbacks alternate, and split their nodes evenly.
pub(super) fn balanced_tree(nodes: usize, width: usize) -> Canonical {
    fn grow(expansion: &mut Expansion, nodes: usize, width: usize, label: bool) -> NodeId {
        if nodes == 1 {
            return expansion.add_node().unwrap();
        }
        let parts = width.min(nodes);
        let size = |part| (nodes + part) / parts;
        let mut source = grow(expansion, size(0), width, !label);
        for part in 1..parts {
            expansion.push_exit(&label.into(), source);
            source = grow(expansion, size(part), width, !label);
            expansion.pop_exits(1);
        }
        source
    }
    let mut expansion = Expansion::new(usize::MAX);
    grow(&mut expansion, nodes, width, true);
    expansion.finish()
}

/// Paths and tangles nested in each other, with nodes of every kind and size.
pub(super) fn random(rng: &mut Rng, nodes: usize) -> Arc<Structure> {
    let mut expansion = Expansion::new(usize::MAX);
    let (labels, width) = (rng.usize(2..=LABELS.len()), rng.choice([3, 4, 8, 40]).unwrap());
    expand(rng, &mut expansion, nodes, &LABELS[..labels], width);
    finish(expansion.finish(), |_| random_node(rng))
}

fn expand(
    rng: &mut Rng,
    into: &mut Expansion,
    nodes: usize,
    labels: &[&str],
    width: usize,
) -> NodeId {
    if nodes == 1 {
        return into.add_node().unwrap();
    }
    let mut sizes = vec![1; rng.usize(2..=nodes.min(width))];
    let growing = rng.choose_multiple(0..sizes.len(), 3);
    for _ in sizes.len()..nodes {
        sizes[*rng.choice(&growing).unwrap()] += 1;
    }
    let quotient = random_quotient(rng, sizes.len(), labels).graph;
    let child = |into: &mut Expansion, at: usize| Ok(expand(rng, into, sizes[at], labels, width));
    Expansion::expand_each(into, &quotient, false, child).unwrap()
}

fn random_quotient(rng: &mut Rng, count: usize, labels: &[&str]) -> Canonical {
    let mut builder = Builder::with_nodes(count);
    let path = rng.bool().then(|| *rng.choice(labels).unwrap());
    // The labels that earlier nodes have not used yet.
    let mut free: Vec<(NodeId, &str)> = Vec::new();
    for head in 1..count {
        free.extend(labels.iter().map(|&label| (head - 1, label)));
        for _ in 0..if path.is_some() { 1 } else { rng.usize(1..=free.len().min(3)) } {
            let (tail, label) = match path {
                Some(label) => (head - 1, label),
                None => free.swap_remove(rng.usize(..free.len())),
            };
            builder.add_arc(tail, &Label::new(label), head);
        }
    }
    builder.finish().unwrap()
}

fn random_node(rng: &mut Rng) -> StructureNode {
    let word = |rng: &mut Rng| -> String {
        let length = rng.choice([1, 4, 8, 12, 50]).unwrap();
        (0..length).map(|_| rng.alphabetic()).collect()
    };
    let kind = if rng.bool() { NodeKind::Action } else { NodeKind::Condition };
    let mut call = Call::new(word(rng), kind);
    match rng.usize(..12) {
        0 => {
            let nodes = rng.usize(1..5);
            return host(&call.action, (0..rng.usize(1..3)).map(|_| random(rng, nodes)).collect());
        }
        1 => call.args = [Argument { name: word(rng).into(), value: Value::Bool(true) }].into(),
        _ => {}
    }
    StructureNode {
        name: (rng.usize(..8) == 0).then(|| word(rng).into()),
        guard: (rng.usize(..8) == 0).then(|| Formula::atom(word(rng))),
        negated: rng.bool(),
        ..StructureNode::new(call)
    }
}

/// The whole of the tree that `build` adds. Any definition that it uses is `Go -> Go`.
pub(super) fn instance_tree(build: impl FnOnce(&mut TreeBuilder) -> ExprId) -> InstanceTree {
    fn tree(name: &str, build: impl FnOnce(&mut TreeBuilder) -> ExprId) -> Arc<Tree> {
        let mut builder = TreeBuilder::default();
        build(&mut builder);
        Arc::new(builder.finish(name.into(), None))
    }
    InstanceTree::new(tree("T", build), |name| {
        tree(name, |into| {
            let leaves = [(); 2].map(|()| call(into, "Go", &[], &[]));
            into.add(Expr::Chain(Label::SUCCESS.into()), &leaves)
        })
    })
}

pub(super) fn call(
    into: &mut TreeBuilder,
    name: &str,
    args: &[(&str, &str)],
    children: &[ExprId],
) -> ExprId {
    let kind = if children.is_empty() { NodeKind::Action } else { NodeKind::Host };
    let argument = |&(name, value): &(&str, &str)| Argument {
        name: name.into(),
        value: Value::String(value.into()),
    };
    let call = Call { args: args.iter().map(argument).collect(), ..Call::new(name, kind) };
    into.add(Expr::Call(call.into()), children)
}

/// An expression with about this many leaves, and parents of every kind.
pub(super) fn random_expr(rng: &mut Rng, into: &mut TreeBuilder, leaves: usize) -> ExprId {
    let leaf = random_node(rng).call;
    if leaves == 1 && rng.usize(..4) > 0 {
        let subtree = Expr::Subtree(Call::new("Visit", NodeKind::Action).into());
        return into.add(if rng.usize(..6) == 0 { subtree } else { Expr::Call(leaf) }, &[]);
    }
    let count = rng.usize(1..=leaves.min(6));
    let children: Vec<ExprId> =
        (0..count).map(|child| random_expr(rng, into, (leaves + child) / count)).collect();
    let expr = match (rng.usize(..4), count) {
        (0, 1) => Expr::Named(Arc::new(leaf.action.clone())),
        (1, 1) => Expr::Not,
        (0, 3 | 5) => Expr::If,
        (1, _) => Expr::Chain(Label::FAILURE.into()),
        (2, _) => Expr::Graph(random_quotient(rng, count, &LABELS).graph.into()),
        _ => return call(into, "Steps", &[("name", &leaf.action), ("n", "3")], &children),
    };
    into.add(expr, &children)
}
