//! The runs that satisfy some terms, as a transition system with fairness conditions.
//!
//! A state is the variables' values and a promise bit for each temporal gate. A promise is enforced
//! only in the polarity in which its gate occurs. The forms that assumptions usually have need no
//! promise at all: `G p`, `G (p => X q)`, `G F p` and `F G p`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::{Set, Space, Time};
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::terms::{Gate, Term, Terms};

#[derive(Clone)]
pub(super) struct Tableau {
    pub(super) initial: Set,
    pub(super) transitions: Set,
    /// The fairness conditions. A run must visit each of these sets infinitely often.
    pub(super) fairness: Vec<Set>,
    /// States in which a run can stay for ever: each has a successor and a way to every fairness
    /// condition within this set.
    pub(super) lasting: Set,
    /// The states from which a run goes on.
    pub(super) live: Set,
    enforced: FxHashSet<Term>,
}

/// Conjuncts, sorted by the steps at which they must hold.
#[derive(Default)]
struct Conjuncts {
    at_first: Vec<Term>,
    always: Vec<Term>,
    again_and_again: Vec<Term>,
    in_the_end: Vec<Term>,
}

impl Conjuncts {
    fn of(terms: &Terms, roots: &[Term]) -> Conjuncts {
        let mut sorted = Conjuncts::default();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, always)) = pending.pop() {
            if !seen.insert((term, always)) {
                continue;
            }
            let eventual = terms.as_eventually(term);
            if let (Gate::And(operands), false) = (terms.gate(term), term.is_negated()) {
                pending.extend(operands.iter().rev().map(|&operand| (operand, always)));
            } else if let Some(operand) = terms.as_always(term) {
                pending.push((operand, true));
            } else if let Some(operand) = eventual.and_then(|operand| terms.as_always(operand)) {
                sorted.in_the_end.push(operand);
            } else if let Some(operand) = awaited(terms, term).filter(|_| always) {
                sorted.again_and_again.push(operand);
            } else if always {
                sorted.always.push(term);
            } else {
                sorted.at_first.push(term);
            }
        }
        sorted
    }
}

/// Gives `p` if `term` is `F p` or `!p => F p`. The two mean the same, and the second is how
/// fairness is assumed.
fn awaited(terms: &Terms, term: Term) -> Option<Term> {
    match terms.gate(term) {
        Gate::And(operands) if term.is_negated() => match operands[..] {
            [now, later] => terms.as_eventually(!later).filter(|&goal| goal == !now),
            _ => None,
        },
        _ => terms.as_eventually(term),
    }
}

impl Tableau {
    /// Allows every run.
    pub(super) fn new(space: &Space<'_>) -> Tableau {
        let all = || space.constant(true);
        let (fairness, enforced) = Default::default();
        Tableau {
            initial: all(),
            transitions: all(),
            fairness,
            lasting: all(),
            live: all(),
            enforced,
        }
    }

    /// Allows the runs that start in `initial` and take only `transitions`.
    pub(super) fn of(space: &Space<'_>, initial: Set, transitions: Set) -> Bounded<Tableau> {
        let mut tableau = Tableau { initial, ..Tableau::new(space) };
        tableau.prune(space, vec![transitions]).map(|()| tableau)
    }

    /// Keeps only the runs that satisfy `terms` too.
    pub(super) fn with(&self, encoder: &mut Encoder<'_>, terms: &[Term]) -> Bounded<Tableau> {
        let Conjuncts { at_first, always, again_and_again, in_the_end } =
            Conjuncts::of(encoder.terms, terms);
        let (steps, invariants): (Vec<Term>, Vec<Term>) =
            always.iter().partition(|&&term| encoder.terms.is_temporal(term));

        let mut tableau = self.clone();
        let mut watched = [&at_first[..], &again_and_again, &in_the_end].concat();
        let mut rules = transitions(encoder, &steps, &mut watched)?;
        rules.extend(tableau.enforce(encoder, watched)?);
        for term in again_and_again {
            tableau.fairness.push(encoder.states(term)?);
        }
        tableau.initial = restricted(encoder, &self.initial, &at_first)?;
        let same_runs = rules.is_empty() && invariants.is_empty() && in_the_end.is_empty();
        if !same_runs || tableau.fairness.len() > self.fairness.len() {
            tableau.live = restricted(encoder, &self.live, &invariants)?;
            tableau.lasting =
                restricted(encoder, &self.lasting, &[invariants, in_the_end].concat())?;
            tableau.prune(&encoder.space, rules)?;
        }
        Ok(tableau)
    }

    /// The same tableau with every state initial, so that it also has the suffixes of its runs.
    pub(super) fn starting_anywhere(&self, space: &Space<'_>) -> Tableau {
        Tableau { initial: space.constant(true), ..self.clone() }
    }

    pub(super) fn has_run(&self, space: &Space<'_>) -> Bounded<bool> {
        Ok(!self.starts(space)?.is_empty())
    }

    /// The states in which its runs start.
    pub(super) fn starts(&self, space: &Space<'_>) -> Bounded<Set> {
        space.and(&self.initial, &self.live)
    }

