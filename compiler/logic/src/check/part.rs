//! Searches the graph of a machine's runs for one that breaks one conjunct of a claim, throws, or
//! has a tick that never ends.
//!
//! Each conjunct gets a graph of its own, since the fewer atoms a graph has to tell apart, the
//! smaller it is.

use std::cell::Cell;
use std::collections::BTreeMap;

use dstruct_explore::{Precision, Trust};
use dstruct_machine::Machine;
use dstruct_model::Budget;

use super::lasso::Lasso;
use super::replay::{Replay, Replayed};
use super::tableau::Tableau;
use super::{Progress, clash, conflict, order, remarks, search, shrink};
use crate::encode::{Encoder, Slot};
use crate::limits::{Bounded, Stop};
use crate::query::Query;
use crate::runs::{Runs, Scope};
use crate::terms::Term;
use crate::{Conflict, Counterexample, Remark};

/// The value up to which counters are tracked in the first search, and the factor by which it grows
/// if that search is inconclusive.
const FIRST_COUNT: u32 = 2;
const COUNT_GROWTH: u32 = 8;

/// The explorer's steps for a search that follows keys closely: a second or two.
const MAX_CLOSE_STEPS: u64 = 20_000_000;

pub(super) struct Searcher<'a> {
    pub(super) machine: &'a Machine,
    pub(super) allows_cancel: bool,
    pub(super) budget: &'a Budget<'a>,
    pub(super) stage: &'a Cell<Progress>,
}

pub(super) enum Found {
    Nothing,
    Conflict(Conflict),
    Run(Box<Replayed>),
    /// A run that the simulator could not be made to follow, and how to search more closely.
    Doubtful(Box<Counterexample>, Option<Precision>),
}

/// What is learnt about a claim from the parts that hold.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) remarks: Vec<Remark>,
    /// The result of [`clash::candidates`]. It is the same for each part, so only the first part
    /// computes it.
    pub(super) clashes: Option<Vec<Conflict>>,
}

