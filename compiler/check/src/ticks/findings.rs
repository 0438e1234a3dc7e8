//! The faults of one tree that may be reported: those that do not rest on a guessed release, nor
//! on a setting that is not known.

use dstruct_db::words::load_doubt_reason;
use dstruct_db::{Db, File, Reading, ValidDefinition};
use dstruct_engine::LazyMachine;
use dstruct_engine::load_doubt::LoadDoubt;
use dstruct_explore::lints::{Fault, Lints, lint};
use dstruct_machine::{Note, Stmt};
use dstruct_tree::{Expr, ExprId, InstanceId, InstanceTree};
use rustc_hash::FxHashSet;

use super::wording;
use crate::Code;
use crate::finding::Finding;

const STEPS_PER_NODE: u64 = 1_000;
const STEPS_PER_TREE: u64 = 100_000;

/// Also says whether every search came to its end. Where the release is a guess, the faults are
/// those of the guess, and one that another release lacks names the releases that have it.
#[salsa::tracked]
pub(super) fn search_runs<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    is_outermost: bool,
) -> (Vec<Finding>, bool) {
    let root = definition.member(db).root(db);
    let Some(machine) = definition.machine(db) else { return (Vec::new(), false) };
    let Lints { faults, is_complete } = search(db, root, machine, is_outermost);
    // Most trees have no fault, and then the other releases need no machines.
    let readings = if faults.is_empty() { &[] } else { definition.readings(db) };
    let [compiled, others @ ..] = readings else { return (Vec::new(), is_complete) };
    if let Some(doubt) = unknown_setting(compiled) {
        let message = format!("not all runs of `{}` were searched for faults", definition.name(db));
        let place = compiled.machine.instance_tree().get(doubt.instance);
        let withheld = Finding::new(Code::Unchecked, place, message).note(load_doubt_reason(doubt));
        return (vec![withheld], is_complete);
    }
    let others = others.iter().map(|it| (it, search(db, root, &it.machine, is_outermost).faults));
    let others = Vec::from_iter(others);
    let possible = root.possible_libraries(db);
    let findings = faults.iter().filter_map(|fault| {
        let finding = wording::finding(compiled.machine.force(), fault);
        let is_true_in = |library| {
            let other = others.iter().find(|(reading, _)| reading.libraries.contains(&library));
            other.is_none_or(|(it, faults)| faults.contains(fault) && unknown_setting(it).is_none())
        };
        finding.only_in(possible, is_true_in, claim(fault))
    });
    (findings.collect(), is_complete)
}

/// A tree that does not load has the faults that it shows all the same.
fn unknown_setting(reading: &Reading) -> Option<&LoadDoubt> {
    reading.load_doubt.as_ref().filter(|doubt| !doubt.is_refusal())
}

/// What all faults of its kind are, wherever they stand.
fn claim(fault: &Fault) -> &'static str {
    match fault {
        Fault::Unreachable(_) => "a node is never ticked",
        Fault::EndlessTick(_) | Fault::Trapped(_) => "a tick may never end",
        Fault::Restarted { .. } => "a running node is started again and again",
        Fault::OutOfRange(..) => "a write leaves its range",
        Fault::NeverRetries(_) => "a retry never tries again",
        Fault::NeverHoldsBack(_) => "a decorator never holds its child back",
        Fault::NeverSucceeds(_) => "a condition never succeeds",
        Fault::LastSuccessFails(_) => "`RoundRobin` fails when its last child succeeds",
        Fault::StaleGuard { .. } | Fault::StalePrecondition { .. } => "a test is not made again",
    }
}

fn search(db: &dyn Db, root: File, machine: &LazyMachine, is_outermost: bool) -> Lints {
    let (instance_tree, world) = (machine.instance_tree(), machine.world());
    // A node of which nothing is known may be one that writes to the blackboard by itself.
    let is_known = |expr: &Expr| !matches!(expr, Expr::Call(call) if call.ty.is_none() && !call.is_bracketed() && !world.defined.contains_key(&call.action));
    let cpp = root.registry(db);
    let tracks_keys = is_outermost
        && !cpp.is_some_and(|cpp| cpp.has_computed_keys)
        && instance_tree.instances().all(|node| is_known(node.expr()));
    let mut lints = lints_of(db, Runs::new(db, machine.clone(), tracks_keys)).clone();
    let dead = dead_everywhere(instance_tree, &lints.faults);
    lints.faults.retain(|fault| match fault {
        Fault::Unreachable(nodes) => dead(nodes[0]),
        &(Fault::EndlessTick(node) | Fault::Trapped(node))
            if cpp.is_some_and(|it| it.ticks_exactly_once) =>
        {
            !machine.force().node(node).any(|stmt| *stmt == Stmt::Note(Note::Yielded))
        }
        _ => true,
    });
    lints
}

/// What a search depends on. Many projects copy their subtrees into every file, and all the copies
/// are one value.
#[salsa::interned]
struct Runs<'db> {
    machine: LazyMachine,
    #[returns(copy)]
    tracks_keys: bool,
}

#[salsa::tracked]
fn lints_of<'db>(db: &'db dyn Db, runs: Runs<'db>) -> Lints {
    let machine = runs.machine(db).force();
    let steps = STEPS_PER_TREE + STEPS_PER_NODE * machine.nodes().len() as u64;
    lint(machine, runs.tracks_keys(db), steps, &|| db.unwind_if_revision_cancelled())
}

/// Tells whether a node is unreachable in each use of the definition that it is written in.
fn dead_everywhere<'a>(
    instance_tree: &'a InstanceTree,
    faults: &[Fault],
) -> impl Fn(InstanceId) -> bool + use<'a> {
    let mut is_live = vec![true; instance_tree.instances().len()];
    for fault in faults {
        let Fault::Unreachable(nodes) = fault else { continue };
        nodes.iter().for_each(|&node| is_live[instance_tree.get(node).extent()].fill(false));
    }
    let written = |node: InstanceId| -> (&'a str, ExprId) {
        (&instance_tree.get(node).tree().name, instance_tree.get(node).expr_id())
    };
    let live = (0..is_live.len()).filter(|&node| is_live[node]).map(InstanceId::new);
    let live: FxHashSet<_> = live.map(written).collect();
    move |node| !live.contains(&written(node))
}
