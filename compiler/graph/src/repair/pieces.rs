//! Sets of nodes as lists of modules, so that a search pays for prime modules and not for nodes.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::NoRepair;
use crate::budget::{Budget, Spent};
use crate::{Child, Decomposition, Edge, Graph, LabelId, Module, ModuleKind, NodeId};

/// A module: one node, a module of the decomposition, or a run of a path's children.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) first: NodeId,
    pub(super) last: NodeId,
    /// The module whose children make up this piece, or `None` for a single node.
    module: Option<u32>,
}

/// Nodes that can be repaired apart from their neighbours.
pub(super) enum Segment {
    /// These nodes are a tree already, so they need no arcs between them.
    Tree(RangeInclusive<NodeId>),
    /// Two or more pieces, in order, that arcs enter only at the first.
    Unsplit(Vec<Piece>),
}

/// What the search knows of the whole graph.
pub(super) struct Layout<'a> {
    pub(super) graph: &'a Graph,
    pub(super) decomposition: &'a Decomposition,
    /// For each node but the source, an arc into it as (tail, label).
    entries: Vec<Option<(u32, u32)>>,
    /// The prime modules, in preorder.
    primes: Vec<usize>,
    /// The sorted sources of the children of all prime modules, leaving out each module's first
    /// child.
    seams: Vec<NodeId>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        decomposition: &'a Decomposition,
    ) -> Result<Layout<'a>, NoRepair> {
        let entries = entries(graph)?;
        let modules = decomposition.modules();
        let is_prime = |&index: &usize| modules[index].kind == ModuleKind::Prime;
        let primes: Vec<usize> = (0..modules.len()).filter(is_prime).collect();
        let later_children = primes.iter().flat_map(|&prime| decomposition.children(prime).skip(1));
        let mut seams: Vec<_> =
            later_children.map(|child| *decomposition.nodes(child).start()).collect();
        seams.sort_unstable();
        Ok(Layout { graph, decomposition, entries, primes, seams })
    }

    /// The label that all arcs into `node` have.
    pub(super) fn entry(&self, node: NodeId) -> Option<LabelId> {
        self.entries[node].map(|(_, label)| label as LabelId)
    }

    pub(super) fn exits(&self, piece: Piece) -> &'a [Edge] {
        self.graph.out(piece.last)
    }

    pub(super) fn has_arc(&self, node: NodeId, label: LabelId) -> bool {
        self.graph.out(node).binary_search_by_key(&label, |edge| edge.label()).is_ok()
    }

    pub(super) fn is_sink_up_to(&self, node: NodeId, last: NodeId) -> bool {
        self.graph.out(node).iter().all(|edge| edge.target() > last)
    }

    pub(super) fn has_only_nodes(&self, module: usize) -> bool {
        self.decomposition.children(module).all(|child| matches!(child, Child::Node(_)))
    }

    fn module(&self, index: usize) -> &'a Module {
        &self.decomposition.modules()[index]
    }

    /// The primes within the module `first..=last` that lie in no other such prime.
    pub(super) fn outermost_primes(
        &self,
        first: NodeId,
        last: NodeId,
    ) -> impl Iterator<Item = usize> {
        let place = |index| (self.module(index).first, Reverse(self.module(index).last));
        let first_from = move |node| {
            let skipped = self.primes.partition_point(|&at| place(at) < (node, Reverse(last)));
            self.primes.get(skipped).copied().filter(|&index| self.module(index).first <= last)
        };
        std::iter::successors(first_from(first), move |&at| first_from(self.module(at).last + 1))
    }

    pub(super) fn children(&self, module: usize) -> Vec<Piece> {
        let piece = |child| {
            let (first, last) = self.decomposition.nodes(child).into_inner();
            let module = match child {
                Child::Module(index) => Some(index as u32),
                Child::Node(_) => None,
            };
            Piece { first, last, module }
        };
        self.decomposition.children(module).map(piece).collect()
    }

    /// Cuts one operand of a split into the segments that are left to repair.
    pub(super) fn segments(&self, pieces: Vec<Piece>) -> Vec<Segment> {
        let (mut next, last) = (pieces[0].first, pieces[pieces.len() - 1].last);
        let seam = self.seams.get(self.seams.partition_point(|&seam| seam <= next));
        if seam.is_none_or(|&seam| seam > last) {
            return vec![Segment::Tree(next..=last)];
        }
        if pieces.len() > 1 {
            return vec![Segment::Unsplit(pieces)];
        }
        let mut segments = Vec::new();
        for index in self.outermost_primes(next, last) {
            let prime = self.module(index);
            segments.extend((next < prime.first).then(|| Segment::Tree(next..=prime.first - 1)));
            segments.push(Segment::Unsplit(self.children(index)));
            next = prime.last + 1;
        }
        segments.extend((next <= last).then_some(Segment::Tree(next..=last)));
        segments
    }

    /// Replaces each piece that has no arc to another piece by its children, and repeats that among
    /// the children. Only such pieces are worth cutting.
    pub(super) fn open_sinks(
        &self,
        pieces: &[Piece],
        budget: &Budget<'_>,
    ) -> Result<Vec<Piece>, Spent> {
        let stays = |edge: &Edge| position(pieces, edge.target()).is_some();
        let with_flag = |&piece: &Piece| (piece, !self.exits(piece).iter().any(stays));
        let mut pending: Vec<(Piece, bool)> = pieces.iter().rev().map(with_flag).collect();
        let mut opened = Vec::with_capacity(pieces.len());
        while let Some((piece, is_sink)) = pending.pop() {
            let Some(module) = piece.module.filter(|_| is_sink) else {
                opened.push(piece);
                continue;
            };
            let mut children = self.children(module as usize);
            budget.spend(children.len())?;
            children.retain(|child| (piece.first..=piece.last).contains(&child.first));
            let count = children.len();
            if count > 3 && self.module(module as usize).kind != ModuleKind::Prime {
                let run =
                    Piece { first: children[1].first, last: children[count - 2].last, ..piece };
                children.splice(1..count - 1, [run]);
            }
            let with_flag = |child: Piece| (child, self.is_sink_up_to(child.last, piece.last));
            pending.extend(children.into_iter().rev().map(with_flag));
        }
        Ok(opened)
    }
}

/// The place of the piece whose source is `node`.
pub(super) fn position(pieces: &[Piece], node: NodeId) -> Option<usize> {
    pieces.binary_search_by_key(&node, |piece| piece.first).ok()
}

/// Finds an incoming arc for each node, and fails if two arcs enter a node with different labels.
/// In a k-BT all arcs into a node have the label of the operator just before it.
fn entries(graph: &Graph) -> Result<Vec<Option<(u32, u32)>>, NoRepair> {
    let mut entries = vec![None; graph.node_count()];
    for tail in graph.nodes() {
        for edge in graph.out(tail) {
            let (node, label) = (edge.target(), edge.label());
            let (other, other_label) = *entries[node].get_or_insert((tail as u32, label as u32));
            if other_label as LabelId != label {
                let arcs = [(other as NodeId, other_label as LabelId), (tail, label)];
                return Err(NoRepair::MixedEntry { node, arcs });
            }
        }
    }
    Ok(entries)
}
