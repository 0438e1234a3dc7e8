//! Visits the pairs of states that two trees reach on the same answers, nearest first.
//!
//! A condition keeps its value for a while, but pairs that remember such values cannot merge. So
//! the search starts by letting every check answer anew. If the way to a finding contradicts itself
//! about a condition, the search starts again, and this time remembers that one. Likewise it
//! remembers which timers are older only once a difference depends on a timer.

mod commands;
mod moves;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dstruct_tree::InstanceId;
use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use self::commands::{Command, Scope};
use crate::Doubt;
use crate::code::{Program, Programs};
use crate::contact::{Contact, Id, Vocabulary};
use crate::outside::Outside;
use crate::steady::{Given, SteadyAnswers};
use crate::thread::Thread;
use dstruct_model::{Budget, Spent};

/// What storing a pair costs, in operations of a thread.
const STEPS_FOR_A_PAIR: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Pair {
    threads: [Thread; 2],
    outside: Outside,
    steady: SteadyAnswers,
    /// Whether just one tree has written a key, so that the same test may have two answers.
    have_own_keys: bool,
}

/// The number of steps, and then how much there is to read.
type Cost = (u32, u32);

/// The index of the pair before, and how that was left.
type Arrival = (usize, Move);

/// How a pair was left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    Begin(Command),
    /// Both got this answer. A call's is a [shared](Vocabulary::shared) status.
    Both(u32),
    One(usize, u32),
}

impl Move {
    fn of(sides: &[usize], answer: u32) -> Move {
        if let [side] = *sides { Move::One(side, answer) } else { Move::Both(answer) }
    }
}

pub(crate) enum Finding {
    /// The trees do different things at this pair.
    Difference(usize),
    Doubt(Doubt),
}

/// A pair on the way to a difference.
pub(crate) struct Waypoint<'s, 'a> {
    pub contacts: [&'s Contact<'a>; 2],
    pub threads: &'s [Thread; 2],
    /// `None` for the last.
    pub next: Option<Move>,
}

pub(crate) struct Search<'p, 'a> {
    vocabulary: &'p Vocabulary,
    scope: Scope,
    sides: [&'p Program<'a>; 2],
    pairs: IndexMap<Pair, (Cost, Option<Arrival>), FxBuildHasher>,
    queue: BinaryHeap<Reverse<(Cost, usize)>>,
    bytes: usize,
    /// The questions whose answers the pairs remember.
    remembered: FxHashSet<Id>,
    /// Whether they remember the order in which timers started.
    knows_ages: bool,
    /// One doubt about timers and one other are enough.
    has_doubted: [bool; 2],
}

impl<'p, 'a> Search<'p, 'a> {
    pub(crate) fn new(programs: &'p Programs<'a>, scope: Scope) -> Search<'p, 'a> {
        let mut search = Search {
            vocabulary: &programs.vocabulary,
            scope,
            sides: programs.sides.each_ref(),
            pairs: IndexMap::default(),
            queue: BinaryHeap::new(),
            bytes: 0,
            remembered: FxHashSet::default(),
            knows_ages: false,
            has_doubted: [false; 2],
        };
        search.start();
        search
    }

    fn start(&mut self) {
        let (mut start, roots) = (Pair::default(), self.scope.roots());
        start.outside.knows_ages = self.knows_ages;
        start.threads.iter_mut().zip(roots).for_each(|(thread, root)| thread.begin(root));
        self.pairs = IndexMap::from_iter([(start, ((0, 0), None))]);
        (self.queue, self.bytes) = (BinaryHeap::from([Reverse(((0, 0), 0))]), 0);
    }

