//! Seeded graphs and trees.

use dstruct_graph::{Builder, Canonical, Expansion, Graph, Label, NodeId};
use fastrand::Rng;

pub(crate) type Arcs = Vec<(NodeId, Label, NodeId)>;

pub(crate) fn label(index: usize) -> Label {
    Label::new(["s", "f", "m", "n", "o", "p", "q", "r", "t"][index])
}

pub(crate) fn build(nodes: usize, arcs: &[(NodeId, Label, NodeId)]) -> Canonical {
    let mut builder = Builder::with_nodes(nodes);
    for (tail, label, head) in arcs {
        builder.add_arc(*tail, label, *head);
    }
    builder.finish().unwrap()
}

pub(crate) fn arcs(graph: &Graph) -> Arcs {
    graph.arcs().map(|(tail, label, head)| (tail, label.clone(), head)).collect()
}

/// Reads arcs such as `0s1 0f2`.
pub(crate) fn parse(text: &str) -> Canonical {
    let arc = |word: &str| {
        let (tail, head) = word.split_once(char::is_alphabetic).unwrap();
        let label = Label::new(word.trim_matches(char::is_numeric));
        (tail.parse().unwrap(), label, head.parse().unwrap())
    };
    let arcs: Arcs = text.split_whitespace().map(arc).collect();
    build(arcs.iter().map(|arc| arc.2).max().unwrap_or(0) + 1, &arcs)
}

/// A graph in which every node has one arc in, and tries `extra` more. With `uniform`, all arcs
/// into a node have one label; without, arcs may be parallel.
pub(crate) fn dag(
    rng: &mut Rng,
    nodes: usize,
    labels: usize,
    extra: usize,
    uniform: bool,
) -> Graph {
    let mut arcs = Arcs::new();
    let is_free =
        |arcs: &Arcs, tail, label: &Label| !arcs.iter().any(|a| (a.0, &a.1) == (tail, label));
    while arcs.len() + 1 < nodes {
        let (head, label) = (arcs.len() + 1, label(rng.usize(..labels)));
        let tail = rng.usize(..head);
        if is_free(&arcs, tail, &label) {
            arcs.push((tail, label, head));
        }
    }
    for _ in 0..if nodes > 1 { extra } else { 0 } {
        let head = rng.usize(1..nodes);
        let label = if uniform { arcs[head - 1].1.clone() } else { label(rng.usize(..labels)) };
        let tail = rng.usize(..head);
        if is_free(&arcs, tail, &label) {
            arcs.push((tail, label, head));
        }
    }
    build(nodes, &arcs).graph
}

/// The paper's module expansion, word for word. The nodes of `inner` get the numbers `node`, and
/// then those after the last of `outer`.
pub(crate) fn expand(outer: &Graph, node: NodeId, inner: &Graph) -> Canonical {
    let number = |inside| if inside == 0 { node } else { outer.node_count() + inside - 1 };
    let mut all: Arcs =
        arcs(inner).into_iter().map(|(a, r, b)| (number(a), r, number(b))).collect();
    for (tail, label, head) in arcs(outer) {
        if tail == node {
            let lacking = inner.nodes().filter(|&q| inner.successor(q, &label).is_none());
            all.extend(lacking.map(|q| (number(q), label.clone(), head)));
        } else {
            all.push((tail, label, head));
        }
    }
    build(outer.node_count() + inner.node_count() - 1, &all)
}

/// Small graphs expanded into each other, so that there are many modules.
pub(crate) fn nested(rng: &mut Rng, nodes: usize, labels: usize, uniform: bool) -> Graph {
    let mut graph = parse("").graph;
    while graph.node_count() < nodes {
        let size = rng.usize(2..=4).min(nodes + 1 - graph.node_count());
        let extra = rng.usize(..3);
        let inner = dag(rng, size, labels, extra, uniform);
        graph = expand(&graph, rng.usize(graph.nodes()), &inner).graph;
    }
    graph
}

/// `graph` without some arcs that it can spare.
pub(crate) fn thinned(rng: &mut Rng, graph: &Graph, tries: usize) -> Graph {
    let mut arcs = arcs(graph);
    for _ in 0..tries.min(arcs.len()) {
        let index = rng.usize(..arcs.len());
        if arcs.iter().filter(|arc| arc.2 == arcs[index].2).count() > 1 {
            arcs.swap_remove(index);
        }
    }
    build(graph.node_count(), &arcs).graph
}

/// A graph of any of the kinds above.
pub(crate) fn graph(rng: &mut Rng, max_nodes: usize, uniform: bool) -> Graph {
    let (nodes, labels) = (rng.usize(1..=max_nodes), rng.usize(1..=4));
    let amount = rng.usize(..2 * nodes);
    match rng.u8(..3) {
        0 => dag(rng, nodes, labels, amount, uniform),
        1 => nested(rng, nodes, labels, uniform),
        _ => {
            let tree = Tree::random(rng, nodes, labels).graph();
            thinned(rng, &tree, amount)
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tree {
    Leaf,
    Operator(Label, Vec<Tree>),
}

impl Tree {
    pub(crate) fn random(rng: &mut Rng, leaves: usize, labels: usize) -> Tree {
        if leaves == 1 {
            return Tree::Leaf;
        }
        let left = rng.usize(1..leaves);
        let children = [left, leaves - left].map(|size| Tree::random(rng, size, labels));
        Tree::Operator(label(rng.usize(..labels)), children.into())
    }

    /// The same tree with no operator directly under an equal one.
    pub(crate) fn compressed(self) -> Tree {
        let Tree::Operator(label, children) = self else { return self };
        let lift = |child: Tree| match child.compressed() {
            Tree::Operator(inner, children) if inner == label => children,
            other => vec![other],
        };
        let children = children.into_iter().flat_map(lift).collect();
        Tree::Operator(label, children)
    }

    pub(crate) fn graph(&self) -> Graph {
        let mut expansion = Expansion::new(usize::MAX);
        self.add_to(&mut expansion);
        expansion.finish().graph
    }

    fn add_to(&self, expansion: &mut Expansion) -> NodeId {
        let Tree::Operator(label, children) = self else { return expansion.add_node().unwrap() };
        let (last, others) = children.split_last().unwrap();
        others.iter().rfold(last.add_to(expansion), |next, child| {
            expansion.push_exit(label, next);
            let source = child.add_to(expansion);
            expansion.pop_exits(1);
            source
        })
    }
}
