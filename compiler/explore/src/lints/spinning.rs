//! Loops in which `tickOnce` can stay for ever.

use dstruct_tree::blackboard::{Access, Form, Keys, Mention};
use dstruct_tree::{Instance, InstanceId};

use super::Fault;
use super::search::{Search, atom};
use crate::explorer::{End, Fact, Trust};
use dstruct_machine::Status;

/// `tickOnce` ticks again while the tree is running and some node has yielded.
pub(super) fn endless_tick(search: &mut Search<'_>, node: Instance<'_>) -> Option<Fault> {
    let call = node.call()?;
    let limit = match call.behavior()? {
        "Repeat" => "num_cycles",
        "RetryUntilSuccessful" => "num_attempts",
        _ => return None,
    };
    if call.argument(limit)?.text() != "-1" || may_be_ended_from_above(node) {
        return None;
    }
    let mut spins = Vec::new();
    let yields = atom(Fact::Yielded, node.extent().map(InstanceId::new));
    let is_instant = search.always(node.id(), vec![yields], |seen| {
        let is_running = seen.transition.end == End::Returned(Status::RUNNING);
        spins.extend(
            (is_running && seen.transition.trust == Trust::Exact)
                .then_some((seen.from, seen.transition.next)),
        );
        !is_running || seen.has(0)
    });
    // What is left when no step leads to a dead end is a cycle.
    spins.sort_unstable();
    loop {
        let (before, starts) = (spins.len(), Vec::from_iter(spins.iter().map(|spin| spin.0)));
        spins.retain(|(_, next)| starts.binary_search(next).is_ok());
        if spins.len() == before || !is_instant {
            return (is_instant && before > 0).then_some(Fault::EndlessTick(node.id()));
        }
    }
}

/// By a timer, by a sibling that runs beside it, or by a test before it of a key that it writes.
fn may_be_ended_from_above(node: Instance<'_>) -> bool {
    let mut above = node.ancestors().filter_map(|it| it.call()?.behavior());
    above.any(|behavior| matches!(behavior, "Timeout" | "Parallel")) || {
        let (instance_tree, keys) = (node.instance_tree(), Keys::new(node.instance_tree()));
        let is_test = |it: &Mention| {
            let call = instance_tree.get(it.instance).call();
            let is_engines = call.is_some_and(|call| call.behavior().is_some());
            it.naming.access == Access::Read && (it.naming.form == Form::Operand || is_engines)
        };
        let inside =
            keys.mentions().iter().filter(|it| node.extent().contains(&it.instance.index()));
        let written = inside.filter(|it| it.naming.access.writes() || it.naming.access.may_set());
        let mut others = written.flat_map(|it| keys.mentions_of(it.entry));
        others.any(|it| it.instance < node.id() && is_test(it))
    }
}
