//! The nodes that no state reaches.

use std::borrow::Cow;

use dstruct_graph::NodeId;
use dstruct_model::{Budget, Label, Structure, World};
use rustc_hash::FxHashMap;

use super::free::{is_plain, may_return, repeated_keys};
use super::{MAX_STEPS, hosts};
use crate::EnumIndex;
use crate::bdd::Set;
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::terms::Term;
use crate::translate::Translator;

/// Nodes after these are taken to be free, so that a huge structure costs one pass over its arcs.
const MAX_NODES: usize = 1 << 16;

/// This many steps for each node are enough for ordinary conditions.
const STEPS_PER_NODE: u64 = 400;

/// Nodes past this many that are not free are taken to be free, which can only hide a finding.
const MAX_BOUND_NODES: usize = 4_000;

/// When each of a node's arcs is taken, for the nodes that are not free.
type Conditions = FxHashMap<NodeId, Vec<Term>>;

pub struct Unreachable {
    /// The unreachable nodes, in order.
    pub nodes: Vec<NodeId>,
    /// False if the budget ran out, so that there may be more.
    pub is_complete: bool,
}

/// The nodes that no state reaches. Host nodes' children are structures of their own.
///
/// The budget is in proportion to the structure, plus `spare_steps` of some 30 ns each.
pub fn unreachable(
    world: &World,
    enums: &EnumIndex,
    structure: &Structure,
    spare_steps: u64,
) -> Unreachable {
    let graph = structure.graph();
    let deciding = || graph.nodes().take(MAX_NODES).filter(|&node| !graph.out(node).is_empty());
    let (mut reached, mut is_complete) = (Vec::new(), graph.node_count() <= MAX_NODES);
    let repeated = repeated_keys(deciding().map(|node| structure.node(node)));
    if !repeated.is_empty() || deciding().any(|node| !is_plain(world, structure.node(node))) {
        let budget =
            Budget::steps(MAX_STEPS.min(spare_steps + STEPS_PER_NODE * graph.node_count() as u64));
        let mut translator = Translator::new(world, hosts(structure), &budget);
        translator.enum_index = Some(Cow::Borrowed(enums));
        let mut conditions = Conditions::default();
        // Formulas come first, since a condition that one of them mentions is no longer free.
        let formulas = deciding().filter(|&node| !is_plain(world, structure.node(node)));
        let formulas: Vec<NodeId> = formulas.collect();
        is_complete &= translate(&mut translator, structure, &formulas, &mut conditions);
        let shared = deciding().filter(|node| {
            let call = &structure.node(*node).call;
            translator.knows(&call.action) || repeated.contains(&call.key())
        });
        let shared: Vec<NodeId> = shared.collect();
        is_complete &= translate(&mut translator, structure, &shared, &mut conditions);
        // Running out of steps keeps what was decided until then.
        is_complete &= Encoder::boolean(&translator, &budget)
            .and_then(|mut encoder| sweep(&mut encoder, structure, &conditions, &mut reached))
            .is_ok();
    }
    Unreachable { nodes: follow_free_arcs(structure, &reached), is_complete }
}

/// Adds to `conditions` when each arc of `nodes` is taken. Says whether it got through all of
/// `nodes`.
fn translate(
    translator: &mut Translator<'_>,
    structure: &Structure,
    nodes: &[NodeId],
    conditions: &mut Conditions,
) -> bool {
    let graph = structure.graph();
    for &node in nodes.iter().take(MAX_BOUND_NODES) {
        let labels = graph.out(node).iter().map(|edge| graph.label(edge.label()));
        let taken = labels.map(|label| translator.returns(structure.node(node), label));
        let Ok(taken) = taken.collect::<Bounded<_>>() else { return false };
        conditions.insert(node, taken);
    }
    nodes.len() <= MAX_BOUND_NODES
}

/// Propagates along the arcs the set of states that reach each node. For each node in order, it
/// appends to `reached` whether that set has a state.
fn sweep(
    encoder: &mut Encoder<'_>,
    structure: &Structure,
    conditions: &Conditions,
    reached: &mut Vec<bool>,
) -> Bounded<()> {
    let graph = structure.graph();
    let mut frontier: FxHashMap<NodeId, Set> = FxHashMap::default();
    frontier.insert(0, encoder.space.constant(true));
    for node in graph.nodes().take(MAX_NODES) {
        let states = frontier.remove(&node);
        reached.push(states.is_some());
        let Some(states) = states else { continue };
        for (index, edge) in graph.out(node).iter().enumerate() {
            let mut taken = match conditions.get(&node) {
                Some(terms) => {
                    let returns = encoder.states(terms[index])?;
                    encoder.space.and(&states, &returns)?
                }
                None if may_return(structure.node(node), graph.label(edge.label())) => {
                    states.clone()
                }
                None => continue,
            };
            if let Some(others) = frontier.get(&edge.target()) {
                taken = encoder.space.or(others, &taken)?;
            }
            if !taken.is_empty() {
                frontier.insert(edge.target(), taken);
            }
        }
    }
    Ok(())
}

/// Lists the unreachable nodes. `decided` says for the first nodes whether they are reached, and
/// all later nodes are taken to be free.
fn follow_free_arcs(structure: &Structure, decided: &[bool]) -> Vec<NodeId> {
    let graph = structure.graph();
    if !decided.contains(&false) && graph.labels().iter().all(Label::is_boolean) {
        return Vec::new();
    }
    let mut reached = vec![false; graph.node_count()];
    reached[0] = true;
    for (node, label, target) in graph.arcs() {
        let possible = reached[node] && may_return(structure.node(node), label);
        reached[target] |= possible && decided.get(target) != Some(&false);
    }
    graph.nodes().filter(|&node| !reached[node]).collect()
}
