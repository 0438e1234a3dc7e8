//! Visits the pairs of states that two trees reach on the same answers, nearest first.

mod commands;
mod moves;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dstruct_tree::InstanceId;
use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;

pub(super) use self::commands::{Command, Scope};
use super::Doubt;
use super::code::Programs;
use super::contact::{Contact, Vocabulary};
use super::outside::Outside;
use super::thread::{Driven, Thread};
use crate::explore::{Budget, Spent};

/// What storing a pair costs, in operations of a thread.
const STEPS_FOR_A_PAIR: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Pair {
    threads: [Thread; 2],
    outside: Outside,
    /// Whether just one tree has written a key, so that the same test may have two answers.
    have_own_keys: bool,
}

/// The number of steps, and then how much there is to read.
type Cost = (u32, u32);

/// The index of the pair before, and how that was left.
type Arrival = (usize, Move);

/// How a pair was left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Move {
    Begin(Command),
    /// Both got this answer. A call's is a [shared](Vocabulary::shared) status.
    Both(u32),
    One(usize, u32),
}

pub(super) enum Finding {
    /// The trees do different things at this pair.
    Difference(usize),
    Doubt(Doubt),
}

/// A pair on the way to a difference.
pub(super) struct Waypoint<'s, 'a> {
    pub contacts: [&'s Contact<'a>; 2],
    pub threads: &'s [Thread; 2],
    /// `None` for the last.
    pub next: Option<Move>,
}

pub(super) struct Search<'p, 'a> {
    vocabulary: &'p Vocabulary,
    scope: Scope,
    sides: [Driven<'p, 'a>; 2],
    /// Where each command starts, on each side.
    commands: Vec<(Command, [usize; 2])>,
    pairs: IndexMap<Pair, (Cost, Option<Arrival>), FxBuildHasher>,
    queue: BinaryHeap<Reverse<(Cost, usize)>>,
    bytes: usize,
}

impl<'p, 'a> Search<'p, 'a> {
    pub(super) fn new(programs: &'p Programs<'a>, scope: Scope) -> Search<'p, 'a> {
        let mut sides = programs.sides.each_ref().map(Driven::new);
        let (roots, mut start) = (scope.roots(), Pair::default());
        let write = |&command| (command, [0, 1].map(|at| sides[at].add(command, roots[at])));
        let commands = scope.commands().iter().map(write).collect();
        start.threads.iter_mut().zip(roots).for_each(|(thread, root)| thread.begin(root, 0));
        Search {
            vocabulary: &programs.vocabulary,
            scope,
            sides,
            commands,
            pairs: IndexMap::from_iter([(start, ((0, 0), None))]),
            queue: BinaryHeap::from([Reverse(((0, 0), 0))]),
            bytes: 0,
        }
    }

    /// With the number of steps that lead to it. `None` once every pair has been visited.
    pub(super) fn next(
        &mut self,
        budget: &mut Budget<'_>,
    ) -> Result<Option<(Finding, u32)>, Spent> {
        while let Some(Reverse((cost, index))) = self.queue.pop() {
            let (pair, &(best, _)) = self.pairs.get_index(index).expect("it was stored");
            if best < cost {
                continue;
            }
            let is_unreal = pair.outside.is_unreal;
            let expansion = self.expand(pair, budget)?;
            for (next, step, effort) in expansion.moves {
                let is_step = matches!(step, Move::Begin(_));
                let cost = (cost.0 + u32::from(is_step), cost.1.saturating_add(effort));
                self.reach(next, cost, (index, step), budget)?;
            }
            let finding = match (expansion.differs, expansion.doubt) {
                (true, _) if is_unreal => Finding::Doubt(Doubt::Timers),
                (true, _) => Finding::Difference(index),
                (false, Some(doubt)) => Finding::Doubt(doubt),
                (false, None) => continue,
            };
            return Ok(Some((finding, cost.0)));
        }
        Ok(None)
    }

    /// From the start to the pair `last`.
    pub(super) fn trail(&self, last: usize) -> Vec<Waypoint<'_, 'a>> {
        let (mut trail, mut at) = (Vec::new(), Some((last, None)));
        while let Some((index, next)) = at {
            let (pair, (_, from)) = self.pairs.get_index(index).expect("it was stored");
            trail.push(Waypoint { contacts: self.contacts(pair), threads: &pair.threads, next });
            at = from.map(|(index, step)| (index, Some(step)));
        }
        trail.reverse();
        trail
    }

    fn contacts(&self, pair: &Pair) -> [&Contact<'a>; 2] {
        [0, 1].map(|side| pair.threads[side].contact(&self.sides[side]))
    }

    fn is_running(&self, pair: &Pair, side: usize, node: InstanceId) -> bool {
        pair.threads[side].is_running(self.sides[side].program, node)
    }

    fn reach(
        &mut self,
        pair: Pair,
        cost: Cost,
        from: (usize, Move),
        budget: &mut Budget<'_>,
    ) -> Result<(), Spent> {
        let bytes = pair.threads.iter().map(Thread::bytes).sum::<usize>() + pair.outside.bytes();
        let entry = self.pairs.entry(pair);
        let index = entry.index();
        match entry {
            Entry::Occupied(known) if known.get().0 <= cost => {}
            entry => {
                entry.insert_entry((cost, Some(from)));
                self.queue.push(Reverse((cost, index)));
                // A table may be twice as large as it needs to be.
                self.bytes += 2 * (bytes + size_of::<Pair>());
            }
        }
        budget.spend(STEPS_FOR_A_PAIR + bytes / 32, self.bytes)
    }
}
