//! Searches until there is a verdict, and each time follows the keys more closely.
//!
//! Following a key multiplies the pairs by its values. So the first search follows none, and each
//! later one adds those that were used on the way to what the one before could not settle.

use std::collections::BTreeSet;

use dstruct_explore::Precision;
use dstruct_machine::{Interface, KeyId};
use dstruct_model::{Budget, Spent};
use dstruct_tree::InstanceId;

use crate::code::{Program, Programs};
use crate::interaction::Interaction;
use crate::search::{Divergence, Scope, Search, Waypoint};
use crate::shared_keys::SharedId;
use crate::witness::{self, Sought, Witness};
use crate::{Doubt, Verdict, steps};

/// How many runs that seem to differ are tried in the simulator. A search that follows no values
/// invents many runs, so at first it tries few, and leaves the rest to those that do.
const MANY_CANDIDATES: usize = 64;
const FEW_CANDIDATES: usize = 4;
const CANDIDATES_WITH_VALUES: usize = 16;

/// The steps that the searches with values may take between them, beyond as many as were spent
/// before. Most are kept for searches that can still end in "alike".
const PROOF_STEPS: u64 = 200_000_000;
const STEPS_AFTER_A_DOUBT: u64 = 10_000_000;

/// What came of one search.
struct Attempt {
    verdict: Verdict,
    /// The keys that were used on the way to its doubts.
    blamed: BTreeSet<SharedId>,
    has_widened: bool,
    /// Whether it has tried all the runs that it was allowed to, so that there may be more.
    was_cut_short: bool,
}

pub(crate) fn decide(programs: &Programs<'_>, budget: &Budget<'_>) -> Result<Verdict, Spent> {
    let without_values = |candidates| attempt(programs, None, candidates, [budget; 2]);
    // A script that comes from a key may write anything, so then no values can be followed.
    let has_variables = |side: &Program<'_>| side.machine.keys().iter().any(|it| it.ty.is_variable);
    if programs.sides.iter().all(|side| side.expressions.is_empty() && !has_variables(side))
        || programs.sides.iter().any(|side| !side.machine.key_uses().open_nodes().is_empty())
    {
        return Ok(without_values(MANY_CANDIDATES)?.verdict);
    }
    let first = without_values(FEW_CANDIDATES)?;
    let was_cut_short = first.was_cut_short;
    let verdict = with_values(programs, first, budget);
    if matches!(verdict, Verdict::Unknown(_))
        && was_cut_short
        && let Ok(Attempt { verdict: differs @ Verdict::Differs(_), .. }) =
            without_values(MANY_CANDIDATES)
    {
        return Ok(differs);
    }
    Ok(verdict)
}

/// Tries to settle what the `last` search has left open.
fn with_values(programs: &Programs<'_>, mut last: Attempt, budget: &Budget<'_>) -> Verdict {
    let Verdict::Unknown(mut doubt) = last.verdict.clone() else { return last.verdict };
    let mut precisions = [0, 1].map(|side| {
        let machine = programs.sides[side].machine;
        let host_keys = programs.keys.of_side(side).filter(|&(slot, key)| {
            programs.keys[key].is_hosts && !machine.key(slot).ty.is_variable
        });
        Precision::for_comparison(host_keys.map(|(slot, _)| slot).collect())
    });
    let for_proof = budget.share(PROOF_STEPS + budget.used());
    let after_a_doubt = for_proof.share(STEPS_AFTER_A_DOUBT + budget.used());
    while !last.blamed.is_empty() && refine(programs, &mut precisions, &last) {
        let budgets = [&for_proof, &after_a_doubt];
        let Ok(next) = attempt(programs, Some(&precisions), CANDIDATES_WITH_VALUES, budgets) else {
            break;
        };
        match &next.verdict {
            // The earlier doubt names a node, and so says more.
            Verdict::Unknown(Doubt::Unconfirmed) => {}
            Verdict::Unknown(closer) => doubt = closer.clone(),
            Verdict::Alike | Verdict::Differs(_) => return next.verdict,
        }
        last = next;
    }
    Verdict::Unknown(doubt)
}

/// Makes the precisions closer, and says whether that was possible.
fn refine(programs: &Programs<'_>, precisions: &mut [Precision; 2], last: &Attempt) -> bool {
    let mut has_changed = false;
    for (side, precision) in precisions.iter_mut().enumerate() {
        let slots = last.blamed.iter().filter_map(|&key| programs.keys[key].slots[side]);
        if let Some(closer) = precision.closer(&slots.collect::<Vec<KeyId>>(), last.has_widened) {
            (*precision, has_changed) = (closer, true);
        }
    }
    has_changed
}

