//! A reactive parent where one with memory was meant, and the other way round.

use dstruct_model::{Flow, Memory, Name, NodeKind, Purpose};
use dstruct_tree::blackboard::Clause;
use dstruct_tree::{Expr, Instance, InstanceId};
use rustc_hash::FxHashSet;

use super::Fault;
use super::search::{Search, atom};
use crate::explorer::{End, Fact};
use dstruct_machine::{Interface, KeyUse, Machine, Status};

/// Of the lasting actions below one child, this many are watched.
const MOST_ACTIONS: usize = 8;

pub(super) fn restarted(
    search: &mut Search<'_>,
    parent: Instance<'_>,
    is_dead: &[bool],
) -> Vec<Fault> {
    let machine = search.machine;
    let children = &machine.node(parent.id()).children;
    let last_running = children.iter().rposition(|&child| can_run(machine, child, is_dead));
    let Some(last_running) = last_running.filter(|_| is_reactive(machine, parent)) else {
        return Vec::new();
    };
    let is_lasting = |&node: &InstanceId| {
        let waits = machine.node(node).traits.purpose == Purpose::Wait;
        can_run(machine, node, is_dead)
            && (waits || machine.interface(node).is_some_and(Interface::is_lasting))
    };
    let faults = (0..last_running).filter_map(|position| {
        let below = machine.instance_tree().get(children[position]).extent().map(InstanceId::new);
        let actions: Vec<InstanceId> = below.filter(is_lasting).take(MOST_ACTIONS).collect();
        let rest = &children[position + 1..];
        let action = (!actions.is_empty())
            .then(|| first_restarted(search, parent.id(), &actions, rest))??;
        let later = first_that_runs(search, rest, is_dead)?;
        Some(Fault::Restarted { action, parent: parent.id(), later })
    });
    faults.collect()
}

/// The first of `actions` that starts anew in every step in which a running child among `later` is
/// ticked again.
fn first_restarted(
    search: &mut Search<'_>,
    parent: InstanceId,
    actions: &[InstanceId],
    later: &[InstanceId],
) -> Option<InstanceId> {
    let mut atoms = Vec::from_iter(actions.iter().map(|&action| atom(Fact::Started, [action])));
    let (goes_on, is_running) = (atoms.len(), atoms.len() + 1);
    atoms.extend([Fact::Ticked, Fact::Running].map(|fact| atom(fact, later.iter().copied())));
    // A wait of no time ends at once, and so halts nothing.
    let takes_time = atoms.len();
    atoms.extend(actions.iter().map(|&action| atom(Fact::Running, [action])));
    let mut suspects: Vec<usize> = (0..actions.len()).collect();
    let (mut running, mut observed) = (FxHashSet::default(), FxHashSet::default());
    let is_proved = search.always(parent, atoms, |seen| {
        if running.contains(&seen.from) {
            observed.extend(seen.atoms.iter().map(|&atom| atom as usize));
            suspects.retain(|&action| seen.has(action) || !seen.has(goes_on));
        }
        running.extend(seen.has(is_running).then_some(seen.transition.next));
        !suspects.is_empty()
    });
    let is_seen =
        |&action: &usize| [action, takes_time + action].iter().all(|it| observed.contains(it));
    suspects.into_iter().find(|action| is_proved && is_seen(action)).map(|it| actions[it])
}

pub(super) fn stale_guard(
    search: &mut Search<'_>,
    parent: Instance<'_>,
    is_dead: &[bool],
) -> Option<Fault> {
    let machine = search.machine;
    is_chain(machine, parent, Memory::RunningChild).then_some(())?;
    let children = &machine.node(parent.id()).children;
    let is_guard = |&child: &InstanceId| {
        let below = machine.instance_tree().get(child).extent().map(InstanceId::new);
        let mut leaves = below.filter(|&node| machine.node(node).children.is_empty());
        !is_dead[child.index()]
            && !can_run(machine, child, is_dead)
            && leaves.all(|leaf| condition(machine, leaf).is_some())
    };
    let can_go_stale = |&child: &InstanceId| {
        let below = machine.instance_tree().get(child).extent().map(InstanceId::new);
        let mut leaves = below.filter(|&node| machine.node(node).children.is_empty());
        !leaves.all(|leaf| tests_only_variables(machine, leaf))
    };
    let position = children.iter().position(|child| is_guard(child) && can_go_stale(child))?;
    if is_tested_above(machine, machine.instance_tree().get(children[position])) {
        return None;
    }
    let later = first_that_runs(search, &children[position..], is_dead)?;
    let is_only_memory = children[..children.len() - 1].iter().all(is_guard);
    Some(Fault::StaleGuard { guard: children[position], later, is_only_memory })
}

/// Whether it is a formula that the world cannot change.
fn tests_only_variables(machine: &Machine, leaf: InstanceId) -> bool {
    let uses = machine.key_uses().at(leaf);
    let is_own = |it: &KeyUse| {
        let ty = &machine.key(it.key).ty;
        it.port == Clause::Test.port() && ty.is_always_set() && !ty.is_hosts
    };
    !uses.is_empty() && uses.iter().all(is_own) && machine.atoms([leaf]).is_empty()
}

/// Whether it starts at its first child on every tick. That includes a chain of any label.
fn is_reactive(machine: &Machine, node: Instance<'_>) -> bool {
    matches!(node.expr(), Expr::Chain(_)) || is_chain(machine, node, Memory::None)
}

/// Whether it is a sequence or a fallback with this memory.
fn is_chain(machine: &Machine, node: Instance<'_>, memory: Memory) -> bool {
    let traits = machine.node(node.id()).traits;
    matches!(traits.flow, Flow::Sequence | Flow::Fallback) && traits.memory == memory
}

/// Whether a reactive node has each of the guard's conditions before the child that holds it.
fn is_tested_above(machine: &Machine, guard: Instance<'_>) -> bool {
    let conditions = |node: Instance<'_>| {
        node.extent().filter_map(|index| condition(machine, InstanceId::new(index)))
    };
    let reactive = guard.ancestors().filter(|&above| is_reactive(machine, above));
    let siblings = reactive.flat_map(Instance::children);
    let earlier = siblings.filter(|sibling| sibling.extent().end <= guard.id().index());
    let tested: Vec<&Name> = earlier.flat_map(conditions).collect();
    conditions(guard).all(|condition| tested.contains(&condition))
}

/// The first of `nodes` that returns running in some run. [`can_run`] is exact only for a leaf, so
/// any other node is searched.
fn first_that_runs(
    search: &mut Search<'_>,
    nodes: &[InstanceId],
    is_dead: &[bool],
) -> Option<InstanceId> {
    let machine = search.machine;
    nodes.iter().copied().filter(|&node| can_run(machine, node, is_dead)).find(|&node| {
        let mut runs = machine.node(node).children.is_empty();
        if !runs {
            search.always(node, Vec::new(), |seen| {
                runs = seen.transition.end == End::Returned(Status::RUNNING);
                !runs
            });
        }
        runs
    })
}

fn can_run(machine: &Machine, node: InstanceId, is_dead: &[bool]) -> bool {
    !is_dead[node.index()] && machine.node(node).results.may_be(Status::RUNNING)
}

/// If the node is a condition, a text that is the same for all equal calls of it.
fn condition(machine: &Machine, node: InstanceId) -> Option<&Name> {
    machine.interface(node).filter(|it| it.kind == NodeKind::Condition).map(|it| &it.spelling)
}
