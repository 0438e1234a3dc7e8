//! Cuts a structure into modules, each of which is a run of nodes.

use std::ops::RangeInclusive;

use dstruct_graph::{Builder, Canonical, Child, Graph, Label, NodeId};
use dstruct_model::{Structure, StructureNode};

use super::operators::is_conditional;

/// Which modules can be written as expressions.
pub(super) struct Expressible<'a> {
    structure: &'a Structure,
    /// For each module, the number of levels in its expression, or `None` if it has no expression.
    heights: Vec<Option<u16>>,
    keeps_names: bool,
}

/// Children of one module that are written as one expression.
pub(super) struct Piece<'a> {
    pub(super) children: Vec<Child>,
    /// The label of the operator that joins them.
    pub(super) operator: Option<&'a Label>,
    pub(super) nodes: RangeInclusive<NodeId>,
}

impl<'a> Expressible<'a> {
    pub(super) fn new(
        structure: &'a Structure,
        max_height: usize,
        keeps_names: bool,
    ) -> Expressible<'a> {
        let decomposition = &structure.analysis().decomposition;
        let mut this = Expressible {
            structure,
            heights: vec![None; decomposition.modules().len()],
            keeps_names,
        };
        for (index, module) in decomposition.modules().iter().enumerate().rev() {
            let is_if = is_conditional(structure, index);
            if is_if || module.operator().is_some() {
                let mut children = decomposition.children(index).enumerate();
                let height = children.try_fold(1, |height: usize, (position, child)| {
                    // A chain of `else if` is not nested.
                    let is_else_if = is_if
                        && position == 2
                        && matches!(child, Child::Module(it) if is_conditional(structure, it));
                    Some(height.max(this.height(child)? + usize::from(!is_else_if)))
                });
                this.heights[index] =
                    height.filter(|&height| height <= max_height).map(|height| height as u16);
            }
        }
        this
    }

    /// The number of levels in the expression for `child`, or `None` if it has no expression. A
    /// node that must keep its name has none, since only a `structure` can name a node.
    pub(super) fn height(&self, child: Child) -> Option<usize> {
        match child {
            Child::Node(node) => {
                (!self.keeps_names || self.structure.node(node).name.is_none()).then_some(0)
            }
            Child::Module(index) => self.heights[index].map(usize::from),
        }
    }

    /// The largest expressions, and the named nodes between them, in order.
    pub(super) fn pieces(&self) -> Vec<Piece<'a>> {
        let decomposition = &self.structure.analysis().decomposition;
        let piece = |children: &[Child], operator| {
            let (first, last) = (children[0], children[children.len() - 1]);
            let nodes = *decomposition.nodes(first).start()..=*decomposition.nodes(last).end();
            Piece { children: children.into(), operator, nodes }
        };
        let mut pieces = Vec::new();
        let mut pending = vec![decomposition.root()];
        while let Some(child) = pending.pop() {
            let (Child::Module(index), None) = (child, self.height(child)) else {
                pieces.push(piece(&[child], None));
                continue;
            };
            let operator = decomposition.modules()[index]
                .operator()
                .map(|id| self.structure.graph().label(id));
            let joins = |child: &Child| operator.is_some() && self.height(*child).is_some();
            let children: Vec<Child> = decomposition.children(index).collect();
            for run in children.chunk_by(|left, right| joins(left) && joins(right)) {
                match run {
                    [only] => pending.push(*only),
                    _ => pieces.push(piece(run, operator)),
                }
            }
        }
        pieces.sort_by_key(|piece| *piece.nodes.start());
        pieces
    }
}

/// The arcs between modules, as (tail, label, head). `lasts` has each module's last node, which has
/// every arc that leaves the module.
fn arcs_between<'a>(
    graph: &'a Graph,
    lasts: &'a [NodeId],
) -> impl Iterator<Item = (usize, &'a Label, usize)> {
    lasts.iter().enumerate().flat_map(move |(tail, &last)| {
        let head = |target| lasts.partition_point(|&last| last < target);
        graph
            .out(last)
            .iter()
            .map(move |edge| (tail, graph.label(edge.label()), head(edge.target())))
    })
}

/// `structure` with one node for each of `modules`, which are in order.
pub(super) fn contract(
    structure: &Structure,
    modules: Vec<(RangeInclusive<NodeId>, StructureNode)>,
) -> Structure {
    let (mut lasts, mut nodes) = (Vec::new(), Vec::new());
    let (mut modules, mut next) = (modules.into_iter().peekable(), 0);
    while next < structure.nodes().len() {
        let module = modules.next_if(|(range, _)| *range.start() == next);
        let (range, node) = module.unwrap_or_else(|| (next..=next, structure.node(next).clone()));
        lasts.push(*range.end());
        nodes.push(node);
        next = range.end() + 1;
    }
    assemble(&nodes, quotient(structure.graph(), &lasts))
}

/// The graph of the modules that end at `lasts`.
pub(super) fn quotient(graph: &Graph, lasts: &[NodeId]) -> Canonical {
    build(lasts.len(), arcs_between(graph, lasts))
}

/// The module `range` on its own, with `change` applied to each node.
pub(super) fn extract(
    structure: &Structure,
    range: RangeInclusive<NodeId>,
    change: impl Fn(StructureNode) -> StructureNode,
) -> Structure {
    let (graph, first, last) = (structure.graph(), *range.start(), *range.end());
    let nodes: Vec<StructureNode> =
        structure.nodes()[range.clone()].iter().cloned().map(change).collect();
    let arcs = range.flat_map(|tail| {
        let inner = graph.out(tail).iter().filter(|edge| edge.target() <= last);
        inner.map(move |edge| (tail - first, graph.label(edge.label()), edge.target() - first))
    });
    assemble(&nodes, build(nodes.len(), arcs))
}

fn build<'a>(nodes: usize, arcs: impl Iterator<Item = (usize, &'a Label, usize)>) -> Canonical {
    let mut builder = Builder::with_nodes(nodes);
    arcs.for_each(|(tail, label, head)| builder.add_arc(tail, label, head));
    builder.finish().expect("modules and quotients are decision structures")
}

fn assemble(nodes: &[StructureNode], built: Canonical) -> Structure {
    Structure::new(built.graph, built.order.iter().map(|&old| nodes[old].clone()).collect())
}