    /// With the number of steps that lead to it. `None` once every pair has been visited.
    pub(crate) fn next(&mut self, budget: &Budget<'_>) -> Result<Option<(Finding, u32)>, Spent> {
        while let Some(Reverse((cost, index))) = self.queue.pop() {
            let Some(finding) = self.visit(index, cost, budget)? else { continue };
            let kind = match finding {
                Finding::Doubt(doubt) => Some(usize::from(doubt == Doubt::Timers)),
                Finding::Difference(_) => None,
            };
            if kind.is_some_and(|kind| self.has_doubted[kind]) {
                continue;
            }
            if let Some(question) = self.contradiction(index) {
                self.remembered.insert(question);
                self.start();
                continue;
            }
            if kind.is_none() && !self.knows_ages && self.needs_a_timer(index) {
                self.knows_ages = true;
                self.start();
                continue;
            }
            kind.into_iter().for_each(|kind| self.has_doubted[kind] = true);
            return Ok(Some((finding, cost.0)));
        }
        Ok(None)
    }

    /// Queues all that can follow a pair.
    fn visit(
        &mut self,
        index: usize,
        cost: Cost,
        budget: &Budget<'_>,
    ) -> Result<Option<Finding>, Spent> {
        let (pair, &(best, _)) = self.pairs.get_index(index).expect("it was stored");
        if best < cost {
            return Ok(None);
        }
        let is_unreal = pair.outside.is_unreal;
        let mut expansion = self.expand(pair, budget)?;
        if !self.remembered.is_empty() {
            let contacts = self.contacts(pair);
            expansion.moves.retain_mut(|(next, step, _)| {
                let is_remembered = |question| self.remembered.contains(&question);
                next.steady.take(self.vocabulary, given(contacts, *step), is_remembered).is_ok()
            });
        }
        for (next, step, effort) in expansion.moves {
            let is_step = matches!(step, Move::Begin(_));
            let cost = (cost.0 + u32::from(is_step), cost.1.saturating_add(effort));
            self.reach(next, cost, (index, step), budget)?;
        }
        Ok(match expansion.differs {
            true if is_unreal => Some(Finding::Doubt(Doubt::Timers)),
            true => Some(Finding::Difference(index)),
            false => expansion.doubt.map(Finding::Doubt),
        })
    }

    /// A question that gets two answers on the way to the pair `last`, where it can have only one.
    fn contradiction(&self, last: usize) -> Option<Id> {
        let mut steady = SteadyAnswers::default();
        self.trail(last).into_iter().find_map(|point| {
            steady.take(self.vocabulary, given(point.contacts, point.next?), |_| true).err()
        })
    }

    /// Whether a timer elapses on the way to the pair `last`.
    fn needs_a_timer(&self, last: usize) -> bool {
        self.trail(last).iter().any(|point| match point.next {
            Some(Move::One(side, 1)) => matches!(point.contacts[side], Contact::Timer(_)),
            _ => false,
        })
    }

    /// From the start to the pair `last`.
    pub(crate) fn trail(&self, last: usize) -> Vec<Waypoint<'_, 'a>> {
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
        [0, 1].map(|side| pair.threads[side].contact(self.sides[side]))
    }

    fn is_running(&self, pair: &Pair, side: usize, node: InstanceId) -> bool {
        pair.threads[side].is_running(self.sides[side], node)
    }

    fn reach(
        &mut self,
        pair: Pair,
        cost: Cost,
        from: (usize, Move),
        budget: &Budget<'_>,
    ) -> Result<(), Spent> {
        let of_threads: usize = pair.threads.iter().map(Thread::bytes).sum();
        let bytes = of_threads + pair.outside.bytes() + pair.steady.bytes();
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
        budget.spend_holding(STEPS_FOR_A_PAIR + bytes / 32, || self.bytes)
    }
}

fn given<'c, 'a>(contacts: [&'c Contact<'a>; 2], step: Move) -> Given<'c, 'a> {
    match step {
        Move::Begin(_) => Given::NewCommand,
        Move::Both(answer) => Given::Answer(contacts, answer),
        Move::One(side, answer) => Given::Answer([contacts[side]; 2], answer),
    }
}