    /// Searches backward from `target` through `within`. Gives `visit` the states at each distance
    /// until it returns false, and returns the states of `within` that it did not come to.
    pub(super) fn search_back(
        &self,
        space: &Space<'_>,
        within: &Set,
        target: &Set,
        mut visit: impl FnMut(&Set) -> Bounded<bool>,
    ) -> Bounded<Set> {
        let mut ring = space.and(within, target)?;
        let mut rest = space.minus(within, target)?;
        while !ring.is_empty() && visit(&ring)? && !rest.is_empty() {
            ring = space.and(&rest, &space.across(&self.transitions, Time::Next, &ring)?)?;
            rest = space.minus(&rest, &ring)?;
        }
        Ok(rest)
    }

    /// Gives the constraints on transitions that make runs keep the promises in the terms of
    /// `pending`, and adds their fairness conditions.
    fn enforce(&mut self, encoder: &mut Encoder<'_>, mut pending: Vec<Term>) -> Bounded<Vec<Set>> {
        let mut rules = Vec::new();
        pending.reverse();
        while let Some(term) = pending.pop() {
            if !encoder.terms.is_temporal(term) || !self.enforced.insert(term) {
                continue;
            }
            let gate = encoder.terms.gate(term);
            pending.extend(gate.operands().iter().map(|inner| inner.negated_if(term.is_negated())));
            let owed = match *gate {
                Gate::Next(operand) => encoder.states(operand.negated_if(term.is_negated()))?,
                Gate::Until(_) => encoder.states(term)?,
                Gate::Within(steps, goal) => {
                    rules.push(encoder.counts_down(term, steps, goal)?);
                    continue;
                }
                _ => continue,
            };
            let unpromised = encoder.promise(!term);
            rules.push(encoder.space.or(&unpromised, &encoder.space.at(Time::Next, &owed))?);
            if let (&Gate::Until([_, goal]), false) = (gate, term.is_negated()) {
                let goal = encoder.states(goal)?;
                self.fairness.push(encoder.space.or(&unpromised, &goal)?);
            }
        }
        Ok(rules)
    }

    /// Adds `rules`, and then shrinks `lasting` and `live` to a fixed point.
    ///
    /// This is the "one way catch them young" algorithm of Fisler et al. (TACAS 2001).
    fn prune(&mut self, space: &Space<'_>, rules: Vec<Set>) -> Bounded<()> {
        self.transitions = space.and(&self.transitions, &space.all(rules)?)?;
        let mut conditions = self.fairness.clone();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            loop {
                let able = space.across(&self.transitions, Time::Next, &self.lasting)?;
                if space.is_subset(&self.lasting, &able)? {
                    break;
                }
                self.lasting = space.and(&self.lasting, &able)?;
            }
            // If each condition depends on the next, one order needs a round for each condition and
            // the other needs one round in all. So the order alternates.
            conditions.reverse();
            for condition in &conditions {
                let stranded = self.search_back(space, &self.lasting, condition, |_| Ok(true))?;
                if !stranded.is_empty() {
                    self.lasting = space.minus(&self.lasting, &stranded)?;
                    changed = true;
                }
            }
        }
        let dead = self.search_back(space, &self.live, &self.lasting, |_| Ok(true))?;
        self.live = space.minus(&self.live, &dead)?;
        Ok(())
    }
}

fn restricted(encoder: &mut Encoder<'_>, set: &Set, terms: &[Term]) -> Bounded<Set> {
    let sets = terms.iter().map(|&term| encoder.states(term)).collect::<Bounded<_>>()?;
    encoder.space.and(set, &encoder.space.all(sets)?)
}

/// For each of `roots`, the transitions on which it holds. An outermost `X` reads the next state
/// and needs no promise. Adds to `watched` the terms whose promises must be enforced.
fn transitions(
    encoder: &mut Encoder<'_>,
    roots: &[Term],
    watched: &mut Vec<Term>,
) -> Bounded<Vec<Set>> {
    let terms = encoder.terms;
    let mut sets: FxHashMap<Term, Set> = FxHashMap::default();
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((term, operands_done)) = pending.pop() {
        let signed = |operand: &Term| operand.negated_if(term.is_negated());
        let set = match terms.gate(term) {
            _ if sets.contains_key(&term) => continue,
            Gate::And(operands) if operands_done => {
                let (space, negated) = (&encoder.space, term.is_negated());
                let sign = |set: &Set| if negated { space.not(set) } else { set.clone() };
                sign(&space.all(operands.iter().map(|term| sign(&sets[&signed(term)])).collect())?)
            }
            Gate::And(operands) if terms.is_temporal(term) => {
                pending.push((term, true));
                pending.extend(operands.iter().map(|operand| (signed(operand), false)));
                continue;
            }
            Gate::Next(operand) => {
                watched.push(signed(operand));
                let states = encoder.states(signed(operand))?;
                encoder.space.at(Time::Next, &states)
            }
            _ => {
                watched.push(term);
                encoder.states(term)?
            }
        };
        sets.insert(term, set);
    }
    Ok(roots.iter().map(|root| sets[root].clone()).collect())
}
