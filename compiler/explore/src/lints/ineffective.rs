//! Nodes that cannot do their job where they stand.

use dstruct_model::{Flow, Purpose};
use dstruct_tree::{Instance, InstanceId};

use super::Fault;
use super::search::{Search, atom};
use crate::explorer::Fact;
use dstruct_machine::{Source, Status, Stmt};

pub(super) fn find(search: &mut Search<'_>, node: Instance<'_>) -> Option<Fault> {
    let id = node.id();
    let Some(&last) = search.machine.node(id).children.last() else {
        return never_succeeds(search, node).then_some(Fault::NeverSucceeds(id));
    };
    let traits = search.machine.node(id).traits;
    match traits.purpose {
        Purpose::Retry => {
            let results = search.machine.node(last).results;
            let never_fails = !results.may_be(Status::FAILURE) && results.may_be(Status::SUCCESS);
            never_fails.then_some(Fault::NeverRetries(id))
        }
        Purpose::Throttle => {
            let succeeds = atom(Fact::Returned(Status::SUCCESS), [last]);
            let atoms = vec![atom(Fact::Ticked, [id]), atom(Fact::Ticked, [last]), succeeds];
            // A child that never succeeds is never held back, whatever the parent does.
            let mut can_succeed = false;
            let always_ticks = search.always(parent(node), atoms, |seen| {
                can_succeed |= seen.has(2);
                !seen.has(0) || seen.has(1)
            });
            (always_ticks && can_succeed).then_some(Fault::NeverHoldsBack(id))
        }
        _ if traits.flow == Flow::Rotation => {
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

/// Whether it is a condition that can only fail when it is ticked from idle, as it always is here.
fn never_succeeds(search: &mut Search<'_>, leaf: Instance<'_>) -> bool {
    let node = search.machine.node(leaf.id());
    let checks = |answers: usize| {
        node.any(|stmt| matches!(stmt, Stmt::Ask(it) if it.source == Source::Condition && it.values.len() == answers))
    };
    let succeeds = atom(Fact::Returned(Status::SUCCESS), [leaf.id()]);
    checks(1) && (!checks(2) || search.always(parent(leaf), vec![succeeds], |seen| !seen.has(0)))
}

/// The nearest ancestor that the engine has a node for. A use or a `node` declaration only passes
/// on the ticks and resets of its own parent.
fn parent(node: Instance<'_>) -> InstanceId {
    node.ancestors().find(|above| above.expr().is_node()).unwrap_or(node).id()
}
