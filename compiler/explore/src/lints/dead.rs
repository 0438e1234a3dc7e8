//! The nodes that no run ticks.

use std::ops::ControlFlow;

use dstruct_tree::InstanceId;

use super::Fault;
use super::search::{Ending, Search, atom};
use crate::explorer::{Fact, Watch};
use dstruct_machine::Machine;

/// For each instance, whether no run ticks it. All are false unless the search saw every run.
///
/// In most trees a few short runs tick every node, and that settles it. Only the nodes that they
/// miss are watched in the search of all runs, so the rest of the tree shrinks to summaries.
pub(super) fn find(search: &mut Search<'_>) -> Vec<bool> {
    let mut is_dead = vec![true; search.machine.nodes().len()];
    let mut ending = cover(search, &mut is_dead, true);
    if ending == Ending::OutOfSteps {
        ending = cover(search, &mut is_dead, false);
    }
    search.is_complete &= ending != Ending::OutOfSteps;
    if ending != Ending::SawAll {
        is_dead.fill(false);
    }
    is_dead
}

fn cover(search: &mut Search<'_>, is_dead: &mut [bool], unites: bool) -> Ending {
    let watched: Vec<usize> = (0..is_dead.len()).filter(|&node| is_dead[node]).collect();
    let atoms = watched.iter().map(|&node| atom(Fact::Ticked, [InstanceId::new(node)])).collect();
    let mut left = watched.len();
    search.run(
        InstanceId::ROOT,
        Watch { atoms, unites, is_lazy: unites, halts: true, ..Watch::default() },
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
