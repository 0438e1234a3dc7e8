//! Decides whether two trees behave alike: the same events and status on every sequence of steps.
//!
//! # The algorithm
//!
//! A tree is deterministic once its environment has answered. So the two trees run side by side and
//! get the same answers, as a *product*. Each runs until its next *interaction*, such as the call
//! of a leaf, and pauses there. The two paused runs are a *pair*. Take
//!
//! ```text
//! old: Sequence { Open, Enter }        new: ReactiveSequence { Open, Enter }
//!
//! pair  old waits for   new waits for   the environment answers     and that leads to
//!   1   a command       a command       tick                        2
//!   2   Open            Open            success; failure; running   3; 4; 5
//!   3   Enter           Enter           success; failure; running   6; 4; 7
//!   7   a command       a command       tick                        8
//!   8   Enter           Open
//! ```
//!
//! In pair 8 the trees call different leaves, so the way to it is a run that tells them apart. The
//! search takes the pairs with the fewest steps first, so that run is a shortest one. It visits each
//! pair once, also in the middle of a tick. So ten conditions in a row, each under a ForceSuccess,
//! make ten pairs and not 1,024 ways through the tick. If no pair shows a difference, the trees are
//! alike.
//!
//! # Keys
//!
//! Evaluating an expression is an interaction too, but it is no event, so one tree may do it alone.
//!
//! ```text
//! old: n := 0 … n += 1 … n < 100       new: left := 100 … left -= 1 … left > 0
//! ```
//!
//! The first search knows no values. It gives equal expressions equal answers, which is enough when
//! an edit leaves the scripts alone, and costs nothing however far they count. Here the expressions
//! differ, so it has a doubt. The next search follows the values of the keys on the way to that
//! doubt: `n` and `left` are 0 and 100, then 1 and 99, and the two tests always agree. See
//! `blackboards.rs` for what is known of the keys, and `refinement.rs` for the order of searches.
//!
//! # Verdicts
//!
//! A search allows more than can really happen, so the trees are *alike* if it finds nothing. For
//! the same reason a difference counts only once the simulator has replayed it, with real values
//! for the keys: then they *differ*. Whatever lies between is a [`Doubt`].

mod blackboards;
mod code;
mod declarations;
mod environment;
mod expression;
mod identity;
mod interaction;
mod key_names;
mod memory;
mod refinement;
mod search;
mod shared_keys;
mod steady;
mod steps;
mod thread;
mod witness;

use dstruct_machine::Machine;
use dstruct_model::{Budget, Name, Spent};
use dstruct_tree::InstanceId;

use self::code::Programs;
use self::declarations::Common;
pub use self::declarations::is_undeclared;
pub use self::memory::{NeedlessMemory, needless_memory};
use self::search::{Scope, Search};
pub use self::witness::Witness;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Alike,
    Differs(Witness),
    Unknown(Doubt),
}

/// Why there is no verdict. A node comes with its side: 0 for the old tree, and 1 for the new.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    Spent(Spent),
    /// The node reads or writes the blackboard where the other tree does not do the same.
    Blackboard(usize, InstanceId),
    /// The node may read this key, which may hold another value in the other tree.
    Input(usize, InstanceId, Name),
    /// The host may read this key, which a step may leave with another value in the other tree.
    Output(Name),
    /// The verdict depends on what the node reads from this key, which code that we cannot see may
    /// have written.
    Overwritten(usize, InstanceId, Name),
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
    /// They are alike on the values that both versions allow this key, but one allows others too,
    /// or has the key as a variable.
    Domain(Name),
    /// The node asks for another tick at once, and no node of the other tree does.
    Yield(usize, InstanceId),
    /// They differ only if a timer or distance ends before one that is no longer and no younger.
    Timers,
    /// A run seems to differ, but no steps were found that bring it about.
    Unconfirmed,
}

/// Compares the old machine with the new. Leaves are matched by type and ports.
pub fn compare(machines: [&Machine; 2], budget: &Budget<'_>) -> Verdict {
    let verdict = decide(machines, budget).and_then(|verdict| match verdict {
        Verdict::Alike => Ok(doubt_of_domains(machines)?.map_or(Verdict::Alike, Verdict::Unknown)),
        verdict => Ok(verdict),
    });
    verdict.unwrap_or_else(|spent| Verdict::Unknown(Doubt::Spent(spent)))
}

/// A search gives both trees the same values, so it does not show that only one takes some of them.
fn doubt_of_domains(machines: [&Machine; 2]) -> Result<Option<Doubt>, Spent> {
    if !machines.iter().flat_map(|machine| machine.keys()).any(|key| key.ty.is_checked) {
        return Ok(None);
    }
    let programs = Programs::new(machines)?;
    Ok(programs.keys.with_other_inputs(machines).map(|key| Doubt::Domain(key.name.clone())))
}

/// "Alike" may rest only on what both versions declare, and a run must keep to what either does.
fn decide(machines: [&Machine; 2], budget: &Budget<'_>) -> Result<Verdict, Spent> {
    let Some(common) = Common::new(machines) else { return search(machines, budget) };
    let shared = common.machines.each_ref();
    if !common.has_conflict && is_alike(shared, budget)? {
        return Ok(Verdict::Alike);
    }
    Ok(match search(machines, budget)? {
        Verdict::Alike if common.has_conflict || search(shared, budget)? != Verdict::Alike => {
            Verdict::Unknown(common.doubt)
        }
        verdict => verdict,
    })
}

/// A quick test. It stops at the first doubt, follows no values, and looks for no run.
fn is_alike(machines: [&Machine; 2], budget: &Budget<'_>) -> Result<bool, Spent> {
    let programs = Programs::new(machines)?;
    Ok(modules_agree(&programs, budget)?
        || Search::new(&programs, Scope::Tree, None).next(budget)?.is_none())
}

fn search(machines: [&Machine; 2], budget: &Budget<'_>) -> Result<Verdict, Spent> {
    let programs = Programs::new(machines)?;
    if modules_agree(&programs, budget)? {
        return Ok(Verdict::Alike);
    }
    refinement::decide(&programs, budget)
}

/// Whether the trees have the same code, but for subtrees that no parent could tell apart.
fn modules_agree(programs: &Programs<'_>, budget: &Budget<'_>) -> Result<bool, Spent> {
    let [old, new] = &programs.sides;
    if old.machine.labels() != new.machine.labels()
        || old.machine.halts_after_goal() != new.machine.halts_after_goal()
        || !programs.unequal_at_start.is_empty()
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
            || Search::new(programs, Scope::Module(roots), None).next(budget)?.is_some()
        {
            return Ok(false);
        }
    }
    Ok(true)
}
