//! Searches the graph of a machine's runs for one that breaks one conjunct of a claim, throws, or
//! has a tick that never ends.
//!
//! Each conjunct gets a graph of its own, since the fewer atoms a graph has to tell apart, the
//! smaller it is.

use std::cell::Cell;

use dstruct_explore::Precision;
use dstruct_machine::Machine;
use dstruct_model::Budget;

use super::product::{Found, Notes, Product, Searched};
use super::replay::Replay;
use super::{Progress, order};
use crate::encode::{Encoder, Slot};
use crate::limits::{Bounded, Stop};
use crate::query::Query;
use crate::runs::{Runs, Scope};
use crate::terms::Term;
use crate::values::{Linked, Subjects};

/// The value up to which counters are tracked in the first search, and the factor by which it grows
/// if that search is inconclusive.
const FIRST_COUNT: u32 = 2;
const COUNT_GROWTH: u32 = 8;

/// The explorer's steps for a search that follows keys closely: a second or two.
const MAX_CLOSE_STEPS: u64 = 20_000_000;

/// A fixed point may take a round for each value of a key under `next`. So with more bits than
/// this, as an `int` has, the tableau gets only these steps.
const MAX_NARROW_BITS: usize = 20;
const MAX_WIDE_STEPS: u64 = 20_000_000;

pub(super) struct Searcher<'a> {
    pub(super) machine: &'a Machine,
    pub(super) allows_cancel: bool,
    pub(super) budget: &'a Budget<'a>,
    pub(super) stage: &'a Cell<Progress>,
}

/// One goal of a query.
struct Part<'a> {
    query: &'a Query<'a>,
    index: usize,
    /// Every term that its search involves.
    roots: Vec<Term>,
    subjects: Subjects<'a>,
}

impl Searcher<'_> {
    /// Searches for a run that breaks the goal at `index`. For as long as a search leaves a doubt,
    /// the next follows more keys closely. If that takes too long, the last result stands.
    pub(super) fn search(
        &self,
        query: &Query<'_>,
        index: usize,
        mut notes: Option<&mut Notes>,
    ) -> Bounded<Found> {
        let part = &self.part(query, index);
        let first = Precision::for_proof().with_keys_of_loops(self.machine);
        let first = first.watching(self.machine, part.subjects.watched());
        let Searched { mut found, mut closer } =
            self.deepen(part, (&first, u64::MAX), notes.as_deref_mut())?;
        while let Some(keys) = closer {
            let next = match self.deepen(part, (&keys, MAX_CLOSE_STEPS), notes.as_deref_mut()) {
                Err(stop) if stop != Stop::Cancelled => break,
                next => next?,
            };
            closer = next.closer;
            // What is known for sure stays so.
            if matches!(found, Found::Doubtful(_)) || !matches!(next.found, Found::Doubtful(_)) {
                found = next.found;
            }
        }
        Ok(found)
    }

    fn part<'q>(&self, query: &'q Query<'q>, index: usize) -> Part<'q> {
        let mut roots = Vec::from_iter(query.assumptions.iter().map(|(_, term)| *term));
        roots.extend([query.goals[index].1, query.stops, query.never_stops]);
        roots.extend(query.probes[index].iter().map(|probe| probe.term));
        roots.extend(query.promises.iter().flat_map(|it| [it.applies, it.ensured.1]));
        let used = query.translator.terms.variables(&roots);
        let subjects = Subjects::new(self.machine, &query.translator.variables, used);
        Part { query, index, roots, subjects }
    }

    fn deepen(
        &self,
        part: &Part<'_>,
        (keys, max_steps): (&Precision, u64),
        mut notes: Option<&mut Notes>,
    ) -> Bounded<Searched> {
        let mut scope = Scope {
            used: part.query.translator.terms.variables(&part.roots).into_iter().collect(),
            max_count: FIRST_COUNT,
            allows_cancel: self.allows_cancel,
            keys: keys.clone(),
            max_steps,
        };
        loop {
            if let Some(searched) = self.attempt(part, &scope, notes.as_deref_mut())? {
                return Ok(searched);
            }
            scope.max_count = scope.max_count.saturating_mul(COUNT_GROWTH);
        }
    }

    /// Makes one search. `None` if the answer depends on a higher count than the scope's.
    fn attempt(
        &self,
        &Part { query, index, ref roots, ref subjects }: &Part<'_>,
        scope: &Scope,
        notes: Option<&mut Notes>,
    ) -> Bounded<Option<Searched>> {
        self.stage.set(Progress::Runs);
        let translator = &query.translator;
        let (explorer, mut runs) =
            Runs::explore(self.machine, &translator.variables, scope, self.budget)?;
        let stopped = if runs.graph.can_stop() { query.stopped } else { Term::FALSE };
        let linked = &Linked::new(translator, stopped, subjects, &explorer, &mut runs);

        self.stage.set(Progress::Assumptions);
        let Linked { terms, variables, codes, links, blocks } = linked;
        let slots = order::slots(terms, variables, &[&roots[..], links].concat(), blocks)?;
        let slots = [Slot::Vertex(runs.vertex_bits())].into_iter().chain(slots);
        let ahead = subjects.tests().filter(|(_, compared)| compared.horizon() > 0);
        let is_wide = (ahead.flat_map(|(_, compared)| subjects.of_test(compared)))
            .any(|subject| codes[subject].bits.len() > MAX_NARROW_BITS);
        let share = self.budget.share(MAX_WIDE_STEPS);
        let budget = if is_wide { &share } else { self.budget };
        let product = Product {
            encoder: Encoder::new(terms, variables, slots, budget)?,
            replay: Replay { query, index, explorer, runs: &runs, subjects, linked, budget },
            scope,
            stage: self.stage,
        };
        product.search(notes).map_err(|stop| if share.remaining() == 0 { Stop::Wide } else { stop })
    }
}
