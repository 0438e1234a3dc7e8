//! Visits the pairs of states that two trees reach on the same answers, nearest first.
//!
//! A condition keeps its value for a while, but pairs that remember such values cannot merge. So
//! the search starts by letting every check answer anew. If the way to a finding contradicts itself
//! about a condition, the search starts again, and this time remembers that one. Likewise it
//! remembers which timers are older only once a difference depends on a timer.

mod commands;
mod moves;
mod pair;
mod stalls;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dstruct_explore::Precision;
use dstruct_model::{Budget, Spent};
use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use self::commands::{Command, Scope};
use self::moves::Product;
pub(crate) use self::pair::Move;
use self::pair::Pair;
use self::stalls::LoneMoves;
use crate::Doubt;
use crate::blackboards::{Blackboards, StateId};
use crate::code::Programs;
use crate::interaction::{Id, Interaction};
use crate::steady::{Given, SteadyAnswers};
use crate::thread::Thread;

/// What storing a pair costs, in operations of a thread.
const STEPS_FOR_A_PAIR: usize = 16;

/// The number of steps, and then how much there is to read.
type Cost = (u32, u32);

/// The index of the pair before, and how that was left.
type Arrival = (usize, Move);

/// A pair at which the trees do different things, or else may.
pub(crate) struct Divergence {
    /// The index of the pair.
    pub pair: usize,
    /// The number of steps that lead to it.
    pub steps: u32,
    /// `None` for a difference.
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum DoubtKind {
    /// It is no reason to doubt that a later run is the shortest.
    Timers,
    /// The simulator may show that a leaf does get other values.
    Input,
    Other,
}

/// A pair on the way to a difference.
pub(crate) struct Waypoint<'s, 'a> {
    pub interactions: [&'s Interaction<'a>; 2],
    pub threads: &'s [Thread; 2],
    pub keys: StateId,
    /// `None` for the last.
    pub next: Option<Move>,
}

pub(crate) struct Search<'p, 'a> {
    product: Product<'p, 'a>,
    pairs: IndexMap<Pair, (Cost, Option<Arrival>), FxBuildHasher>,
    queue: BinaryHeap<Reverse<(Cost, usize)>>,
    lone_moves: LoneMoves,
    bytes: usize,
    /// The questions whose answers the pairs remember.
    remembered: FxHashSet<Id>,
    /// Whether they remember the order in which timers started.
    knows_ages: bool,
    /// The kinds of doubt that it has given. One of each is enough.
    given_doubts: FxHashSet<DoubtKind>,
}

impl<'p, 'a> Search<'p, 'a> {
    /// Without `precisions`, it follows no values of keys.
    pub(crate) fn new(
        programs: &'p Programs<'a>,
        scope: Scope,
        precisions: Option<&[Precision; 2]>,
    ) -> Search<'p, 'a> {
        let mut search = Search {
            product: Product {
                programs,
                scope,
                blackboards: Blackboards::new(programs, precisions),
            },
            lone_moves: LoneMoves::default(),
            pairs: IndexMap::default(),
            queue: BinaryHeap::new(),
            bytes: 0,
            remembered: FxHashSet::default(),
            knows_ages: false,
            given_doubts: FxHashSet::default(),
        };
        search.start();
        search
    }

    fn start(&mut self) {
        let (mut start, roots) = (Pair::default(), self.product.scope.roots());
        start.environment.knows_ages = self.knows_ages;
        start.threads.iter_mut().zip(roots).for_each(|(thread, root)| thread.begin(root));
        self.pairs = IndexMap::from_iter([(start, ((0, 0), None))]);
        self.lone_moves = LoneMoves::default();
        (self.queue, self.bytes) = (BinaryHeap::from([Reverse(((0, 0), 0))]), 0);
    }

    pub(crate) fn blackboards(&self) -> &Blackboards<'p, 'a> {
        &self.product.blackboards
    }

