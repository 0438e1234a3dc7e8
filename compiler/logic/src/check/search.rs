//! Finds one run of a tableau.

use super::lasso::Lasso;
use super::tableau::Tableau;
use crate::bdd::{Set, Space, Time};
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::terms::Term;

/// After so many attempts to close a cycle, the walk goes twice as far before each next one.
const SHORT_STRIDES: usize = 4;
const MAX_DOUBLINGS: usize = 12;

/// Finds a run of `system` that satisfies `term`. If `term` is `F p`, the run reaches `p` as early
/// as any run can.
pub(super) fn run(
    encoder: &mut Encoder<'_>,
    system: &Tableau,
    term: Term,
) -> Bounded<Option<Lasso>> {
    let terms = encoder.terms;
    let event = terms.as_eventually(term).filter(|&event| terms.as_always(event).is_none());
    let tableau = &match event {
        Some(event) => system.starting_anywhere(&encoder.space).with(encoder, &[event])?,
        None => system.with(encoder, &[term])?,
    };
    // Until the awaited event, only the system's rules constrain the run.
    let (before, first_stop) = match event {
        Some(_) => (system, tableau.starts(&encoder.space)?),
        None => (tableau, tableau.lasting.clone()),
    };
    let mut walk = Walk { space: &encoder.space, tableau: before, states: Vec::new() };
    if !walk.go(&before.live, &first_stop)? {
        return Ok(None);
    }
    walk.tableau = tableau;
    walk.visit(walk.states.len() - 1, &tableau.live, &tableau.lasting)?;
    let loop_start = walk.close()?;
    let steps = walk.states.iter().map(|state| encoder.decode(state)).collect();
    Ok(Some(Lasso { steps, loop_start }))
}

struct Walk<'a> {
    space: &'a Space<'a>,
    tableau: &'a Tableau,
    states: Vec<Vec<bool>>,
}

impl Walk<'_> {
    /// Extends the walk by a shortest path through `within` to `target`, of at least one step. Says
    /// whether there is such a path.
    fn go(&mut self, within: &Set, target: &Set) -> Bounded<bool> {
        let (next, mut rings, mut found) = (self.successors()?, Vec::new(), false);
        self.tableau.search_back(self.space, within, target, |ring| {
            rings.push(ring.clone());
            found = !self.space.and(ring, &next)?.is_empty();
            Ok(!found)
        })?;
        for ring in rings.iter().rev().filter(|_| found) {
            let choices = self.space.and(ring, &self.successors()?)?;
            let bytes = || self.states.len() * self.space.bits();
            self.space.budget().spend_holding(self.space.bits(), bytes)?;
            self.states.push(match self.states.last() {
                Some(last) => choices.state_near(last),
                None => choices.state_near(&vec![false; self.space.bits()]),
            });
        }
        Ok(found)
    }

    /// Extends the walk to `target`, unless it has been there since step `since`.
    fn visit(&mut self, since: usize, within: &Set, target: &Set) -> Bounded<()> {
        let visited = self.states[since..].iter().any(|state| target.contains(state));
        assert!(visited || self.go(within, target)?, "pruning leaves only states with a way there");
        Ok(())
    }

    /// Ends the walk with a fair cycle, and returns the step at which that starts. An attempt can
    /// only fail by leaving a strongly connected component for good, so some attempt succeeds.
    fn close(&mut self) -> Bounded<usize> {
        let Tableau { lasting, fairness, .. } = self.tableau;
        let mut attempt = 0_usize;
        loop {
            let start = self.states.len() - 1;
            for condition in fairness {
                self.visit(start, lasting, condition)?;
            }
            if self.go(lasting, &self.space.cube(0, &self.states[start]))? {
                self.states.pop();
                return Ok(start);
            }
            // A countdown is a long way with no return. One attempt for each of its steps would
            // take quadratic time, so the strides grow.
            let stride = 1 << attempt.saturating_sub(SHORT_STRIDES).min(MAX_DOUBLINGS);
            while self.states.len() <= start + stride {
                self.visit(self.states.len(), lasting, lasting)?;
            }
            attempt += 1;
        }
    }

    fn successors(&self) -> Bounded<Set> {
        let Some(last) = self.states.last() else { return Ok(self.tableau.initial.clone()) };
        self.space.across(&self.tableau.transitions, Time::Now, &self.space.cube(0, last))
    }
}
