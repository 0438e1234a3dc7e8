//! A machine's step as terms over its state and its inputs.

use std::collections::BTreeMap;

use crate::observed::Observed;
use crate::terms::{Term, Terms};
use crate::translate::Translator;
use crate::variables::{Variable, VariableId};

/// Each value that a number can have, and when it has it.
pub(super) type Cases = Vec<(u32, Term)>;

pub(super) struct Circuit {
    /// The next value of each variable of the state. All start at 0.
    pub(super) next: BTreeMap<VariableId, Cases>,
    /// When each atom about a node is true.
    pub(super) observed: BTreeMap<VariableId, Term>,
    /// Whether the inputs agree with the conditions.
    pub(super) is_possible: Term,
    /// Whether a tick may throw.
    pub(super) can_stop: bool,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            next: BTreeMap::new(),
            observed: BTreeMap::new(),
            is_possible: Term::TRUE,
            can_stop: false,
        }
    }
}

impl Circuit {
    /// After a tick that throws, each atom about a node gets an input of its own. No assumption
    /// about later steps can then rule the throw out.
    pub(super) fn with_open_atoms_after_stop(mut self, translator: &mut Translator<'_>) -> Circuit {
        let Translator { terms, variables, .. } = translator;
        let is_stopped = |&(&id, _): &(&VariableId, &Term)| {
            matches!(variables[id], Variable::Observed(_, Observed::Stopped))
        };
        let Some((&own, &stopped)) =
            self.observed.iter().find(is_stopped).filter(|_| self.can_stop)
        else {
            return self;
        };
        for (&id, truth) in self.observed.iter_mut().filter(|(id, _)| **id != own) {
            variables.push(Variable::Number(format!("after_stop_{id}").into(), 2));
            let input = terms.is(variables.len() - 1, 1);
            let cases = [terms.and([stopped, input]), terms.and([!stopped, *truth])];
            *truth = terms.or(cases);
        }
        self
    }

    pub(super) fn roots(&self) -> Vec<Term> {
        let cases = self.next.values().flatten().filter(|case| case.0 != 0).map(|case| case.1);
        cases.chain(self.observed.values().copied()).collect()
    }
}

pub(super) fn constant(value: u32) -> Cases {
    vec![(value, Term::TRUE)]
}

/// Joins the cases that have one value, and drops those that cannot be.
pub(super) fn gather(terms: &mut Terms, cases: impl IntoIterator<Item = (u32, Term)>) -> Cases {
    let mut by_value: BTreeMap<u32, Vec<Term>> = BTreeMap::new();
    for (value, term) in cases.into_iter().filter(|case| case.1 != Term::FALSE) {
        by_value.entry(value).or_default().push(term);
    }
    by_value.into_iter().map(|(value, all)| (value, terms.or(all))).collect()
}

pub(super) fn choose(terms: &mut Terms, test: Term, then: &Cases, otherwise: &Cases) -> Cases {
    if then == otherwise {
        return then.clone();
    }
    let sides = [(test, then), (!test, otherwise)].into_iter();
    let cases = sides.flat_map(|(side, cases)| cases.iter().map(move |&case| (side, case)));
    let cases: Cases =
        cases.map(|(side, (value, term))| (value, terms.and([side, term]))).collect();
    gather(terms, cases)
}

/// Applies `op` to each pair of values.
pub(super) fn combine(
    terms: &mut Terms,
    left: &Cases,
    right: &Cases,
    op: impl Fn(u32, u32) -> u32,
) -> Cases {
    let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
    let cases: Cases =
        pairs.map(|(left, right)| (op(left.0, right.0), terms.and([left.1, right.1]))).collect();
    gather(terms, cases)
}

pub(super) fn is(cases: &Cases, value: u32) -> Term {
    cases.iter().find(|case| case.0 == value).map_or(Term::FALSE, |case| case.1)
}
