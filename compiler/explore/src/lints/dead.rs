//! The nodes that no run ticks.

use std::ops::ControlFlow;

use dstruct_tree::InstanceId;

use super::Fault;
use super::search::{Ending, Search, atom};
use crate::explorer::{Fact, Watch};
use dstruct_machine::Machine;

/// This search ends early or not at all: in public trees, none that got further came to an end. Yet
/// those that go on take nearly all the time that checking a project does.
const FIRST_STEPS: u64 = 80_000;
const SECOND_STEPS: u64 = 40_000;

/// A tree with more nodes than this seldom gets to an end, so it has only one short try.
const LARGE_TREE: usize = 150;
const STEPS_IN_A_LARGE_TREE: u64 = 45_000;

/// For each instance, whether no run ticks it. All are false unless the search saw every run.
///
/// In most trees a few short runs tick every node, and that settles it. Only the nodes that they
/// miss are watched in the search of all runs, so the rest of the tree shrinks to summaries.
pub(super) fn find(search: &mut Search<'_>) -> Vec<bool> {
    let mut is_dead = vec![true; search.machine.nodes().len()];
    let is_large = is_dead.len() > LARGE_TREE;
    let steps = if is_large { STEPS_IN_A_LARGE_TREE } else { FIRST_STEPS };
    let mut ending = cover(search, &mut is_dead, true, steps);
    if ending == Ending::OutOfSteps && !is_large {
        ending = cover(search, &mut is_dead, false, SECOND_STEPS);
    }
    search.is_complete &= ending != Ending::OutOfSteps;
    if ending != Ending::SawAll {
        is_dead.fill(false);
    }
    is_dead
}

fn cover(search: &mut Search<'_>, is_dead: &mut [bool], unites: bool, steps: u64) -> Ending {
    let watched: Vec<usize> = (0..is_dead.len()).filter(|&node| is_dead[node]).collect();
    let atoms = watched.iter().map(|&node| atom(Fact::Ticked, [InstanceId::new(node)])).collect();
    let mut left = watched.len();
    search.run(
        InstanceId::ROOT,
        Watch { atoms, unites, is_lazy: unites, halts: true, ..Watch::default() },
        steps,
        |seen| {
            for &atom in seen.atoms {
                left -= usize::from(std::mem::take(&mut is_dead[watched[atom as usize]]));
            }
            // What lies behind a node that throws is no second mistake.
            match left == 0 || !seen.transition.end.goes_on() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        },
    )
}

/// One for each run of dead siblings.
pub(super) fn faults(machine: &Machine, is_dead: &[bool]) -> Vec<Fault> {
    let is_dead = |node: &InstanceId| is_dead[node.index()];
    if is_dead(&InstanceId::ROOT) {
        return vec![Fault::Unreachable(vec![InstanceId::ROOT])];
    }
    let live = machine.instance_tree().instances().filter(|node| !is_dead(&node.id()));
    let runs = live.flat_map(|node| {
        machine.node(node.id()).children.chunk_by(|left, right| is_dead(left) == is_dead(right))
    });
    runs.filter(|run| is_dead(&run[0])).map(|run| Fault::Unreachable(run.into())).collect()
}
