//! The nodes that one piece of a definition's text stands for, and whether a repair treats them
//! as one.

use std::ops::RangeInclusive;

use dstruct_db::{Db, Member};
use dstruct_graph::{AddedArc, Graph, NodeId};
use dstruct_syntax::ast::Span;
use dstruct_tree::{Located, Origin};

pub(super) type Block = RangeInclusive<NodeId>;

/// Cuts `nodes` into runs whose origins have equal keys.
pub(super) fn runs<K: PartialEq>(
    body: &Located,
    nodes: Block,
    key: impl Fn(&Origin) -> K,
) -> Vec<(K, Block)> {
    let mut next = *nodes.start();
    let block = |run: &[Origin]| {
        next += run.len();
        (key(&run[0]), next - run.len()..=next - 1)
    };
    body.origins[nodes].chunk_by(|a, b| key(a) == key(b)).map(block).collect()
}

/// The nodes that each of `texts` stands for, in the order of the nodes. The texts do not overlap
/// and hold every node, and each is a module.
pub(super) fn written_in<T: Copy>(
    db: &dyn Db,
    member: Member<'_>,
    body: &Located,
    mut texts: Vec<(Span, T)>,
) -> Vec<(T, Block)> {
    texts.sort_by_key(|text| text.0);
    let holder = |origin: &Origin| {
        let start = member.written(db, origin.expr).name_span().start;
        texts.partition_point(|text| text.0.start <= start) - 1
    };
    let blocks = runs(body, 0..=body.origins.len() - 1, holder);
    blocks.into_iter().map(|(index, block)| (texts[index].1, block)).collect()
}

/// The place in `blocks` of the one that starts at `node`.
pub(super) fn starting_at<T>(blocks: &[(T, Block)], node: NodeId) -> Option<usize> {
    blocks.binary_search_by_key(&node, |(_, block)| *block.start()).ok()
}

/// A repair's arcs, by either end.
pub(super) struct Additions<'a> {
    graph: &'a Graph,
    arcs: &'a [AddedArc],
    heads: Vec<NodeId>,
}

impl<'a> Additions<'a> {
    pub(super) fn new(graph: &'a Graph, arcs: &'a [AddedArc]) -> Additions<'a> {
        let mut heads: Vec<NodeId> = arcs.iter().map(|arc| arc.target).collect();
        heads.sort_unstable();
        Additions { graph, arcs, heads }
    }

    pub(super) fn out_of(&self, block: &Block) -> &'a [AddedArc] {
        let before = |node| self.arcs.partition_point(|arc| arc.source < node);
        &self.arcs[before(*block.start())..before(block.end() + 1)]
    }

    /// The added arcs of the module `block`, if it is one node to the repair.
    pub(super) fn exits(&self, block: &Block) -> Option<&'a [AddedArc]> {
        let after_source = self.heads.get(self.heads.partition_point(|head| head <= block.start()));
        let (all, exits) = (self.out_of(block), self.out_of(&(*block.end()..=*block.end())));
        let is_exit = |arc: &AddedArc| {
            exits.iter().any(|exit| (exit.label, exit.target) == (arc.label, arc.target))
        };
        let lacking = |exit: &AddedArc| {
            block
                .clone()
                .filter(|&node| self.graph.successor(node, self.graph.label(exit.label)).is_none())
                .count()
        };
        let is_whole = after_source.is_none_or(|head| head > block.end())
            && all.iter().all(is_exit)
            && exits.iter().map(lacking).sum::<usize>() == all.len();
        is_whole.then_some(exits)
    }
}
