//! The answers of leaves, timers and signals, as inputs of the circuit. Each call gets an input of
//! its own, but checks of a condition share one for as long as the condition keeps its value.

use dstruct_explore::{Conditions, Test};
use dstruct_machine::{Choice, Input, Source};
use dstruct_model::Formula;
use dstruct_tree::InstanceId;

use super::Unroller;
use crate::export::circuit::{Cases, constant, input, is};
use crate::limits::Bounded;
use crate::terms::Term;

impl Unroller<'_, '_> {
    pub(super) fn ask(&mut self, id: InstanceId, input: &Input, live: Term) -> Bounded<Cases> {
        let holds = match &input.source {
            Source::Condition if input.values.len() == 1 => Term::FALSE,
            Source::Atom { name, .. } => self.translator.formula(&Formula::atom(name.clone()))?,
            Source::Condition if let Some(tests) = self.conditions.leaf(id) => {
                let tests = Vec::from(tests).into_iter().map(|test| self.check(id, test));
                let tests = tests.collect::<Bounded<Vec<_>>>()?;
                self.make_stale(id, Some(Conditions::AFTER_CHECK), live);
                self.terms().or(tests)
            }
            _ if input.values.len() == 1 => return Ok(constant(input.values[0])),
            Source::Action | Source::Unknown(Choice::Status)
                if let Some(results) = self.conditions.results(id) =>
            {
                let (variable, statuses) =
                    (results[0].0.variable, results.iter().map(|it| it.1).collect::<Vec<_>>());
                self.observe_leaf(id, live);
                if !self.results.contains_key(&variable) {
                    let cases = self.any_of(id, &statuses);
                    self.results.insert(variable, cases);
                }
                return Ok(self.results[&variable].clone());
            }
            _ => return Ok(self.any_of(id, &input.values)),
        };
        Ok(vec![(0, !holds), (1, holds)])
    }

    pub(super) fn make_stale(&mut self, id: InstanceId, port: Option<&str>, live: Term) {
        for variable in self.conditions.stale(id, port).to_vec() {
            if let Some(&old) = self.checks.get(&(variable, 1)).filter(|_| live != Term::FALSE) {
                let new = self.yes_or_no(id);
                let value = self.terms().choose(live, new, old);
                self.checks.insert((variable, 1), value);
            }
        }
    }

    /// A condition that a formula names starts a step with the formula's value.
    fn check(&mut self, id: InstanceId, test: Test) -> Bounded<Term> {
        if let Some(&value) = self.checks.get(&(test.variable, test.value)) {
            return Ok(value);
        }
        let value = match self.conditions.name(test) {
            Some(name) => self.translator.formula(&Formula::atom(name.clone()))?,
            None => self.yes_or_no(id),
        };
        self.checks.insert((test.variable, test.value), value);
        Ok(value)
    }

    fn any_of(&mut self, id: InstanceId, values: &[u32]) -> Cases {
        let cases = self.input(id, values.len()).into_iter();
        cases.map(|(place, term)| (values[place as usize], term)).collect()
    }

    pub(super) fn yes_or_no(&mut self, id: InstanceId) -> Term {
        is(&self.input(id, 2), 1)
    }

    pub(super) fn input(&mut self, id: InstanceId, count: usize) -> Cases {
        input(self.translator, &id.index().to_string(), count)
    }
}
