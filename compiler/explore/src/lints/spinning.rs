//! Loops in which `tickOnce` can stay for ever.

use dstruct_model::Purpose;
use dstruct_tree::blackboard::{Access, Form, Keys, Mention};
use dstruct_tree::{Instance, InstanceId};

use super::Fault;
use super::search::{Search, atom};
use crate::explorer::{End, Fact, Trust};
use dstruct_machine::{Expr, Machine, Note, Status, Stmt};

/// `tickOnce` ticks again while the tree is running and some node has yielded.
pub(super) fn endless_tick(search: &mut Search<'_>, node: Instance<'_>) -> Option<Fault> {
    let machine = search.machine;
    if !machine.node(node.id()).any(is_loop_without_limit) || may_be_ended_from_above(machine, node)
    {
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

/// Whether it is a loop that yields, and neither counts its rounds nor asks whether to go on.
fn is_loop_without_limit(stmt: &Stmt) -> bool {
    let Stmt::Loop { body, .. } = stmt else { return false };
    let (mut yields, mut may_count) = (false, false);
    for stmt in body {
        stmt.visit(&mut |stmt| match stmt {
            Stmt::Note(note) => yields |= *note == Note::Yielded,
            Stmt::If(..)
            | Stmt::Call(_)
            | Stmt::Return(_)
            | Stmt::Throw(_)
            | Stmt::Set(_, Expr::Number(_)) => {}
            _ => may_count = true,
        });
    }
    yields && !may_count
}

/// By a timer, by a sibling that runs beside it, or by a test before it of a key that it writes.
fn may_be_ended_from_above(machine: &Machine, node: Instance<'_>) -> bool {
    node.ancestors().any(|it| machine.node(it.id()).traits.purpose == Purpose::Interrupt) || {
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