    /// `None` once every pair has been visited.
    pub(crate) fn next(&mut self, budget: &Budget<'_>) -> Result<Option<Divergence>, Spent> {
        while let Some(Reverse((cost, index))) = self.queue.pop() {
            let Some(finding) = self.visit(index, cost, budget)? else { continue };
            let kind = finding.doubt.as_ref().map(|doubt| self.kind(doubt));
            if kind.is_some_and(|kind| self.given_doubts.contains(&kind)) {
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
            self.given_doubts.extend(kind);
            return Ok(Some(finding));
        }
        let stalled = std::mem::take(&mut self.lone_moves).find_stall();
        let steps = |pair: usize| self.pairs[pair].0.0;
        Ok(stalled.map(|pair| Divergence {
            pair,
            steps: steps(pair),
            doubt: Some(Doubt::Unconfirmed),
        }))
    }

    fn kind(&self, doubt: &Doubt) -> DoubtKind {
        match doubt {
            Doubt::Timers => DoubtKind::Timers,
            Doubt::Input(..) if self.product.blackboards.follows_values() => DoubtKind::Input,
            _ => DoubtKind::Other,
        }
    }

    /// Queues all that can follow a pair.
    fn visit(
        &mut self,
        index: usize,
        cost: Cost,
        budget: &Budget<'_>,
    ) -> Result<Option<Divergence>, Spent> {
        let (pair, &(best, _)) = self.pairs.get_index(index).expect("it was stored");
        if best < cost {
            return Ok(None);
        }
        let is_unreal = pair.environment.is_unreal;
        let mut expansion = self.product.expand(pair, budget)?;
        if !self.remembered.is_empty() {
            let interactions = self.product.interactions(pair);
            expansion.moves.retain_mut(|(next, step, _)| {
                let is_remembered = |question| self.remembered.contains(&question);
                next.steady
                    .take(
                        &self.product.programs.vocabulary,
                        given(interactions, *step),
                        is_remembered,
                    )
                    .is_ok()
            });
        }
        for (next, step, effort) in expansion.moves {
            let is_step = matches!(step, Move::Begin(_));
            let cost = (cost.0 + u32::from(is_step), cost.1.saturating_add(effort));
            let next = self.reach(next, cost, (index, step), budget)?;
            if matches!(step, Move::One(..)) && self.product.blackboards.follows_values() {
                self.lone_moves.add(index, next);
            }
        }
        let doubt = match (expansion.differs, expansion.doubt) {
            (true, _) => is_unreal.then_some(Doubt::Timers),
            (false, None) => return Ok(None),
            (false, doubt) => doubt,
        };
        Ok(Some(Divergence { pair: index, steps: cost.0, doubt }))
    }

    /// A question that gets two answers on the way to the pair `last`, where it can have only one.
    fn contradiction(&self, last: usize) -> Option<Id> {
        let mut steady = SteadyAnswers::default();
        self.trail(last).into_iter().find_map(|point| {
            steady
                .take(
                    &self.product.programs.vocabulary,
                    given(point.interactions, point.next?),
                    |_| true,
                )
                .err()
        })
    }

    /// Whether a timer elapses on the way to the pair `last`.
    fn needs_a_timer(&self, last: usize) -> bool {
        self.trail(last).iter().any(|point| match point.next {
            Some(Move::One(side, 1)) => matches!(point.interactions[side], Interaction::Timer(_)),
            _ => false,
        })
    }

    /// From the start to the pair `last`.
    pub(crate) fn trail(&self, last: usize) -> Vec<Waypoint<'_, 'a>> {
        let (mut trail, mut at) = (Vec::new(), Some((last, None)));
        while let Some((index, next)) = at {
            let (pair, (_, from)) = self.pairs.get_index(index).expect("it was stored");
            trail.push(Waypoint {
                interactions: self.product.interactions(pair),
                threads: &pair.threads,
                keys: pair.keys,
                next,
            });
            at = from.map(|(index, step)| (index, Some(step)));
        }
        trail.reverse();
        trail
    }

    /// Gives the index of the pair.
    fn reach(
        &mut self,
        pair: Pair,
        cost: Cost,
        from: (usize, Move),
        budget: &Budget<'_>,
    ) -> Result<usize, Spent> {
        let of_threads: usize = pair.threads.iter().map(Thread::bytes).sum();
        let bytes = of_threads + pair.environment.bytes() + pair.steady.bytes();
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
        let held = || self.bytes + self.product.blackboards.bytes();
        budget.spend_holding(STEPS_FOR_A_PAIR + bytes / 32, held).map(|()| index)
    }
}

fn given<'c, 'a>(interactions: [&'c Interaction<'a>; 2], step: Move) -> Given<'c, 'a> {
    match step {
        Move::Begin(_) => Given::NewCommand,
        Move::Both(answer) => Given::Answer(interactions, answer),
        Move::One(side, answer) => Given::Answer([interactions[side]; 2], answer),
    }
}
