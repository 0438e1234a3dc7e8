//! The fewest arcs that make a graph a k-BT. `docs/theory.md` explains the method.

mod pieces;
mod prices;
mod search;
mod splits;

use self::pieces::Layout;
use self::prices::{Cost, Prices};
use self::search::{Pass, Search, Solution};
use crate::budget::{Budget, Spent};
use crate::{Builder, Canonical, Decomposition, Graph, LabelId, NodeId};

const STEPS_FOR_TIES: u64 = 2_000_000;

/// An arc that a repair adds, in the numbering of the graph that it repairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AddedArc {
    pub source: NodeId,
    pub label: LabelId,
    pub target: NodeId,
}

/// Arcs that make a graph a k-BT.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    /// By source and then label. Empty if the graph is a k-BT already.
    pub arcs: Vec<AddedArc>,
    /// No repair has fewer arcs than this.
    pub at_least: usize,
}

/// Why there is no repair to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoRepair {
    /// None exists: these arcs, as (tail, label), enter `node` with different labels.
    MixedEntry { node: NodeId, arcs: [(NodeId, LabelId); 2] },
    /// None exists: no tree has all the arcs of this prime module.
    NoSplit { module: usize },
    /// The budget ran out first. A repair, if there is one, has at least this many arcs.
    OutOfBudget { at_least: usize },
}

impl Repair {
    /// Finds the fewest arcs to add, or the fewest that `budget` allows it to find.
    ///
    /// Among the smallest repairs it prefers the one with most arcs for whose tail and label
    /// `never_taken` is true. Beyond the budget, it takes time linear in the graph and the result.
    pub fn find(
        graph: &Graph,
        decomposition: &Decomposition,
        budget: &Budget<'_>,
        mut never_taken: impl FnMut(NodeId, LabelId) -> bool,
    ) -> Result<Repair, NoRepair> {
        let layout = Layout::new(graph, decomposition)?;
        let outermost = layout.outermost_primes(0, graph.node_count() - 1);
        let mut regions: Vec<Region> = outermost.map(|index| Region::new(&layout, index)).collect();
        let mut run = |pass, wanted: fn(&Region) -> bool, budget: &Budget<'_>| {
            for region in regions.iter_mut().filter(|region| !region.settled && wanted(region)) {
                if region.improve(&layout, pass, budget, &mut never_taken).is_err() {
                    break;
                } else if region.best.is_none() {
                    return Err(NoRepair::NoSplit { module: region.module });
                }
            }
            Ok(())
        };
        run(Pass::Any, |_| true, budget)?;
        run(Pass::KeepModules, |_| true, budget)?;
        run(Pass::Exact, |region| !region.is_fewest(), budget)?;
        // The number of arcs is settled, so this pass can only choose among equally small repairs.
        run(Pass::Exact, |_| true, &budget.share(STEPS_FOR_TIES))?;
        let at_least = regions.iter().map(|region| region.at_least).sum();
        let mut arcs = Vec::new();
        for region in regions {
            arcs.extend(region.best.ok_or(NoRepair::OutOfBudget { at_least })?.arcs);
        }
        arcs.sort_unstable();
        Ok(Repair { arcs, at_least })
    }

    /// Whether it is proven that no repair is smaller.
    pub fn is_fewest(&self) -> bool {
        self.arcs.len() == self.at_least
    }

    /// The repaired graph. Its `order` holds numbers of `graph`.
    ///
    /// # Panics
    /// If this is not a repair of `graph`.
    pub fn apply(&self, graph: &Graph) -> Canonical {
        let mut builder = Builder::with_nodes(graph.node_count());
        let added = self.arcs.iter().map(|arc| (arc.source, graph.label(arc.label), arc.target));
        for (source, label, target) in graph.arcs().chain(added) {
            builder.add_arc(source, label, target);
        }
        builder.finish().expect("a k-BT is a decision structure")
    }
}

/// A prime module that lies in no other. Its repair is independent of the rest of the graph.
struct Region {
    module: usize,
    prices: Prices,
    best: Option<Solution>,
    at_least: usize,
    /// No further pass can improve on `best`.
    settled: bool,
}

impl Region {
    fn new(layout: &Layout<'_>, module: usize) -> Region {
        let nodes = layout.decomposition.modules()[module].nodes();
        // A tree has one sink, so each other sink needs an arc.
        let is_sink = |&node: &NodeId| layout.is_sink_up_to(node, *nodes.end());
        let at_least = (nodes.clone().filter(is_sink).count() - 1).max(1);
        Region { module, prices: Prices::new(nodes), best: None, at_least, settled: false }
    }

    fn is_fewest(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.arcs.len() == self.at_least)
    }

    fn improve(
        &mut self,
        layout: &Layout<'_>,
        pass: Pass,
        budget: &Budget<'_>,
        never_taken: &mut dyn FnMut(NodeId, LabelId) -> bool,
    ) -> Result<(), Spent> {
        let limit = self.best.as_ref().map_or(Cost::MAX, |best| best.cost);
        let search = Search { layout, pass, prices: &mut self.prices, budget, never_taken };
        if let Some(better) = search.solve(self.module, limit)? {
            self.best = Some(better);
        }
        let Some(best) = &self.best else { return Ok(()) };
        let is_exact = match pass {
            Pass::Any => false,
            Pass::KeepModules => layout.has_only_nodes(self.module),
            Pass::Exact => true,
        };
        if is_exact {
            self.at_least = best.arcs.len();
        }
        self.settled = is_exact || best.cost == self.at_least as Cost * prices::ARC;
        Ok(())
    }
}