impl Searcher<'_> {
    /// Searches for a run that breaks the goal at `index`. For as long as a search finds only a
    /// doubtful run, the next follows more keys closely. If that takes too long, the doubtful run is
    /// the result.
    pub(super) fn search(
        &self,
        query: &Query<'_>,
        index: usize,
        mut notes: Option<&mut Notes>,
    ) -> Bounded<Found> {
        let first = Precision::for_proof().with_keys_of_loops(self.machine);
        let mut found = self.deepen(query, index, (&first, u64::MAX), notes.as_deref_mut())?;
        while let Found::Doubtful(_, Some(closer)) = &found {
            match self.deepen(query, index, (closer, MAX_CLOSE_STEPS), notes.as_deref_mut()) {
                Err(stop) if stop != Stop::Cancelled => break,
                closer => found = closer?,
            }
        }
        Ok(found)
    }

    fn deepen(
        &self,
        query: &Query<'_>,
        index: usize,
        (keys, max_steps): (&Precision, u64),
        mut notes: Option<&mut Notes>,
    ) -> Bounded<Found> {
        let mut max_count = FIRST_COUNT;
        loop {
            if let Some(found) =
                self.attempt(query, index, (max_count, keys, max_steps), notes.as_deref_mut())?
            {
                return Ok(found);
            }
            max_count = max_count.saturating_mul(COUNT_GROWTH);
        }
    }

    /// Makes one search with counters tracked up to `max_count`. `None` if the answer depends on a
    /// higher count.
    fn attempt(
        &self,
        query: &Query<'_>,
        index: usize,
        (max_count, keys, max_steps): (u32, &Precision, u64),
        notes: Option<&mut Notes>,
    ) -> Bounded<Option<Found>> {
        let (translator, goal) = (&query.translator, query.goals[index].1);
        let assumptions: Vec<Term> = query.assumptions.iter().map(|(_, term)| *term).collect();
        let probes = &query.probes[index];
        let mut roots = [&assumptions[..], &[goal, query.stops]].concat();
        roots.extend(probes.iter().map(|probe| probe.term));
        roots
            .extend(query.promises.iter().flat_map(|promise| [promise.applies, promise.ensured.1]));
        let slots = order::slots(translator, &roots)?;
        let used = slots.iter().filter_map(|slot| match *slot {
            Slot::Variable(id) => Some(id),
            _ => None,
        });
        self.stage.set(Progress::Runs);
        let scope = Scope {
            used: used.collect(),
            max_count: Some(max_count),
            allows_cancel: self.allows_cancel,
            keys: keys.clone(),
            max_steps,
        };
        let (explorer, runs) =
            Runs::explore(self.machine, &translator.variables, &scope, self.budget)?;

        self.stage.set(Progress::Assumptions);
        let bits = runs.graph.edges().len().next_power_of_two().ilog2() as usize;
        let slots = [Slot::Vertex(bits)].into_iter().chain(slots);
        let encoder = &mut Encoder::new(translator, slots, self.budget)?;
        let all = base(encoder, &runs, bits, Trust::Guessed)?;
        let system = all.with(encoder, &assumptions)?;
        if !system.has_run(&encoder.space)? {
            self.stage.set(Progress::Conflict);
            return Ok(Some(Found::Conflict(conflict::find(encoder, &all, query)?)));
        }
        let surer = |encoder: &mut Encoder<'_>, trust| {
            base(encoder, &runs, bits, trust)?.with(encoder, &assumptions)
        };
        let has_edge = |trust| runs.graph.edges().iter().flatten().any(|it| it.trust == trust);

        // A run goes wrong by breaking the goal, or by stopping. After a stop every atom is open,
        // so only runs that go on count for the goal.
        self.stage.set(Progress::Conjunct { index, count: query.goals.len() });
        let going_on =
            |encoder: &mut Encoder<'_>, runs_so_far: &Tableau| match runs.graph.can_stop() {
                true => runs_so_far.with(encoder, &[!query.stops]),
                false => Ok(runs_so_far.clone()),
            };
        let find =
            |encoder: &mut Encoder<'_>, system: &Tableau, fault: Term| match fault == query.stops {
                true if runs.graph.can_stop() => search::run(encoder, system, fault),
                true => Ok(None),
                false => going_on(encoder, system).and_then(|it| search::run(encoder, &it, fault)),
            };
        let mut faults = Vec::new();
        for fault in [!goal, query.stops] {
            faults.extend(find(encoder, &system, fault)?.map(|lasso| (fault, lasso)));
        }
        if faults.is_empty() {
            let is_sure = !has_edge(Trust::Guessed)
                || assumptions.is_empty()
                || surer(encoder, Trust::Free)?.has_run(&encoder.space)?;
            if let Some(Notes { remarks, clashes }) = notes.filter(|_| is_sure) {
                if clashes.is_none() {
                    *clashes = Some(clash::candidates(encoder, query, &runs)?);
                }
                let unassumed = going_on(encoder, &all)?;
                remarks::add(remarks, encoder, [&unassumed, &system], query, probes)?;
            }
            return Ok(is_sure.then_some(Found::Nothing));
        }

        self.stage.set(Progress::Counterexample);
        let mut replay = Replay { query, explorer, runs: &runs, budget: self.budget };
        let (mut doubtful, mut blamed) = (None, Vec::new());
        for trust in [Trust::Exact, Trust::Open, Trust::Free].into_iter().filter(|&it| has_edge(it))
        {
            for &(fault, ref first) in &faults {
                let lasso = match is_run(&runs, first, trust) {
                    true => Some(first.clone()),
                    false => surer(encoder, trust).and_then(|it| find(encoder, &it, fault))?,
                };
                let Some(lasso) = lasso else { continue };
                let mut facts = [&assumptions[..], &[fault]].concat();
                facts.extend((fault != query.stops).then_some(!query.stops));
                let lasso =
                    shrink::shrink(lasso, encoder.terms, &facts, &|it| is_run(&runs, it, trust));
                let replayed = replay.run(index, &facts, &lasso)?;
                let Some(unconfirmed) = &replayed.unconfirmed else {
                    return Ok(Some(Found::Run(Box::new(replayed))));
                };
                blamed.extend(&unconfirmed.keys);
                doubtful.get_or_insert(replayed.counterexample);
            }
        }
        let closer = keys.closer(&blamed, replay.explorer.stores().has_widened());
        Ok(doubtful.map(|run| Found::Doubtful(Box::new(run), closer)))
    }
}

/// A tableau of the runs that take only edges whose confidence is at least `trust`. Each state
/// holds, in `bits` bits, the vertex from which its step starts.
fn base(encoder: &Encoder<'_>, runs: &Runs, bits: usize, trust: Trust) -> Bounded<Tableau> {
    let space = &encoder.space;
    let mut pairs: BTreeMap<_, Vec<(u32, u32)>> = BTreeMap::new();
    for (edges, from) in runs.graph.edges().iter().zip(0..) {
        for edge in edges.iter().filter(|edge| edge.trust <= trust) {
            pairs.entry(&runs.values[&edge.view]).or_default().push((from, edge.to));
        }
    }
    let others = pairs.into_iter().map(|(values, pairs)| {
        let values = values.iter().map(|&(id, value)| encoder.value(id, value));
        let label = space.all(values.collect::<Bounded<_>>()?)?;
        Ok(space.not(&space.and(&space.pairs(bits, &pairs)?, &label)?))
    });
    let transitions = space.not(&space.all(others.collect::<Bounded<_>>()?)?);
    Tableau::of(space, space.cube(0, &vec![false; bits]), transitions)
}

fn is_run(runs: &Runs, lasso: &Lasso, trust: Trust) -> bool {
    let has_edge = |(step, values): (usize, &Vec<usize>)| {
        let to = lasso.vertex(lasso.after(step));
        let edges = runs.graph.edges().get(lasso.vertex(step) as usize);
        edges
            .into_iter()
            .flatten()
            .any(|edge| edge.to == to && edge.trust <= trust && runs.allows(edge.view, values))
    };
    lasso.vertex(0) == 0 && lasso.steps.iter().enumerate().all(has_edge)
}
