//! Each call gets an input of its own. A condition gets one for as long as it keeps its value.

use dstruct_explore::{Conditions, Test};
use dstruct_machine::{Input, Source};
use dstruct_model::Formula;
use dstruct_tree::InstanceId;

use super::Unroller;
use crate::export::circuit::{Cases, constant, is};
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
            Source::Action
                if let Some(&[(Test { variable, .. }, _), ..]) = self.conditions.results(id) =>
            {
                if !self.results.contains_key(&variable) {
                    let cases = self.any_answer(id, input);
                    self.results.insert(variable, cases);
                }
                return Ok(self.results[&variable].clone());
            }
            _ => return Ok(self.any_answer(id, input)),
        };
        Ok(vec![(0, !holds), (1, holds)])
    }

    pub(super) fn make_stale(&mut self, id: InstanceId, port: Option<&str>, live: Term) {
        for variable in self.conditions.stale(id, port).to_vec() {
            if let Some(&old) = self.checks.get(&(variable, 1)).filter(|_| live != Term::FALSE) {
                let new = is(&self.input(id, 2), 1);
                let cases = [self.terms().and([live, new]), self.terms().and([!live, old])];
                let value = self.terms().or(cases);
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
            None => is(&self.input(id, 2), 1),
        };
        self.checks.insert((test.variable, test.value), value);
        Ok(value)
    }

    fn any_answer(&mut self, id: InstanceId, input: &Input) -> Cases {
        let cases = self.input(id, input.values.len()).into_iter();
        cases.map(|(place, term)| (input.values[place as usize], term)).collect()
    }

    fn input(&mut self, id: InstanceId, count: usize) -> Cases {
        self.declare(format!("{}_input", id.index()), count).1
    }
}
