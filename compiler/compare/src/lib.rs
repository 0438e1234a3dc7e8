//! Decides whether two trees behave alike: the same events and status on every sequence of steps.
//!
//! Both are deterministic once the outside has answered, so they run side by side, from one contact
//! with the outside to the next, and get the same answers. A pair of states is visited once, also
//! in the middle of a tick, so the many ways through one tick are never listed.
//!
//! The blackboard and nodes of unknown behaviour are not modelled. If both trees do the same to
//! them in the same order, they get the same answers. If not, only a run that the simulator
//! confirms can settle the matter.
//!
//! So there are three verdicts. *Alike* means that the search, which allows more than can really
//! happen, found nothing. *Differs* comes with a run. Whatever lies between is a [`Doubt`].

mod blackboards;
mod code;
mod contact;
mod declarations;
mod identity;
mod key_uses;
mod memory;
mod outside;
mod search;
mod steady;
mod steps;
mod thread;
mod witness;

use dstruct_tree::InstanceId;

use self::code::Programs;
use self::declarations::Common;
pub use self::declarations::is_undeclared;
pub use self::memory::{NeedlessMemory, needless_memory};
use self::search::{Finding, Scope, Search};
pub use self::witness::Witness;
use dstruct_machine::Machine;
use dstruct_model::{Budget, Spent};

/// How many runs that seem to differ are tried in the simulator.
const MAX_CANDIDATES: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Alike,
    Differs(Witness),
    Unknown(Doubt),
}

/// Why there is no verdict. A node comes with its side: 0 for the old tree, and 1 for the new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Spent(Spent),
    /// The node reads or writes the blackboard where the other tree does not do the same.
    Blackboard(usize, InstanceId),
    /// The node's behaviour is unknown, and the other tree does not treat such a node alike.
    UnknownNode(usize, InstanceId),
    /// The leaf has its counterpart's ports, but may see other entries of the blackboard.
    Scope(usize, InstanceId),
    /// The leaf's ports name other keys than its counterpart's, which may hold the same values.
    Keys(usize, InstanceId),
    /// The leaf has its counterpart's type and ports, but another leaf's name or another memory.
    OtherLeaf(usize, InstanceId),
    /// The trees are alike only if what one version declares of the node is true of both.
    Declaration(usize, InstanceId),
    /// The same, of an enum.
    Enum,
    /// The node asks for another tick at once, and no node of the other tree does.
    Yield(usize, InstanceId),
    /// They differ only if a timer or distance ends before one that is no longer and no younger.
    Timers,
    /// A run seems to differ, but no steps were found that bring it about.
    Unconfirmed,
}

/// Compares the old machine with the new. Leaves are matched by type and ports.
pub fn compare(machines: [&Machine; 2], budget: &Budget<'_>) -> Verdict {
    decide(machines, budget).unwrap_or_else(|spent| Verdict::Unknown(Doubt::Spent(spent)))
}

/// "Alike" may rest only on what both versions declare, and a run must keep to what either does.
fn decide(machines: [&Machine; 2], budget: &Budget<'_>) -> Result<Verdict, Spent> {
    let Some(common) = Common::new(machines) else { return search(machines, budget) };
    if !common.has_conflict && is_alike(common.machines.each_ref(), budget)? {
        return Ok(Verdict::Alike);
    }
    Ok(match search(machines, budget)? {
        Verdict::Alike => Verdict::Unknown(common.doubt),
        verdict => verdict,
    })
}

/// It stops at the first doubt, and looks for no run.
fn is_alike(machines: [&Machine; 2], budget: &Budget<'_>) -> Result<bool, Spent> {
    let programs = Programs::new(machines)?;
    Ok(modules_agree(&programs, budget)?
        || Search::new(&programs, Scope::Tree).next(budget)?.is_none())
}

fn search(machines: [&Machine; 2], budget: &Budget<'_>) -> Result<Verdict, Spent> {
    let programs = Programs::new(machines)?;
    if modules_agree(&programs, budget)? {
        return Ok(Verdict::Alike);
    }
    let (mut search, mut doubt) = (Search::new(&programs, Scope::Tree), None);
    let (mut candidates, mut fewest_steps, mut has_unreal_run) = (0, None, false);
    while candidates < MAX_CANDIDATES {
        let (finding, steps) = match search.next(budget) {
            Ok(Some(found)) => found,
            Ok(None) => break,
            Err(spent) => return doubt.map(Verdict::Unknown).ok_or(spent),
        };
        // A run in which timers end out of order is no run.
        if matches!(finding, Finding::Doubt(Doubt::Timers)) {
            has_unreal_run = true;
            continue;
        }
        let is_shortest = *fewest_steps.get_or_insert(steps) == steps;
        match finding {
            Finding::Doubt(found) => _ = doubt.get_or_insert(found),
            Finding::Difference(last) => {
                let forecasts = steps::forecast(&programs, &search.trail(last));
                if let Some(leaf) = witness::differs_only_in_keys(&programs, &forecasts) {
                    doubt.get_or_insert(Doubt::Keys(1, leaf));
                } else if let Some(witness) = witness::confirm(&programs, &forecasts, budget)? {
                    return Ok(Verdict::Differs(Witness { is_shortest, ..witness }));
                }
                candidates += 1;
            }
        }
    }
    let doubt = doubt.or((candidates > 0).then_some(Doubt::Unconfirmed));
    let doubt = doubt.or(has_unreal_run.then_some(Doubt::Timers));
    Ok(doubt.map_or(Verdict::Alike, Verdict::Unknown))
}

/// Whether the trees have the same code, but for subtrees that no parent could tell apart.
fn modules_agree(programs: &Programs<'_>, budget: &Budget<'_>) -> Result<bool, Spent> {
    let [old, new] = &programs.sides;
    if old.machine.labels() != new.machine.labels()
        || old.machine.halts_after_goal() != new.machine.halts_after_goal()
    {
        return Ok(false);
    }
    let mut pending = vec![[InstanceId::ROOT; 2]];
    while let Some(roots @ [left, right]) = pending.pop() {
        let [before, after] = [old.machine.node(left), new.machine.node(right)];
        let is_same = old.code(left) == new.code(right)
            && before.running == after.running
            && before.variables == after.variables
            && before.children.len() == after.children.len();
        if is_same {
            pending.extend(before.children.iter().zip(&after.children).map(|(&a, &b)| [a, b]));
        } else if left == InstanceId::ROOT
            || Search::new(programs, Scope::Module(roots)).next(budget)?.is_some()
        {
            return Ok(false);
        }
    }
    Ok(true)
}
