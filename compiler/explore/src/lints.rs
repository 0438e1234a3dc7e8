//! What is wrong with a tree, whatever its leaves do. A finding rests on all runs, or on one that
//! was found: where the budget runs out there is none.

mod dead;
mod ineffective;
mod precondition;
mod range;
mod reactive;
mod search;
mod spinning;

use dstruct_model::{Budget, Name};
use dstruct_tree::InstanceId;

use self::search::Search;
use crate::keys::Precision;
use dstruct_machine::Machine;

/// How many values of a key are followed, beside the constants that it meets.
const MAX_COUNT: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// No run ticks these siblings, though some run ticks their parent.
    Unreachable(Vec<InstanceId>),
    /// A loop without a limit, whose children never give control back.
    EndlessTick(InstanceId),
    /// A loop without a limit, whose children stop giving control back once keys have certain values.
    Trapped(InstanceId),
    /// A lasting action, or a wait, that `parent` starts again for as long as `later` runs.
    Restarted { action: InstanceId, parent: InstanceId, later: InstanceId },
    /// A retry whose child never fails.
    NeverRetries(InstanceId),
    /// A decorator that should hold its child back, but ticks it every time.
    NeverHoldsBack(InstanceId),
    /// A condition that compares with its last tick, but is always reset before the next.
    NeverSucceeds(InstanceId),
    /// A RoundRobin that fails whenever its last child succeeds.
    LastSuccessFails(InstanceId),
    /// A condition that its parent does not test again while `later` runs. `is_only_memory` says
    /// that nothing else would change if the parent were reactive.
    StaleGuard { guard: InstanceId, later: InstanceId, is_only_memory: bool },
    /// A node that never succeeds, and runs on while `writer` changes what its `attribute` tested.
    StalePrecondition { node: InstanceId, attribute: &'static str, writer: InstanceId },
    /// The assignments in this clause of a node throw whenever they run.
    OutOfRange(InstanceId, Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lints {
    pub faults: Vec<Fault>,
    /// False if a search ran out of steps.
    pub is_complete: bool,
}

/// `tracks_keys` must be false if anything but the tree may write the keys that its scripts set.
/// `poll` is called many times a second.
pub fn lint(machine: &Machine, tracks_keys: bool, steps: u64, poll: &dyn Fn()) -> Lints {
    let is_cancelled = || {
        poll();
        false
    };
    let with =
        |keys| find_faults(Search::new(machine, keys, Budget::steps(steps).until(&is_cancelled)));
    if !tracks_keys {
        return with(Precision::ignoring_keys());
    }
    // A counter multiplies the states. If that is too much, its constants may still be enough.
    let (exact, counts) =
        (with(Precision::counting(MAX_COUNT)), machine.key_uses().has_arithmetic());
    let rough = (!exact.is_complete && counts).then(|| with(Precision::counting(0)));
    rough.filter(|rough| rough.is_complete).unwrap_or(exact)
}

fn find_faults(mut search: Search<'_>) -> Lints {
    let machine = search.machine;
    let is_dead = dead::find(&mut search);
    let mut faults = dead::faults(machine, &is_dead);
    faults.extend(range::find(&mut search, &is_dead));
    for node in machine.instance_tree().instances().filter(|node| !is_dead[node.id().index()]) {
        faults.extend(spinning::endless_tick(&mut search, node));
        faults.extend(ineffective::find(&mut search, node));
        faults.extend(reactive::restarted(&mut search, node, &is_dead));
        faults.extend(reactive::stale_guard(&mut search, node, &is_dead));
        faults.extend(precondition::stale(&mut search, node));
    }
    Lints { faults, is_complete: search.is_complete }
}
