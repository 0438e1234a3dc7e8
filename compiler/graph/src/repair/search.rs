//! Branch and bound over splits, remembering each set of nodes that it has met.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::AddedArc;
use super::pieces::{Layout, Piece, Segment};
use super::prices::{Cost, Prices};
use super::splits::{Split, splits};
use crate::budget::{Budget, Spent};
use crate::{Edge, LabelId, NodeId};

/// The steps that one allocation or table entry counts for.
const OVERHEAD: usize = 8;

/// Which trees a search considers. Each pass is slower than the one before, and may do better.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// The first tree found. It finds one if there is any.
    Any,
    /// The best tree that has all of the graph's modules.
    KeepModules,
    /// The best tree of all.
    Exact,
}

pub(super) struct Solution {
    pub(super) cost: Cost,
    pub(super) arcs: Vec<AddedArc>,
}

pub(super) struct Search<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) pass: Pass,
    pub(super) prices: &'a mut Prices,
    pub(super) budget: &'a Budget<'a>,
    pub(super) never_taken: &'a mut dyn FnMut(NodeId, LabelId) -> bool,
}

/// The key under which a segment's result is remembered. It holds everything that the cost of the
/// segment depends on.
#[derive(PartialEq, Eq, Hash, Clone)]
struct Key {
    /// The segment's nodes, as ranges of which no two are adjacent.
    ranges: Box<[(u32, u32)]>,
    /// The labels that operators around it have given to all of its nodes, sorted.
    paid: Box<[LabelId]>,
}

#[derive(Clone)]
struct Problem {
    key: Key,
    pieces: Vec<Piece>,
}

enum Known {
    /// An index into [`Memory::choices`].
    Solved(usize),
    AtLeast(Cost),
}

#[derive(Default)]
struct Memory {
    known: FxHashMap<Key, Known>,
    choices: Vec<Choice>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

/// A split, and how the segments of its operands are repaired.
struct Choice {
    cost: Cost,
    /// The arc that the operator gives to its left operand.
    exit: Edge,
    trees: Vec<(Side, RangeInclusive<NodeId>)>,
    unsplit: Vec<(Side, usize)>,
}

/// A choice that is being built. The segments in `pending` are still to be solved.
struct Attempt {
    choice: Choice,
    pending: Vec<(Side, Problem)>,
}

/// A problem on the search's stack, with the splits that are left to try and the best choice so
/// far.
struct OpenProblem {
    problem: Problem,
    untried: Vec<Split>,
    attempt: Option<Attempt>,
    best: Option<Choice>,
    /// Only a choice that costs less than this is of use.
    limit: Cost,
    /// No abandoned attempt could have cost less than this.
    floor: Cost,
}

impl Search<'_> {
    /// The cheapest repair of a prime module, if it costs less than `limit`.
    pub(super) fn solve(mut self, prime: usize, limit: Cost) -> Result<Option<Solution>, Spent> {
        let mut memory = Memory::default();
        let root = self.problem(self.layout.children(prime), &[])?;
        let mut frames = vec![self.frame(root, limit)?];
        let mut solved = None;
        while let Some(mut frame) = frames.pop() {
            if let Some((problem, limit)) = self.advance(&mut frame, &memory)? {
                frames.extend([frame, self.frame(problem, limit)?]);
                continue;
            }
            solved = frame.best.is_some().then_some(memory.choices.len());
            memory.choices.extend(frame.best);
            let known = solved.map_or(Known::AtLeast(frame.floor), Known::Solved);
            memory.known.insert(frame.problem.key, known);
        }
        Ok(solved.map(|root| self.solution(&memory.choices, root)))
    }

    fn problem(&mut self, pieces: Vec<Piece>, paid: &[LabelId]) -> Result<Problem, Spent> {
        self.budget.spend(OVERHEAD + pieces.len() + paid.len())?;
        let range = |run: &[Piece]| (run[0].first as u32, run[run.len() - 1].last as u32);
        let ranges = pieces.chunk_by(|a, b| a.last + 1 == b.first).map(range).collect();
        let (first, last) = (pieces[0].first, pieces[pieces.len() - 1].last);
        let paid = paid.iter().copied().filter(|&label| self.prices.occurs(label, first, last));
        Ok(Problem { key: Key { ranges, paid: paid.collect() }, pieces })
    }

    fn frame(&mut self, mut problem: Problem, limit: Cost) -> Result<OpenProblem, Spent> {
        if self.pass == Pass::Exact {
            problem.pieces = self.layout.open_sinks(&problem.pieces, self.budget)?;
        }
        let weight = |&piece: &Piece| 2 + self.layout.exits(piece).len();
        self.budget.spend(OVERHEAD + problem.pieces.iter().map(weight).sum::<usize>())?;
        let untried = splits(self.layout, &problem.pieces);
        Ok(OpenProblem { problem, untried, attempt: None, best: None, limit, floor: Cost::MAX })
    }