/// It spends from the first budget until it has found something, and then from the second.
fn attempt(
    programs: &Programs<'_>,
    precisions: Option<&[Precision; 2]>,
    max_candidates: usize,
    budgets: [&Budget<'_>; 2],
) -> Result<Attempt, Spent> {
    let mut search = Search::new(programs, Scope::Tree, precisions);
    let (mut doubt, mut blamed) = (None, BTreeSet::new());
    let (mut candidates, mut fewest_steps, mut has_unreal_run) = (0, None, false);
    while candidates < max_candidates {
        let budget = budgets[usize::from(fewest_steps.is_some())];
        let Divergence { pair, steps, doubt: found } = match search.next(budget) {
            Ok(Some(finding)) => finding,
            Err(spent) if doubt.is_none() && (precisions.is_none() || candidates == 0) => {
                return Err(spent);
            }
            Ok(None) | Err(_) => break,
        };
        let trail = search.trail(pair);
        if found.as_ref().is_none_or(is_about_keys) {
            // What both trees compute in step is seldom to blame, so at first it is left out.
            let apart = trail.iter().filter(|it| it.interactions[0] != it.interactions[1]);
            let keys =
                Some(keys_on(programs, apart)).filter(|it| precisions.is_none() && !it.is_empty());
            blamed.extend(keys.unwrap_or_else(|| keys_on(programs, trail.iter())));
        }
        // A leaf may read a variable that no expression has used.
        if let Some(last) = trail.last().filter(|_| found.as_ref().is_none_or(is_about_keys)) {
            blamed.extend(
                (0..2).flat_map(|side| variables_at(programs, side, last.threads[side].node())),
            );
        }
        // A run in which timers end out of order is no run.
        if found == Some(Doubt::Timers) {
            has_unreal_run = true;
            continue;
        }
        let is_shortest = *fewest_steps.get_or_insert(steps) == steps;
        let are_leaves = trail.last().is_some_and(|last| {
            matches!(
                last.interactions,
                [Interaction::Call { .. }, Interaction::Call { .. }]
                    | [Interaction::Halt(_), Interaction::Halt(_)]
            )
        });
        let is_about_values = matches!(found, Some(Doubt::Input(..))) && are_leaves;
        if found.is_some() && !is_about_values {
            doubt = doubt.or(found);
            continue;
        }
        let forecasts = steps::forecast(programs, search.blackboards(), &trail);
        let found = found
            .or_else(|| Some(Doubt::Keys(1, witness::differs_only_in_keys(programs, &forecasts)?)));
        let sought = if found.is_some() { Sought::Values } else { Sought::Events };
        if let Some(witness) = witness::confirm(programs, &forecasts, sought, budget)? {
            let verdict = Verdict::Differs(Witness { is_shortest, ..witness });
            return Ok(Attempt { verdict, blamed, has_widened: false, was_cut_short: false });
        }
        doubt = doubt.or(found);
        candidates += 1;
    }
    let doubt = doubt.or((candidates > 0).then_some(Doubt::Unconfirmed));
    let doubt = doubt.or(has_unreal_run.then_some(Doubt::Timers));
    let verdict = doubt.map_or(Verdict::Alike, Verdict::Unknown);
    Ok(Attempt {
        verdict,
        blamed,
        has_widened: search.blackboards().has_widened(),
        was_cut_short: candidates == max_candidates,
    })
}

/// Whether knowing more values is likely to remove it.
fn is_about_keys(doubt: &Doubt) -> bool {
    matches!(
        doubt,
        Doubt::Blackboard(..) | Doubt::Input(..) | Doubt::Output(_) | Doubt::Unconfirmed
    )
}

fn variables_at(programs: &Programs<'_>, side: usize, node: InstanceId) -> Vec<SharedId> {
    let machine = programs.sides[side].machine;
    let slots = machine.interface(node).into_iter().flat_map(Interface::keys).map(|(_, slot)| slot);
    let variables = slots.filter(|&slot| machine.key(slot).ty.is_variable);
    variables.map(|slot| programs.keys.id(side, slot)).collect()
}

/// The keys of the expressions on a trail, and those from which they are computed.
fn keys_on<'w>(
    programs: &Programs<'_>,
    trail: impl Iterator<Item = &'w Waypoint<'w, 'w>> + Clone,
) -> Vec<SharedId> {
    let of_side = |side: usize| {
        let computing =
            trail.clone().filter(|it| matches!(it.interactions[side], Interaction::Compute { .. }));
        let nodes: BTreeSet<_> = computing.map(|point| point.threads[side].node()).collect();
        let slots = programs.sides[side].machine.key_uses().behind_nodes(&Vec::from_iter(nodes));
        slots.into_iter().map(move |slot| programs.keys.id(side, slot))
    };
    (0..2).flat_map(of_side).collect()
}
