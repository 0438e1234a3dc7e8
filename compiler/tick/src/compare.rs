//! Decides whether two trees behave alike: the same events and status on every sequence of steps.
//!
//! Both are deterministic once the outside has answered, so they run side by side, from one contact
//! with the outside to the next, and get the same answers. A pair of states is visited once, also
//! in the middle of a tick, so the many ways through one tick are never listed.
//!
//! The blackboard and nodes of unknown behaviour are not modelled. If both trees do the same to
//! them in the same order, they get the same answers. If not, only a run that the simulator
//! confirms can settle the matter.

mod code;
mod contact;
mod identity;
mod memory;
mod outside;
mod search;
mod steps;
mod thread;
mod witness;

use dstruct_tree::InstanceId;

use self::code::Programs;
pub use self::memory::{NeedlessMemory, needless_memory};
use self::search::{Finding, Scope, Search};
pub use self::witness::Witness;
use crate::Machine;
use crate::explore::{Budget, Spent};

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
    /// The leaf's keys have the names of its counterpart's, but may be on another blackboard.
    Scope(usize, InstanceId),
    /// They differ only if a longer timer or distance ends before a shorter one.
    Timers,
    /// A run seems to differ, but no steps were found that bring it about.
    Unconfirmed,
}

/// Compares the old machine with the new. Leaves are matched by type and ports.
pub fn compare(machines: [&Machine; 2], mut budget: Budget<'_>) -> Verdict {
    decide(machines, &mut budget).unwrap_or_else(|spent| Verdict::Unknown(Doubt::Spent(spent)))
}

fn decide(machines: [&Machine; 2], budget: &mut Budget<'_>) -> Result<Verdict, Spent> {
    let programs = Programs::new(machines)?;
    if modules_agree(&programs, budget)? {
        return Ok(Verdict::Alike);
    }
    let (mut search, mut doubt) = (Search::new(&programs, Scope::Whole), None);
    let (mut candidates, mut fewest_steps) = (0, None);
    while candidates < MAX_CANDIDATES {
        let (finding, steps) = match search.next(budget) {
            Ok(Some(found)) => found,
            Ok(None) => break,
            Err(spent) => return doubt.map(Verdict::Unknown).ok_or(spent),
        };
        // A run in which timers end out of order is no run.
        let is_shortest = !matches!(finding, Finding::Doubt(Doubt::Timers))
            && *fewest_steps.get_or_insert(steps) == steps;
        match finding {
            Finding::Doubt(found) => _ = doubt.get_or_insert(found),
            Finding::Difference(last) => {
                let forecasts = steps::forecast(&programs, &search.trail(last));
                if let Some(witness) = witness::confirm(&programs, &forecasts, budget)? {
                    return Ok(Verdict::Differs(Witness { is_shortest, ..witness }));
                }
                candidates += 1;
            }
        }
    }
    let doubt = doubt.or((candidates > 0).then_some(Doubt::Unconfirmed));
    Ok(doubt.map_or(Verdict::Alike, Verdict::Unknown))
}

/// Whether the trees have the same code, but for subtrees that no parent could tell apart.
fn modules_agree(programs: &Programs<'_>, budget: &mut Budget<'_>) -> Result<bool, Spent> {
    let [old, new] = &programs.sides;
    if old.machine.labels() != new.machine.labels() {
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
