//! Every run of a program, found by giving the simulator every step in every state.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_machine::Machine;
use dstruct_model::Label;
use dstruct_sim::{Simulator, Step};
use dstruct_tree::Scalar;
use dstruct_tree::blackboard::{AtLoad, Entry};

use super::programs::{Comparison, NAMES, RANGES, Values};

pub(super) struct Assumptions {
    /// About `h` and the variables' first values.
    pub(super) initially: Option<Comparison>,
    /// About the next value of `h`.
    pub(super) always: Option<Comparison>,
}

/// A point is the end of a step.
#[derive(Default)]
pub(super) struct Points {
    pub(super) values: Vec<Values>,
    pub(super) has_thrown: Vec<bool>,
    pub(super) next: Vec<BTreeSet<usize>>,
    pub(super) first: BTreeSet<usize>,
}

pub(super) fn values(simulator: &Simulator) -> Values {
    NAMES.map(|name| {
        let key = simulator.machine().key_of(&Entry::outermost(name)).unwrap();
        simulator.blackboard().value(key).and_then(Scalar::to_integer).unwrap()
    })
}

/// All that decides how a tree goes on, with the last value of `h`.
pub(super) fn state(simulator: &Simulator) -> (Vec<u32>, Vec<Option<i64>>) {
    (simulator.values().to_vec(), simulator.keys().map(|(_, value)| value.to_integer()).collect())
}

impl Assumptions {
    /// Whether they allow `step` after a step that ended with these values, or else as the first.
    pub(super) fn allow(&self, before: Option<Values>, step: &Step) -> bool {
        let given = |name: &str| step.keys.get(name).and_then(Scalar::to_integer);
        match before {
            Some(before) => {
                let next = [given("h").unwrap_or(before[0]), 0, 0];
                self.always.iter().all(|it| it.holds(before, next))
            }
            None => {
                let first = [given("h").unwrap_or(0), 0, given("b").unwrap_or(0)];
                self.initially.iter().all(|it| it.holds(first, first))
            }
        }
    }
}

impl Points {
    pub(super) fn search(machine: &Machine, assumptions: &Assumptions) -> Points {
        let (mut points, mut numbers) = (Points::default(), BTreeMap::new());
        let mut pending = vec![(None, Simulator::new(machine))];
        let [first_steps, later_steps] =
            [true, false].map(|is_first| all_steps(&pending[0].1, is_first));
        while let Some((from, simulator)) = pending.pop() {
            let before = from.map(|from: usize| points.values[from]);
            let steps = if from.is_none() { &first_steps } else { &later_steps };
            for step in steps.iter().filter(|step| assumptions.allow(before, step)) {
                let mut after = simulator.clone();
                let has_thrown = !after.step(step).unwrap().outcome.goes_on();
                let to = *numbers.entry((state(&after), has_thrown)).or_insert_with(|| {
                    let to = points.add(values(&after), has_thrown);
                    pending.extend((!has_thrown).then_some((Some(to), after)));
                    to
                });
                points.link(from, to);
            }
        }
        points
    }

    pub(super) fn add(&mut self, values: Values, has_thrown: bool) -> usize {
        self.values.push(values);
        self.has_thrown.push(has_thrown);
        self.next.push(BTreeSet::new());
        self.values.len() - 1
    }

    pub(super) fn link(&mut self, from: Option<usize>, to: usize) {
        from.map_or(&mut self.first, |from| &mut self.next[from]).insert(to);
    }

    /// The points from which a run throws, or goes on for ever through points that are `allowed`.
    pub(super) fn lasting(&self, allowed: impl Fn(usize) -> bool) -> BTreeSet<usize> {
        let mut kept: BTreeSet<usize> = (0..self.values.len()).filter(|&it| allowed(it)).collect();
        while let Some(&stuck) =
            kept.iter().find(|&&it| !self.has_thrown[it] && self.next[it].is_disjoint(&kept))
        {
            kept.remove(&stuck);
        }
        kept
    }

    /// The points of runs, each with the fewest steps that lead there.
    pub(super) fn depths(&self) -> BTreeMap<usize, usize> {
        let (live, mut depths) = (self.lasting(|_| true), BTreeMap::new());
        let (mut ring, mut depth) = (&self.first & &live, 1);
        while !ring.is_empty() {
            depths.extend(ring.iter().map(|&point| (point, depth)));
            let next = ring.iter().flat_map(|&point| &self.next[point] & &live);
            ring = next.filter(|point| !depths.contains_key(point)).collect();
            depth += 1;
        }
        depths
    }
}

fn all_steps(simulator: &Simulator, is_first: bool) -> Vec<Step> {
    let mut steps = vec![Step::default()];
    let mut vary = |(least, greatest): (i64, i64), change: &dyn Fn(&mut Step, i64)| {
        for step in std::mem::take(&mut steps) {
            for choice in least..=greatest {
                steps.push(step.clone());
                change(steps.last_mut().unwrap(), choice);
            }
        }
    };
    let set =
        |step: &mut Step, name: &str, it| _ = step.keys.insert(name.into(), Scalar::Integer(it));
    vary(RANGES[0], &|step, value| set(step, "h", value));
    let is_open =
        |key: &dstruct_machine::Key| key.name() == "b" && matches!(key.ty.at_load, AtLoad::Open(_));
    if is_first && simulator.machine().keys().iter().any(is_open) {
        vary(RANGES[2], &|step, value| set(step, "b", value));
    }
    let results = [Some(Label::SUCCESS), Some(Label::FAILURE), None];
    vary((0, 2), &|step, it| {
        _ = step.returns.insert("Act".into(), vec![results[it as usize].clone()])
    });
    if !simulator.names().nodes("Measure").is_empty() {
        // It succeeds or fails with each of three values, or fails with none.
        vary((0, 6), &|step, choice| {
            step.returns.insert("Measure".into(), vec![Some((choice < 3).into())]);
            let written = [("level".into(), Scalar::Integer(choice % 3 - 1))];
            step.outputs.extend((choice < 6).then(|| ("Measure".into(), written.into())));
        });
    }
    steps
}
