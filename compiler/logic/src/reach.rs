//! Which nodes and arcs a single state can reach, judged from conditions and modelled actions.
//!
//! Every answer is bounded by a count of steps, so it is the same on every machine.

mod free;
mod returns;
mod shorten;
mod unreachable;

use std::ops::RangeInclusive;

use dstruct_graph::NodeId;
use dstruct_model::{
    Budget, Call, Direction, Formula, Hosts, KeyScope, NodeKind, NodeType, Structure, World,
};

pub use self::returns::Returns;
pub use self::unreachable::{Unreachable, unreachable};
use crate::encode::Encoder;
use crate::translate::Translator;
use crate::variables::Variable;

/// These steps take some tens of milliseconds at worst.
const MAX_STEPS: u64 = 2_000_000;

/// Numbers the host nodes under a small budget. This is done for every definition in a chain of
/// definitions, so it must not read the entire chain each time.
fn hosts(structure: &Structure) -> Hosts {
    Hosts::with_budget(&[structure], Budget::steps(100))
}

/// The states in which one of `nodes` is selected, or `None` if no short formula was found.
///
/// Defined conditions are spelled out. What an unmodelled action returns is an atom such as
/// `Dock returns s`.
pub fn selected_when(
    world: &World,
    structure: &Structure,
    nodes: RangeInclusive<NodeId>,
) -> Option<Formula> {
    // Each node up to the last costs at least an operation on diagrams.
    if *nodes.end() as u64 > MAX_STEPS / 100 {
        return None;
    }
    let budget = Budget::steps(MAX_STEPS);
    let mut translator = Translator::new(world, hosts(structure), &budget);
    translator.shares_tests = true;
    let reached = translator.reached(structure, *nodes.end()).ok()?;
    let (mut cases, last) = (Vec::new(), *nodes.end());
    for node in nodes {
        let stays = translator.stays(structure, node).ok()?;
        cases.push(translator.terms.and([reached[node], stays]));
    }
    // A comparison must speak of the state as it was given.
    let tests = translator.variables.iter().filter_map(Variable::compared);
    let keys = Vec::from_iter(tests.flat_map(|it| it.test.keys()));
    let mut earlier = structure.nodes()[..last].iter();
    if keys.iter().any(|key| key.scope != KeyScope::Outermost)
        || !keys.is_empty() && earlier.any(|node| may_write(&node.call))
    {
        return None;
    }
    let selected = translator.terms.or(cases);
    let mut encoder = Encoder::boolean(&translator, &budget).ok()?;
    let states = encoder.states(selected).ok()?;
    shorten::formula(&encoder, &states)
}

fn may_write(call: &Call) -> bool {
    let by_type = |ty: &NodeType| {
        !ty.effects.is_empty()
            || ty.ports.iter().flatten().any(|port| port.direction != Some(Direction::In))
    };
    let by_library = call.ty.as_ref().is_some_and(|ty| ty.is_builtin);
    !call.assignments.is_empty()
        || call.kind == NodeKind::Host
        || call.has_script()
        || by_library
        || call.ty.as_deref().map_or(!call.args.is_empty(), by_type)
}
