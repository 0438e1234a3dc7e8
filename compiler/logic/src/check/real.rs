//! Gives a planned run the values of its lasso, and finds out what the comparisons then really say.

use dstruct_explore::{Choices, Held, Unconfirmed};
use dstruct_machine::{Key, KeyId, Machine, Names};
use dstruct_model::Name;
use dstruct_sim::{Simulator, Step};
use dstruct_tree::Scalar;
use dstruct_tree::blackboard::{AtLoad, Entry};
use rustc_hash::FxHashSet;

use super::lasso::{Lasso, UNSURE};
use crate::terms::Term;
use crate::values::{Linked, Subject, Subjects};

/// A run with concrete states.
pub(super) struct Plan<'m> {
    pub(super) choices: Vec<Choices<'m>>,
    /// The steps of `choices`, and after a stop those that stand for the time after it.
    pub(super) lasso: Lasso,
}

impl Plan<'_> {
    /// The step from which its choices repeat, or their number if the last is a stop.
    pub(super) fn loop_start(&self) -> usize {
        self.lasso.loop_start.min(self.choices.len())
    }

    /// Has the host give its keys, and the variables without a first value, what the lasso says.
    /// The host writes a key only when its value is to change.
    pub(super) fn give_values(
        &mut self,
        machine: &Machine,
        subjects: &Subjects<'_>,
        linked: &Linked<'_>,
    ) {
        let (names, loop_start) = (Names::new(machine.instance_tree()), self.loop_start());
        let mut all = Vec::from_iter(subjects.all().zip(&linked.codes));
        all.sort_by_key(|(subject, _)| !subject.is_at_start);
        for (subject, codes) in all {
            let is_open = |slot| matches!(machine.key(slot).ty.at_load, AtLoad::Open(_));
            let (name, is_hosts) = (names.key(&subject.entry), subject.is_hosts(machine));
            let count = if is_hosts {
                self.choices.len()
            } else {
                subject.slot.is_some_and(is_open).into()
            };
            for (choices, values) in self.choices.iter_mut().zip(&self.lasso.steps).take(count) {
                if let Some(value) = codes.example(values) {
                    choices.step.keys.entry(name.clone()).or_insert(value);
                }
            }
            let is_written = |slot| machine.key_uses().of_key(slot).any(|it| it.access.writes());
            if !subject.slot.is_some_and(is_written) {
                let given =
                    Vec::from_iter(self.choices.iter().map(|it| it.step.keys.get(&name).cloned()));
                let is_kept = |&step: &usize| {
                    given[step] == given[step - 1]
                        && (step != loop_start || given.last() == Some(&given[step]))
                };
                for step in (1..given.len()).filter(is_kept) {
                    self.choices[step].step.keys.remove(&name);
                }
            }
        }
    }

    /// Sets each comparison to what it is when the simulator follows the plan, which it must.
    ///
    /// # Errors
    /// If one of the `facts` may then be false.
    pub(super) fn check_values(
        &mut self,
        machine: &Machine,
        subjects: &Subjects<'_>,
        linked: &Linked<'_>,
        facts: &[Term],
    ) -> Result<(), Unconfirmed> {
        if subjects.tests().next().is_none() {
            return Ok(());
        }
        let (mut real, held) = self.simulate(machine, subjects);
        let mut blamed = Vec::new();
        for (id, compared) in subjects.tests() {
            for step in 0..held.len() {
                let later = std::iter::successors(Some(step), |&step| Some(real.after(step)));
                let later = Vec::from_iter(later.take(compared.horizon() + 1));
                // What comes after a stop is open.
                if later.iter().all(|&step| step < held.len()) {
                    let answer =
                        subjects.answer(compared, &|key, ahead| held[later[ahead]][key].clone());
                    let value = answer.map_or(UNSURE, usize::from);
                    if std::mem::replace(&mut real.steps[step][id], value) != value {
                        blamed.extend(subjects.of_test(compared));
                    }
                }
            }
        }
        let values = real.evaluate(&linked.terms, &linked.terms.cone(facts, |_| false));
        if facts.iter().all(|&fact| values.at(fact, 0)) {
            self.lasso = real;
            return Ok(());
        }
        let slots = subjects.all().enumerate().filter(|(place, _)| blamed.contains(place));
        let keys = machine.key_uses().behind(slots.filter_map(|(_, it)| it.slot).collect());
        Err(Unconfirmed { keys: keys.into_iter().collect() })
    }

    /// The lasso with its loop written out once more, and what each subject holds in each of its
    /// steps up to a stop. A key that is not back at its value after the second lap, such as a counter
    /// that only grows, holds what the explorer knows of it.
    fn simulate(&self, machine: &Machine, subjects: &Subjects<'_>) -> (Lasso, Vec<Vec<Held>>) {
        let (mut simulator, mut real) = (Simulator::new(machine), self.lasso.clone());
        let (names, lap) = (simulator.names().clone(), self.loop_start()..self.choices.len());
        let first = |subject: &Subject| {
            let given = self.choices[0].step.keys.get(&names.key(&subject.entry));
            Held::exactly(given.or_else(|| machine.key(subject.slot?).ty.at_load.value()))
        };
        let take = |simulator: &mut Simulator, choices: &Choices<'_>| {
            for step in [&choices.step].into_iter().chain(&choices.halt) {
                _ = simulator.step(step);
            }
            let now = |it: &Subject| match it.is_at_start {
                true => first(it),
                false => Held::exactly(value(simulator, &it.entry)),
            };
            subjects.all().map(now).collect::<Vec<_>>()
        };
        let mut held = Vec::from_iter(self.choices.iter().map(|it| take(&mut simulator, it)));
        if lap.is_empty() {
            return (real, held);
        }
        real.loop_start = real.steps.len();
        real.steps.extend_from_within(lap.clone());
        let before = simulator.clone();
        held.extend(self.choices[lap.clone()].iter().map(|it| take(&mut simulator, it)));
        let is_back =
            |key: KeyId| before.blackboard().value(key) == simulator.blackboard().value(key);
        for (place, subject) in subjects.all().enumerate().filter(|(_, it)| !it.is_at_start) {
            let Some(slot) = subject.slot else { continue };
            if !machine.key_uses().behind(vec![slot]).into_iter().all(is_back) {
                for (held, choices) in held[lap.end..].iter_mut().zip(&self.choices[lap.clone()]) {
                    let known = choices.held.iter().find(|it| it.0 == slot);
                    held[place] = known.map_or(Held::OPEN, |it| it.1.clone());
                }
            }
        }
        (real, held)
    }
}

