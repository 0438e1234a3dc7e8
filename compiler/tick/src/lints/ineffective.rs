//! Nodes that cannot do their job where they stand.

use dstruct_tree::Instance;

use super::Fault;
use super::search::{Search, atom};
use crate::Status;
use crate::explore::Fact;

pub(super) fn find(search: &mut Search<'_>, node: Instance<'_>) -> Option<Fault> {
    let (id, last) = (node.id(), *search.machine.node(node.id()).children.last()?);
    match node.call()?.behavior()? {
        "RetryUntilSuccessful" => {
            let results = search.machine.node(last).results;
            let never_fails = !results.may_be(Status::FAILURE) && results.may_be(Status::SUCCESS);
            never_fails.then_some(Fault::NeverRetries(id))
        }
        "RateController"
        | "SpeedController"
        | "DistanceController"
        | "GoalUpdatedController"
        | "SingleTrigger" => {
            // A name only passes on what its own parent does.
            let parent = node.ancestors().find(|above| above.expr().is_node()).unwrap_or(node);
            let succeeds = atom(Fact::Returned(Status::SUCCESS), [last]);
            let atoms = vec![atom(Fact::Ticked, [id]), atom(Fact::Ticked, [last]), succeeds];
            // A child that never succeeds is never held back, whatever the parent does.
            let mut can_succeed = false;
            let always_ticks = search.always(parent.id(), atoms, |seen| {
                can_succeed |= seen.has(2);
                !seen.has(0) || seen.has(1)
            });
            (always_ticks && can_succeed).then_some(Fault::NeverHoldsBack(id))
        }
        "RoundRobin" => {
            let succeeds = atom(Fact::Returned(Status::SUCCESS), [last]);
            let atoms = vec![succeeds, atom(Fact::Returned(Status::FAILURE), [id])];
            let mut can_succeed = false;
            let always_fails = search.always(id, atoms, |seen| {
                can_succeed |= seen.has(0);
                !seen.has(0) || seen.has(1)
            });
            (always_fails && can_succeed).then_some(Fault::LastSuccessFails(id))
        }
        _ => None,
    }
}
