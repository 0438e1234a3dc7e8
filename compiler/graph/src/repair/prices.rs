//! What it costs to give a range of nodes an arc with some label.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::pieces::{Layout, Piece};
use crate::budget::{Budget, Spent};
use crate::{LabelId, NodeId};

/// The cost of a repair is [`ARC`] for each added arc, plus one for each such arc that can be
/// taken. So a repair with fewer arcs is always cheaper.
pub(super) type Cost = u64;

pub(super) const ARC: Cost = 1 << 32;

/// Prefix sums for one label, over the nodes before a given node.
#[derive(Clone, Copy, Default)]
struct Totals {
    cost: Cost,
    /// How many of those nodes an arc with the label enters.
    entered: u32,
}

/// Running totals over one region, for each label that has been asked about.
pub(super) struct Prices {
    nodes: RangeInclusive<NodeId>,
    totals: FxHashMap<LabelId, Box<[Totals]>>,
}

impl Prices {
    pub(super) fn new(nodes: RangeInclusive<NodeId>) -> Prices {
        Prices { nodes, totals: FxHashMap::default() }
    }

    /// Computes the totals for `label`. Call it before any other method is given that label.
    pub(super) fn prepare(
        &mut self,
        layout: &Layout<'_>,
        label: LabelId,
        budget: &Budget<'_>,
        never_taken: &mut dyn FnMut(NodeId, LabelId) -> bool,
    ) -> Result<(), Spent> {
        if self.totals.contains_key(&label) {
            return Ok(());
        }
        budget.spend(self.nodes.end() - self.nodes.start())?;
        let mut sum = Totals::default();
        let mut totals = vec![sum];
        for node in self.nodes.clone() {
            if !layout.has_arc(node, label) {
                budget.spend(1)?;
                sum.cost += ARC + Cost::from(!never_taken(node, label));
            }
            sum.entered += u32::from(layout.entry(node) == Some(label));
            totals.push(sum);
        }
        self.totals.insert(label, totals.into());
        Ok(())
    }

    /// The cost of adding an arc with `label` to each node of `pieces` that has none.
    pub(super) fn cost(&self, label: LabelId, pieces: &[Piece]) -> Cost {
        let (totals, start) = (&self.totals[&label], self.nodes.start());
        let before = |node: NodeId| totals[node - start].cost;
        pieces.iter().map(|piece| before(piece.last + 1) - before(piece.first)).sum()
    }

    /// Whether an arc with `label` enters any node in `first + 1..=last`.
    pub(super) fn occurs(&self, label: LabelId, first: NodeId, last: NodeId) -> bool {
        let (totals, start) = (&self.totals[&label], self.nodes.start());
        totals[last + 1 - start].entered > totals[first + 1 - start].entered
    }
}
