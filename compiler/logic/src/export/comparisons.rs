//! The comparisons of a claim and its assumptions, as tables over the contents of their keys.
//!
//! A comparison with `next` is settled in a later step, from copies of what its keys held before.

use dstruct_explore::Held;
use dstruct_model::Expression;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::circuit::{Circuit, constant, declare, flag};
use crate::limits::Bounded;
use crate::terms::Term;
use crate::translate::Translator;
use crate::values::{self, Subjects};
use crate::variables::{Compared, Variable};

const STEPS_PER_ROW: usize = 8;

/// Each value, and when a key or an expression has it.
pub(super) type Values = Vec<(Held, Term)>;

/// Defines each comparison, given the values of each subject. Returns the terms that say when the
/// model has to guess an answer.
pub(super) fn add(
    circuit: &mut Circuit,
    subjects: &Subjects<'_>,
    values: Vec<Values>,
    translator: &mut Translator<'_>,
) -> Bounded<Vec<Term>> {
    let pasts = values.into_iter().map(|now| vec![now]).collect();
    let mut tables = Tables { circuit, subjects, pasts, translator };
    let mut guesses = Vec::new();
    for (id, compared) in subjects.tests() {
        guesses.push(tables.define(id, compared)?);
    }
    guesses.retain(|&guess| guess != Term::FALSE);
    Ok(guesses)
}

struct Tables<'a, 't> {
    circuit: &'a mut Circuit,
    subjects: &'a Subjects<'a>,
    /// For each subject, its values now, one step ago, and so on as far as they are needed.
    pasts: Vec<Vec<Values>>,
    translator: &'a mut Translator<'t>,
}

impl Tables<'_, '_> {
    /// Returns when its answer is a guess.
    fn define(&mut self, id: usize, compared: &Compared) -> Bounded<Term> {
        let (test, horizon) = (&compared.test, compared.horizon());
        let left = self.values(compared, &test.left, horizon)?;
        let right = self.values(compared, &test.right, horizon)?;
        self.translator.spend(left.len() * right.len() * STEPS_PER_ROW)?;
        let [mut holds, is_open] = [Some(true), None].map(|answer| {
            let terms = &mut self.translator.terms;
            let rows = left.iter().map(|(left, if_left)| {
                let fitting =
                    right.iter().filter(|it| left.compare(test.relation.into(), &it.0) == answer);
                let if_right = terms.or(fitting.map(|it| it.1));
                terms.and([*if_left, if_right])
            });
            let rows: Vec<Term> = rows.collect();
            terms.or(rows)
        });
        if is_open != Term::FALSE {
            let guess = flag(self.translator, format!("guess_{id}")).1;
            holds = self.translator.terms.choose(is_open, guess, holds);
        }
        let Translator { terms, variables, .. } = &mut *self.translator;
        let mut settled = id;
        if horizon > 0 {
            settled = variables.len();
            let name = format!("was {}", variables[id].name()).into();
            variables.push(Variable::Test(name, compared.clone()));
            let (own, later) = (terms.is(id, 1), terms.is(settled, 1));
            let later = terms.after(horizon, later);
            let same = terms.iff(own, later);
            self.circuit.links.push(terms.always(same));
        }
        self.circuit.observed.insert(settled, holds);
        Ok(is_open)
    }

    /// The values that `expression` had so many steps ago.
    fn values(
        &mut self,
        compared: &Compared,
        expression: &Expression,
        ago: usize,
    ) -> Bounded<Values> {
        let (function, operands) = match expression {
            Expression::Key(name) => return Ok(self.past(self.subjects.place(compared, name), ago)),
            Expression::Next(inner) => return self.values(compared, inner, ago - 1),
            Expression::Apply(function, operands) => (*function, operands),
            _ => {
                return Ok(vec![(
                    Held::exactly(values::constant(expression).as_ref()),
                    Term::TRUE,
                )]);
            }
        };
        let mut rows = vec![(Vec::new(), Term::TRUE)];
        for operand in operands {
            let values = self.values(compared, operand, ago)?;
            self.translator.spend(rows.len() * values.len() * STEPS_PER_ROW)?;
            let pairs = rows.iter().flat_map(|row| std::iter::repeat(row).zip(&values));
            let longer = pairs.map(|((earlier, if_earlier), (value, when))| {
                let all = [&earlier[..], std::slice::from_ref(value)].concat();
                (all, self.translator.terms.and([*if_earlier, *when]))
            });
            rows = longer.collect();
        }
        let mut by_value: IndexMap<Held, Vec<Term>, FxBuildHasher> = IndexMap::default();
        for (operands, when) in rows {
            by_value.entry(Held::apply(function, &operands)).or_default().push(when);
        }
        Ok(by_value
            .into_iter()
            .map(|(value, all)| (value, self.translator.terms.or(all)))
            .collect())
    }

    fn past(&mut self, subject: usize, ago: usize) -> Values {
        let past = &mut self.pasts[subject];
        while past.len() <= ago {
            let (later, mut cases) = (&past[past.len() - 1], constant(0));
            if later.len() > 1 {
                let name = format!("past_{}_of_{subject}", past.len());
                let id;
                (id, cases) = declare(self.translator, name, later.len());
                self.circuit.next.insert(id, (0..).zip(later.iter().map(|it| it.1)).collect());
            }
            past.push(later.iter().zip(cases).map(|(it, case)| (it.0.clone(), case.1)).collect());
        }
        past[ago].clone()
    }
}
