//! The order of a state's bits. Diagrams stay small when related variables are near each other.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::encode::Slot;
use crate::limits::{Bounded, MAX_BITS, Stop};
use crate::terms::{Gate, Term, Terms};
use crate::variables::{Variable, VariableId};

/// A subformula with more variables than this does not make them neighbours.
const MAX_GROUP: usize = 4;

/// A variable with more neighbours than this cannot be near them all, so its neighbours are not
/// moved next to it.
const MAX_NEIGHBOURS: usize = 10;

/// Countdowns with more bits than this are interleaved. Two of them often run in step, and the
/// diagram of that would otherwise have a node for each count.
const MAX_SHORT_BITS: u32 = 5;

/// Orders the variables and promises that `roots` depend on. Variables come in the order of first
/// use, each followed breadth first by its neighbours. Those of one of the `blocks` stay together,
/// in its order. A promise follows the last variable that it mentions.
pub(super) fn slots(
    terms: &Terms,
    variables: &[Variable<'_>],
    roots: &[Term],
    blocks: &[Vec<VariableId>],
) -> Bounded<Vec<Slot>> {
    let (cone, mut used) = (terms.cone(roots, |_| false), terms.variables(roots));
    used.extend(blocks.iter().flatten());
    if used.iter().map(|&id| variables[id].bits()).sum::<usize>() > MAX_BITS {
        return Err(Stop::Variables);
    }
    let ranks = ranks(&used, &neighbours(terms, variables.len(), &cone), blocks);

    let mut slots: Vec<_> = used.iter().map(|&id| (ranks[id], Slot::Variable(id))).collect();
    let (mut last_rank, mut long) = (vec![None; terms.len()], Vec::new());
    for &gate in &cone {
        last_rank[gate.index()] = match terms.gate(gate) {
            Gate::Is(variable, _) => ranks[*variable],
            other => other.operands().iter().filter_map(|term| last_rank[term.index()]).max(),
        };
        let rank = last_rank[gate.index()];
        match terms.gate(gate).countdown_bits() {
            0 => {
                slots.extend(terms.gate(gate).is_temporal().then_some((rank, Slot::Promise(gate))))
            }
            bits @ ..=MAX_SHORT_BITS => {
                slots.extend((0..bits).rev().map(|place| (rank, Slot::Countdown(gate, place))));
            }
            bits => long.extend((0..bits).map(|place| (Reverse(place), gate))),
        }
    }
    long.sort_unstable();
    let rank = long.iter().filter_map(|(_, gate)| last_rank[gate.index()]).max();
    slots.extend(long.into_iter().map(|(place, gate)| (rank, Slot::Countdown(gate, place.0))));
    slots.sort_by_key(|&(rank, _)| rank);
    Ok(slots.into_iter().map(|(_, slot)| slot).collect())
}

/// For each variable, those with which it shares a small subformula.
fn neighbours(terms: &Terms, count: usize, cone: &[Term]) -> Vec<BTreeSet<VariableId>> {
    let mut neighbours = vec![BTreeSet::new(); count];
    let mut groups: Vec<Option<Vec<VariableId>>> = vec![None; terms.len()];
    for &gate in cone {
        let group = match terms.gate(gate) {
            Gate::Is(variable, _) => Some(vec![*variable]),
            other => other.operands().iter().try_fold(Vec::new(), |mut group, operand| {
                group.extend(groups[operand.index()].as_ref()?);
                group.sort_unstable();
                group.dedup();
                (group.len() <= MAX_GROUP).then_some(group)
            }),
        };
        for &variable in group.iter().flatten() {
            neighbours[variable].extend(group.iter().flatten());
        }
        groups[gate.index()] = group;
    }
    neighbours
}

fn ranks(
    used: &BTreeSet<VariableId>,
    neighbours: &[BTreeSet<VariableId>],
    blocks: &[Vec<VariableId>],
) -> Vec<Option<usize>> {
    let (mut ranks, mut count) = (vec![None; neighbours.len()], 0);
    let members = blocks.iter().flat_map(|block| block.iter().map(move |&id| (id, &block[..])));
    let blocks: FxHashMap<VariableId, &[VariableId]> = members.collect();
    for &first in used {
        let mut pending = VecDeque::from([first]);
        while let Some(next) = pending.pop_front() {
            if ranks[next].is_some() {
                continue;
            }
            for &variable in blocks.get(&next).copied().unwrap_or(&[next]) {
                ranks[variable] = Some(count);
                count += 1;
                if neighbours[variable].len() <= MAX_NEIGHBOURS {
                    pending.extend(&neighbours[variable]);
                }
            }
        }
    }
    ranks
}
