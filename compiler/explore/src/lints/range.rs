//! Assignments that cannot work where they stand, as `ammo := ammo - 1` behind `[ammo == 0]`.

use std::ops::ControlFlow;

use dstruct_machine::{KeyAccess, KeyUse, Machine, Status};
use dstruct_model::Occasion;
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::Clause;

use super::Fault;
use super::search::{Ending, Search, atom};
use crate::explorer::{Fact, Watch};

/// In most trees a few short runs get through every assignment, and that settles it.
const MOST_STEPS: u64 = 40_000;

/// The assignments of one port or clause of a node.
struct Suspect<'a> {
    first: &'a KeyUse,
    /// What is true of the node in a step that runs them to their end.
    fact: Fact,
    /// Whether they run after that has become true.
    is_afterwards: bool,
    has_thrown: bool,
    has_worked: bool,
}

/// Finds those that some run comes to, and that no run gets through.
pub(super) fn find(search: &mut Search<'_>, is_dead: &[bool]) -> Vec<Fault> {
    let mut suspects = suspects(search.machine, is_dead);
    if suspects.is_empty() {
        return Vec::new();
    }
    let atoms = suspects.iter().map(|it| atom(it.fact, [it.first.node])).collect();
    let watch = Watch { atoms, is_lazy: true, halts: true, ..Watch::default() };
    let ending = search.run(InstanceId::ROOT, watch, MOST_STEPS, |seen| {
        for (index, suspect) in suspects.iter_mut().enumerate() {
            let throws = seen.transition.end.stopped_at() == Some(suspect.first.node);
            let may_be_cause = throws && (seen.has(index) || !suspect.is_afterwards);
            suspect.has_thrown |= may_be_cause;
            suspect.has_worked |= seen.has(index) && !(throws && suspect.is_afterwards);
        }
        match suspects.iter().all(|it| it.has_worked) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    suspects.retain(|it| it.has_thrown && !it.has_worked);
    search.is_complete &= ending != Ending::OutOfSteps || suspects.is_empty();
    let guilty = suspects.into_iter().filter(|_| ending == Ending::SawAll);
    guilty.map(|it| Fault::OutOfRange(it.first.node, it.first.port.clone())).collect()
}

/// Where a node has other expressions too, or reads a key that may not be set, a throw proves nothing.
fn suspects<'a>(machine: &'a Machine, is_dead: &[bool]) -> Vec<Suspect<'a>> {
    let by_port = machine.key_uses().all().chunk_by(|a, b| (a.node, &a.port) == (b.node, &b.port));
    let suspect = |uses: &'a [KeyUse]| {
        let (first, ty) = (&uses[0], |it: &KeyUse| &machine.key(it.key).ty);
        let (fact, is_afterwards) = match Clause::of_port(&first.port) {
            Some(Clause::Effect(Occasion::Success)) => (Fact::Returned(Status::SUCCESS), true),
            Some(Clause::Effect(Occasion::Failure)) => (Fact::Returned(Status::FAILURE), true),
            Some(Clause::Assignments) => (Fact::Returned(Status::SUCCESS), false),
            _ => return None,
        };
        let has_script = machine.instance_tree().get(first.node).scripts().next().is_some();
        let writes =
            |it: &KeyUse| matches!(it.access, KeyAccess::Assign(..)) && ty(it).domain.is_some();
        let is_suspect = !is_dead[first.node.index()]
            && !has_script
            && uses.iter().any(writes)
            && uses.iter().all(|it| ty(it).is_always_set());
        is_suspect.then_some(Suspect {
            first,
            fact,
            is_afterwards,
            has_thrown: false,
            has_worked: false,
        })
    };
    by_port.filter_map(suspect).collect()
}
