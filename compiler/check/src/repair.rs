//! Repairs of structures: finding them, saying what they change, and making them in the text.

mod blocks;
mod change;
mod edits;
mod suggestion;

use dstruct_db::print::Equivalent;
use dstruct_db::words::{count, list, node_list};
use dstruct_graph::{AddedArc, Budget, NoRepair, NodeId, Repair};
use dstruct_logic::{EnumIndex, Returns};
use dstruct_model::{Structure, World};
use dstruct_syntax::quote_label;
pub(crate) use suggestion::{Advice, advise, advised_edits};

/// The fewest arcs that make `structure` a k-BT, preferring those that no state takes.
pub fn find(world: &World, structure: &Structure, budget: &Budget<'_>) -> Result<Repair, NoRepair> {
    find_with(Returns::new(world, &EnumIndex::new(world), structure), structure, budget)
}

fn find_with(
    mut returns: Returns<'_>,
    structure: &Structure,
    budget: &Budget<'_>,
) -> Result<Repair, NoRepair> {
    let graph = structure.graph();
    let never_taken = |node, label| returns.can_return(node, graph.label(label)) == Some(false);
    Repair::find(graph, &structure.analysis().decomposition, budget, never_taken)
}

/// A structure with the arcs of a repair.
#[derive(Debug)]
pub struct Repaired {
    pub structure: Structure,
    /// For each node of the original, its number in `structure`.
    numbers: Vec<NodeId>,
}

impl Repaired {
    pub fn new(original: &Structure, repair: &Repair) -> Repaired {
        let repaired = repair.apply(original.graph());
        let mut numbers = vec![0; repaired.order.len()];
        for (new, &old) in repaired.order.iter().enumerate() {
            numbers[old] = new;
        }
        let nodes = repaired.order.iter().map(|&old| original.node(old).clone());
        Repaired { structure: Structure::new(repaired.graph, nodes.collect()), numbers }
    }

    /// Source text that defines `name` as this k-BT.
    pub fn definition(&self, name: &str) -> String {
        Equivalent::new(&name.into(), &self.structure).expect("a k-BT is a tree").laid_out()
    }

    /// Whether some state takes each of `arcs`, or `None` where that was too hard to decide. It is
    /// judged here and not in the original, since one added arc can open the way to another.
    pub fn taken(&self, world: &World, arcs: &[AddedArc]) -> Vec<Option<bool>> {
        let enums = EnumIndex::new(world);
        let mut returns = Returns::new(world, &enums, &self.structure);
        let label = |arc: &AddedArc| self.structure.graph().label(arc.label);
        arcs.iter().map(|arc| returns.can_return(self.numbers[arc.source], label(arc))).collect()
    }
}

/// `b -s-> d`.
pub fn arc_text(source: &str, label: &str, target: &str) -> String {
    format!("{source} -{}-> {target}", quote_label(label))
}

/// An arc that is added to `structure`, with `name` for its ends.
pub fn describe_arc(
    structure: &Structure,
    arc: &AddedArc,
    name: impl Fn(NodeId) -> String,
) -> String {
    arc_text(&name(arc.source), structure.graph().label(arc.label).as_str(), &name(arc.target))
}

/// "a behavior tree" or "a 3-BT": what a repair of `structure` gives.
pub fn outcome(structure: &Structure) -> String {
    match structure.graph().labels().len() {
        ..=2 => "a behavior tree".into(),
        labels @ (8 | 11 | 18 | 80..=89) => format!("an {labels}-BT"),
        labels => format!("a {labels}-BT"),
    }
}

/// What `arcs` do to the behavior, given whether each is `taken`.
pub fn effect(
    structure: &Structure,
    arcs: &[AddedArc],
    taken: &[Option<bool>],
    name: impl Fn(NodeId) -> String,
) -> String {
    let with = |answer| arcs.iter().zip(taken).filter(move |(_, taken)| **taken == answer);
    let occasions = |answer| {
        let arcs: Vec<&AddedArc> = with(answer).map(|(arc, _)| arc).collect();
        let label = |arc: &AddedArc| structure.graph().label(arc.label);
        list(
            arcs.into_iter().map(|arc| format!("when {} returns {}", name(arc.source), label(arc))),
        )
    };
    if taken.contains(&Some(true)) {
        format!("this changes what happens {}", occasions(Some(true)))
    } else if taken.contains(&None) {
        format!("this may change what happens {}", occasions(None))
    } else {
        let them = if arcs.len() == 1 { "that arc" } else { "those arcs" };
        format!("no state takes {them}, so the behavior stays the same")
    }
}

/// Why there is no repair to show.
pub fn obstacle(structure: &Structure, why: NoRepair, name: impl Fn(NodeId) -> String) -> String {
    let graph = structure.graph();
    match why {
        NoRepair::MixedEntry { node, arcs } => {
            let [one, other] =
                arcs.map(|(tail, label)| format!("on {} from {}", graph.label(label), name(tail)));
            format!(
                "{} is entered {one} and {other}, but in a tree all arcs into a node have one label",
                name(node)
            )
        }
        NoRepair::NoSplit { module } => {
            let nodes = structure.analysis().decomposition.modules()[module].nodes();
            format!("no tree has all the arcs out of {}", node_list(structure, nodes))
        }
        NoRepair::OutOfBudget { at_least } => {
            format!(
                "the search ran out of steps; a repair, if there is one, adds at least {}",
                count(at_least, "arc")
            )
        }
    }
}