/// The variables and the keys that formulas name, each with the value that a reader knows it to have.
pub(super) struct ShownValues(Vec<(Name, Entry, Option<Scalar>)>);

impl ShownValues {
    /// Before the first step.
    pub(super) fn new(simulator: &Simulator, subjects: &Subjects<'_>) -> ShownValues {
        let named = subjects
            .all()
            .map(|it| (it.name.to_text(|name| name.into()).into(), it.entry.clone(), None));
        let variables = simulator.machine().keys().iter().filter(|key| key.ty.is_variable);
        let variables = variables.map(|Key { entry, ty, .. }| {
            (simulator.names().key(entry), entry.clone(), ty.at_load.value().cloned())
        });
        let mut seen = FxHashSet::default();
        ShownValues(named.chain(variables).filter(|it| seen.insert(it.1.clone())).collect())
    }

    /// Those that have changed in `step`, which the simulator has just taken, other than by the host.
    pub(super) fn changes(
        &mut self,
        simulator: &Simulator,
        step: &Step,
    ) -> Vec<(Name, Option<String>)> {
        let (machine, mut changes) = (simulator.machine(), Vec::new());
        for (name, entry, known) in &mut self.0 {
            let now = value(simulator, entry);
            let before = step.keys.get(&simulator.names().key(entry)).or(known.as_ref());
            if !Held::exactly(before).contains(now) {
                let ty = machine.key_of(entry).map(|slot| machine.key(slot).ty.clone());
                changes.push((name.clone(), now.map(|it| ty.unwrap_or_default().show(it))));
            }
            *known = now.cloned();
        }
        changes
    }
}

/// The host may have set an entry that has no slot in the machine.
fn value<'s>(simulator: &'s Simulator, entry: &Entry) -> Option<&'s Scalar> {
    match simulator.machine().key_of(entry) {
        Some(slot) => simulator.blackboard().value(slot),
        None => simulator.keys().find(|it| it.0 == entry).map(|it| it.1),
    }
}