    /// Works on `frame` until it is done, which gives `None`, or until it needs a subproblem. That
    /// is returned with the limit on its cost.
    fn advance(
        &mut self,
        frame: &mut OpenProblem,
        memory: &Memory,
    ) -> Result<Option<(Problem, Cost)>, Spent> {
        'attempts: while let Some(mut attempt) = self.next_attempt(frame)? {
            while attempt.choice.cost < frame.limit {
                let Some((side, problem)) = attempt.pending.last() else {
                    frame.limit = attempt.choice.cost;
                    frame.best = Some(attempt.choice);
                    if self.pass == Pass::Any || frame.limit == 0 {
                        frame.untried.clear();
                    }
                    continue 'attempts;
                };
                let room = frame.limit - attempt.choice.cost;
                match memory.known.get(&problem.key) {
                    Some(&Known::Solved(choice)) => {
                        attempt.choice.cost += memory.choices[choice].cost;
                        attempt.choice.unsplit.push((*side, choice));
                        attempt.pending.pop();
                    }
                    Some(&Known::AtLeast(floor)) if floor >= room => {
                        attempt.choice.cost = attempt.choice.cost.saturating_add(floor);
                    }
                    _ => {
                        let needed = problem.clone();
                        frame.attempt = Some(attempt);
                        return Ok(Some((needed, room)));
                    }
                }
            }
            frame.floor = frame.floor.min(attempt.choice.cost);
        }
        Ok(None)
    }

    /// Resumes the attempt that `frame` was interrupted in, or else starts one for its next split.
    fn next_attempt(&mut self, frame: &mut OpenProblem) -> Result<Option<Attempt>, Spent> {
        if frame.attempt.is_some() {
            return Ok(frame.attempt.take());
        }
        let Some(Split { label, first, last }) = frame.untried.pop() else { return Ok(None) };
        let Problem { key: Key { paid, .. }, pieces } = &frame.problem;
        self.budget.spend(OVERHEAD + pieces.len())?;
        self.prices.prepare(self.layout, label, self.budget, self.never_taken)?;
        let left = [&pieces[..first], &pieces[last + 1..]].concat();
        let exit = Edge::new(label, pieces[first].first);
        let mut choice = Choice { cost: 0, exit, trees: Vec::new(), unsplit: Vec::new() };
        let mut left_paid = paid.to_vec();
        match (self.prices.cost(label, &left), paid.binary_search(&label)) {
            // The graph has this operator already, and some best tree keeps it.
            (0, _) => frame.untried.clear(),
            (_, Ok(_)) => {}
            (cost, Err(place)) => {
                choice.cost = cost;
                left_paid.insert(place, label);
            }
        }
        let mut pending = Vec::new();
        if choice.cost < frame.limit {
            let right = (Side::Right, pieces[first..=last].to_vec(), &paid[..]);
            for (side, pieces, paid) in [(Side::Left, left, &left_paid[..]), right] {
                for segment in self.layout.segments(pieces) {
                    match segment {
                        Segment::Tree(nodes) => choice.trees.push((side, nodes)),
                        Segment::Unsplit(pieces) => {
                            pending.push((side, self.problem(pieces, paid)?))
                        }
                    }
                }
            }
        }
        Ok(Some(Attempt { choice, pending }))
    }

    /// Lists the arcs that the choices add. Where a node lacks an arc with some label, it gets the
    /// exit of the innermost enclosing operator that has the label.
    fn solution(&self, choices: &[Choice], root: usize) -> Solution {
        let mut arcs = Vec::new();
        let mut pending = vec![(root, Vec::<Edge>::new())];
        while let Some((choice, outer)) = pending.pop() {
            let Choice { exit, trees, unsplit, .. } = &choices[choice];
            let others = outer.iter().filter(|edge| edge.label() != exit.label());
            let inner: Vec<Edge> = others.chain([exit]).copied().collect();
            let exits = |side: Side| if side == Side::Left { &inner } else { &outer };
            pending.extend(unsplit.iter().map(|&(side, choice)| (choice, exits(side).clone())));
            for (side, nodes) in trees {
                for edge in exits(*side) {
                    let (label, target) = (edge.label(), edge.target());
                    let lacking = nodes.clone().filter(|&node| !self.layout.has_arc(node, label));
                    arcs.extend(lacking.map(|source| AddedArc { source, label, target }));
                }
            }
        }
        Solution { cost: choices[root].cost, arcs }
    }
}
