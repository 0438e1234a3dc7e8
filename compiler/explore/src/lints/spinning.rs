//! Loops in which one tick, or `tickOnce`, can stay for ever.

use dstruct_model::{Flow, Purpose};
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fault;
use super::search::{Search, atom};
use crate::explorer::{End, Fact, State, Transition, Trust};
use dstruct_machine::{Expr, KeyUse, Machine, Note, Status, Stmt, Traits};

/// `tickOnce` ticks again while the tree is running and some node has yielded.
pub(super) fn endless_tick(search: &mut Search<'_>, node: Instance<'_>) -> Option<Fault> {
    let machine = search.machine;
    let code = machine.node(node.id());
    if !code.any(is_loop_without_limit) {
        return None;
    }
    if !code.any(|stmt| *stmt == Stmt::Note(Note::Yielded)) {
        return stays_in_one_tick(search, node).then_some(Fault::EndlessTick(node.id()));
    }
    if !may_be_ended_from_above(machine, node) && never_waits(search, node) {
        return Some(Fault::EndlessTick(node.id()));
    }
    (tests_own_keys(machine, node) && can_be_trapped(search, node))
        .then_some(Fault::Trapped(node.id()))
}

/// A loop that does not yield gives control back only when a child is running, so nothing above can
/// end it. It is at fault if no child ever is, and a run goes round it.
fn stays_in_one_tick(search: &mut Search<'_>, node: Instance<'_>) -> bool {
    let onward = match search.machine.node(node.id()).traits {
        Traits { purpose: Purpose::Retry, .. } | Traits { flow: Flow::Recovery, .. } => {
            Status::FAILURE
        }
        _ => Status::SUCCESS,
    };
    let mut children = node.children().zip([onward, Status::SUCCESS]);
    children.all(|(child, onward)| {
        let mut rounds = Vec::new();
        let is_instant = search.always(child.id(), Vec::new(), |seen| {
            let Transition { end, trust, next, .. } = seen.transition;
            let goes_round = end == End::Returned(onward) && trust == Trust::Exact;
            rounds.extend(goes_round.then_some((seen.from, next)));
            end != End::Returned(Status::RUNNING)
        });
        is_instant && has_cycle(rounds)
    })
}

/// Whether each step in which the loop goes on yields, and some run stays in it for ever.
fn never_waits(search: &mut Search<'_>, node: Instance<'_>) -> bool {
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
    is_instant && has_cycle(spins)
}

/// What is left when no step leads to a dead end is a cycle.
fn has_cycle(mut steps: Vec<(State, State)>) -> bool {
    steps.sort_unstable();
    loop {
        let (before, starts) = (steps.len(), Vec::from_iter(steps.iter().map(|step| step.0)));
        steps.retain(|(_, next)| starts.binary_search(next).is_ok());
        if steps.len() == before {
            return before > 0;
        }
    }
}

/// Whether a run of the tree surely reaches a state from which every step only yields in this loop.
fn can_be_trapped(search: &mut Search<'_>, node: Instance<'_>) -> bool {
    let (mut escapes, mut start) = (Vec::new(), None);
    let (mut exact_successors, mut predecessors) = (FxHashMap::default(), FxHashMap::default());
    let saw_all = search.always(InstanceId::ROOT, vec![atom(Fact::Yielded, [node.id()])], |seen| {
        let (from, next) = (seen.from, seen.transition.next);
        start.get_or_insert(from);
        match seen.has(0) && seen.transition.end == End::Returned(Status::RUNNING) {
            true => predecessors.entry(next).or_insert_with(Vec::new).push(from),
            false => escapes.push(from),
        }
        if seen.transition.trust == Trust::Exact && seen.transition.end.goes_on() {
            exact_successors.entry(from).or_insert_with(Vec::new).push(next);
        }
        true
    });
    let can_escape = reachable(escapes, &predecessors);
    saw_all && !reachable(Vec::from_iter(start), &exact_successors).is_subset(&can_escape)
}

fn reachable(mut pending: Vec<State>, edges: &FxHashMap<State, Vec<State>>) -> FxHashSet<State> {
    let mut found = FxHashSet::default();
    while let Some(state) = pending.pop() {
        if found.insert(state) {
            pending.extend(edges.get(&state).into_iter().flatten());
        }
    }
    found
}

/// Whether it is a loop that may go on, by yielding or at once, and neither counts its rounds nor
/// asks whether to stop.
fn is_loop_without_limit(stmt: &Stmt) -> bool {
    let Stmt::Loop { rounds, body } = stmt else { return false };
    let (mut goes_on, mut may_count) = (rounds.is_none(), false);
    for stmt in body {
        stmt.visit(&mut |stmt| match stmt {
            Stmt::Note(note) => goes_on |= *note == Note::Yielded,
            Stmt::If(..)
            | Stmt::Call(_)
            | Stmt::Return(_)
            | Stmt::Throw(_)
            | Stmt::Set(_, Expr::Number(_)) => {}
            _ => may_count = true,
        });
    }
    goes_on && !may_count
}

/// By a timer, by a sibling that runs beside it, or by a test before it of a key that it writes.
fn may_be_ended_from_above(machine: &Machine, node: Instance<'_>) -> bool {
    let writes = uses_in(machine, node).filter(|it| it.access.writes());
    let mut others = writes.flat_map(|write| machine.key_uses().of_key(write.key));
    node.ancestors().any(|it| machine.node(it.id()).traits.purpose == Purpose::Interrupt)
        || others.any(|it| it.node < node.id() && it.access.reads())
}

/// Whether an expression in it reads a key that an expression of the tree writes.
fn tests_own_keys(machine: &Machine, node: Instance<'_>) -> bool {
    let reads = uses_in(machine, node).filter(|it| it.access.reads());
    let mut others = reads.flat_map(|read| machine.key_uses().of_key(read.key));
    others.any(|it| it.access.writes() && !it.access.is_output())
}

fn uses_in<'a>(
    machine: &'a Machine,
    node: Instance<'_>,
) -> impl Iterator<Item = &'a KeyUse> + use<'a> {
    node.extent().flat_map(|index| machine.key_uses().at(InstanceId::new(index)))
}
