//! A pre-condition that is tested only at the start, where `_while` was meant.

use dstruct_machine::Status;
use dstruct_tree::blackboard::{Keys, MentionKind};
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::FxHashSet;

use super::Fault;
use super::search::{Search, atom};
use crate::explorer::Fact;

/// The engine tests these only when the node is idle.
const TESTED_AT_START: [&str; 3] = ["_failureIf", "_successIf", "_skipIf"];

/// Of the nodes that write a key, this many are watched.
const MOST_WRITERS: usize = 8;

/// Finds an endless loop that goes on running after its test has changed. Where a node ends by
/// itself, or reads the key again inside, a test at the start may well be what was meant.
pub(super) fn stale(search: &mut Search<'_>, node: Instance<'_>) -> Option<Fault> {
    let (call, id) = (node.call()?, node.id());
    let attribute = TESTED_AT_START.into_iter().find(|name| call.argument(name).is_some())?;
    let code = search.machine.node(id);
    if call.argument("_while").is_some()
        || code.children.is_empty()
        || !code.results.may_be(Status::RUNNING)
    {
        return None;
    }
    let writers = writers(search.machine.mentions(), node, attribute);
    (!writers.is_empty() && is_endless(search, id)).then_some(())?;
    let writer = first_meanwhile(search, id, &writers)?;
    Some(Fault::StalePrecondition { node: id, attribute, writer })
}

/// The other nodes that write a key which the attribute tests, and nothing inside the node reads.
fn writers(keys: &Keys, node: Instance<'_>, attribute: &str) -> Vec<InstanceId> {
    let others = |entry| keys.mentions_of(entry).filter(move |it| it.instance != node.id());
    let is_read_inside = |entry| {
        others(entry)
            .any(|it| it.naming.access.reads() && node.extent().contains(&it.instance.index()))
    };
    let tested = keys.mentions_at(node.id()).iter().filter(|it| {
        it.naming.port == attribute
            && it.naming.kind == MentionKind::Operand
            && !is_read_inside(it.entry)
    });
    let writes = tested.flat_map(|it| others(it.entry)).filter(|it| it.naming.access.writes());
    writes.map(|write| write.instance).take(MOST_WRITERS).collect()
}

/// Whether only the failure of a child ends it.
fn is_endless(search: &mut Search<'_>, node: InstanceId) -> bool {
    let children = search.machine.node(node).children.iter().copied();
    let atoms = vec![
        atom(Fact::Returned(Status::SUCCESS), [node]),
        atom(Fact::Returned(Status::FAILURE), [node]),
        atom(Fact::Returned(Status::FAILURE), children),
    ];
    search.always(node, atoms, |seen| !seen.has(0) && (!seen.has(1) || seen.has(2)))
}

/// The first of `writers` that some step ticks while `node` runs on through it.
fn first_meanwhile(
    search: &mut Search<'_>,
    node: InstanceId,
    writers: &[InstanceId],
) -> Option<InstanceId> {
    let mut atoms = Vec::from_iter(writers.iter().map(|&writer| atom(Fact::Ticked, [writer])));
    let (is_running, is_halted) = (atoms.len(), atoms.len() + 1);
    atoms.extend([Fact::Running, Fact::Halted].map(|fact| atom(fact, [node])));
    let (mut running, mut found) = (FxHashSet::default(), None);
    search.always(InstanceId::ROOT, atoms, |seen| {
        if seen.has(is_running) {
            if running.contains(&seen.from) && !seen.has(is_halted) {
                found = (0..writers.len()).find(|&writer| seen.has(writer));
            }
            running.insert(seen.transition.next);
        }
        found.is_none()
    });
    found.map(|writer| writers[writer])
}
