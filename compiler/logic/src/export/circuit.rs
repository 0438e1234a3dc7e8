//! One step of a machine, as Boolean terms over its state and its inputs.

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
    /// What ties each comparison with `next` to the later step that settles it.
    pub(super) links: Vec<Term>,
    /// When each atom about a node is true, and each comparison.
    pub(super) observed: BTreeMap<VariableId, Term>,
    /// What the numbers of a variable stand for.
    pub(super) legends: BTreeMap<VariableId, String>,
    /// Whether the run has kept to what is assumed of the values in keys.
    pub(super) is_possible: Term,
    /// Whether the run is still sure to be one of the real tree.
    pub(super) is_exact: Term,
    /// Whether a tick may throw.
    pub(super) can_stop: bool,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            next: BTreeMap::new(),
            links: Vec::new(),
            observed: BTreeMap::new(),
            legends: BTreeMap::new(),
            is_possible: Term::TRUE,
            is_exact: Term::TRUE,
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
            *truth = terms.choose(stopped, input, *truth);
        }
        self
    }

    /// A term that is true from the step after one in which any of `causes` holds.
    pub(super) fn latch(
        &mut self,
        translator: &mut Translator<'_>,
        name: &str,
        causes: Vec<Term>,
    ) -> Term {
        if causes.is_empty() {
            return Term::FALSE;
        }
        let (variable, is_set) = flag(translator, name.into());
        self.next
            .insert(variable, vec![(1, translator.terms.or(causes.into_iter().chain([is_set])))]);
        is_set
    }

    pub(super) fn roots(&self) -> Vec<Term> {
        let cases = self.next.values().flatten().filter(|case| case.0 != 0).map(|case| case.1);
        cases.chain(self.observed.values().copied()).collect()
    }
}

/// Why a step of the model does not come to its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    Throws,
    /// The model cannot follow the run. To be safe that counts as a throw, which breaks any claim.
    GivesUp,
    /// A value from the host or a leaf does not suit its reader, so this is no run at all.
    BreaksAssumption,
}

/// When a step stops, or ceases to be exact.
#[derive(Default)]
pub(super) struct Stops {
    /// All stops, in the order of the code.
    pub(super) all: Vec<Term>,
    pub(super) inexact: Vec<Term>,
    pub(super) impossible: Vec<Term>,
}

impl Stops {
    pub(super) fn add(&mut self, stop: Stop, when: Term) {
        if when != Term::FALSE {
            self.all.push(when);
            self.inexact.extend((stop == Stop::GivesUp).then_some(when));
            self.impossible.extend((stop == Stop::BreaksAssumption).then_some(when));
        }
    }
}

/// Adds a variable with the values from 0 to below `count`, which is at least 2. It is an input unless
/// [`Circuit::next`] gets an entry for it.
pub(super) fn declare(
    translator: &mut Translator<'_>,
    name: String,
    count: usize,
) -> (VariableId, Cases) {
    let (id, terms) = (translator.variables.len(), &mut translator.terms);
    translator.variables.push(Variable::Number(name.into(), count));
    let cases = match count {
        2 => vec![(0, !terms.is(id, 1)), (1, terms.is(id, 1))],
        _ => (0..count).map(|value| (value as u32, terms.is(id, value))).collect(),
    };
    (id, cases)
}

/// Adds a variable with two values, and gives the term that it is 1.
pub(super) fn flag(translator: &mut Translator<'_>, name: String) -> (VariableId, Term) {
    let (id, cases) = declare(translator, name, 2);
    (id, is(&cases, 1))
}

/// A free choice among `count` values, for the node or key called `owner`.
pub(super) fn input(translator: &mut Translator<'_>, owner: &str, count: usize) -> Cases {
    if count == 1 { constant(0) } else { declare(translator, format!("{owner}_input"), count).1 }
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

/// `then` where `test` holds, and else `otherwise`. If that has no cases, nothing reads it, so the
/// result may be `then` everywhere.
pub(super) fn choose(terms: &mut Terms, test: Term, then: &Cases, otherwise: &Cases) -> Cases {
    if then == otherwise || otherwise.is_empty() {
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
