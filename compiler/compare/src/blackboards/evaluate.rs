//! Evaluates an expression of one tree, or one of each.

use dstruct_explore::Evaluation;
use dstruct_tree::InstanceId;

use super::{Blackboards, KeyState, StateId};
use crate::Doubt;
use crate::expression::{Expression, Operand};
use crate::shared_keys::SharedId;

/// An expression that a tree is about to evaluate.
#[derive(Clone, Copy)]
pub(crate) struct Task<'p, 'a> {
    pub side: usize,
    pub node: InstanceId,
    pub expression: &'p Expression<'a>,
    /// Its possible answers. An effect has none.
    pub answers: &'a [u32],
    /// The number that the control code passes to an effect.
    pub number: u32,
}

/// All that may come of some tasks.
#[derive(Default)]
pub(crate) struct Outcomes {
    /// Each has the answer to every task in order, or `None` for a throw. An effect's answer is 0.
    pub all: Vec<(Vec<Option<u32>>, StateId)>,
    pub doubt: Option<Doubt>,
}

impl Task<'_, '_> {
    fn possible_answers(&self) -> &[u32] {
        if self.answers.is_empty() { &[0] } else { self.answers }
    }

    fn written(&self) -> impl Iterator<Item = &Operand> {
        self.expression.operands.iter().filter(|operand| operand.effect.is_written)
    }
}

impl Blackboards<'_, '_> {
    /// Evaluates one task, or the old tree's and the new tree's.
    pub(crate) fn evaluate(&mut self, state: StateId, tasks: &[Task<'_, '_>]) -> Outcomes {
        let state = self.state(state).clone();
        match *tasks {
            [old, new] if self.have_one_outcome(&state, [old, new]) => {
                self.together(&state, [old, new])
            }
            _ => self.apart(state, tasks),
        }
    }

    fn have_one_outcome(&self, state: &KeyState, [old, new]: [Task<'_, '_>; 2]) -> bool {
        let mut operands = old.expression.operands.iter().zip(&new.expression.operands);
        old.expression.shape == new.expression.shape
            && (old.answers, old.number) == (new.answers, new.number)
            && operands.all(|(old, new)| self.are_equal(state, [old.key, new.key]))
    }

    /// If one throws then both do, and that run shows no difference. So it is left out.
    fn together(&mut self, before: &KeyState, tasks @ [old, new]: [Task<'_, '_>; 2]) -> Outcomes {
        let unpredictable = tasks.map(|task| self.unpredictable_input(before, task));
        let is_predictable = unpredictable == [None; 2];
        let mut outcomes = Outcomes::default();
        for (answer, state) in self.run(before, old).into_iter().filter(|it| it.0.is_some()) {
            for (_, mut state) in self.run(&state, new).into_iter().filter(|it| it.0 == answer) {
                // Each store has tried the values of its keys on its own.
                let mut written = old.written().zip(new.written()).map(|(a, b)| [a.key, b.key]);
                if is_predictable && written.any(|keys| self.have_two_values(&state, keys)) {
                    continue;
                }
                tasks.iter().for_each(|&it| self.note_writes(&mut state, it, is_predictable));
                for (old, new) in old.written().zip(new.written()) {
                    self.equate(&mut state, [old.key, new.key]);
                }
                outcomes.all.push((vec![answer; 2], self.intern(state)));
            }
        }
        // What an undeclared node wrote does no harm, as long as every answer is followed.
        let is_followed = |&it: &u32| outcomes.all.iter().any(|(given, _)| given[0] == Some(it));
        if !old.possible_answers().iter().all(is_followed) {
            let key = unpredictable[0].or(unpredictable[1]);
            outcomes.doubt = key.map(|key| self.overwritten(new, key));
        }
        outcomes
    }

    fn apart(&mut self, before: KeyState, tasks: &[Task<'_, '_>]) -> Outcomes {
        let doubt = tasks.iter().find_map(|&task| match self.stores {
            None => Some(Doubt::Blackboard(task.side, task.node)),
            Some(_) => Some(self.overwritten(task, self.unpredictable_input(&before, task)?)),
        });
        let mut all = vec![(Vec::new(), before)];
        for &task in tasks {
            for (answers, state) in std::mem::take(&mut all) {
                for (answer, mut state) in self.run(&state, task) {
                    if answer.is_some() {
                        self.note_writes(&mut state, task, doubt.is_none());
                    }
                    all.push(([&answers[..], &[answer]].concat(), state));
                }
            }
        }
        let all = all.into_iter().map(|(answers, state)| (answers, self.intern(state)));
        Outcomes { all: all.collect(), doubt }
    }

    /// Each answer of one task, with the stores after it. What a test finds out about a key is also
    /// true of the other tree's, if they are equal. So `k < 3` there agrees with `k >= 3` here.
    fn run(&mut self, before: &KeyState, task: Task<'_, '_>) -> Vec<(Option<u32>, KeyState)> {
        let Some(stores) = &mut self.stores else {
            return task.possible_answers().iter().map(|&it| (Some(it), before.clone())).collect();
        };
        let (side, other_side) = (task.side, 1 - task.side);
        let [own, other] = stores.get_disjoint_mut([side, other_side]).expect("they are two");
        let evaluation = match task.answers {
            [] => Evaluation::Run(task.expression.computation, task.number),
            answers => Evaluation::Ask(task.expression.computation, answers),
        };
        let mut all = Vec::new();
        for possibility in own.evaluate(evaluation, before.stores[side]) {
            let mut state = before.clone();
            state.stores[side] = possibility.store;
            for &Operand { key, slot, effect } in &task.expression.operands {
                if let Some(twin) = self.programs.keys[key].slots[other_side]
                    && !effect.is_written
                    && !state.diverged.contains(&key)
                    && own.differs(slot, [before.stores[side], possibility.store])
                {
                    let store = &mut state.stores[other_side];
                    *store = other.narrowed(twin, *store, (own, slot, possibility.store));
                }
            }
            all.push((possibility.answer, state));
        }
        all
    }

    /// Forgets which keys equal those that a task writes. If one of its inputs is not predictable,
    /// then neither is what it writes, nor what it finds out about its other inputs.
    fn note_writes(&self, state: &mut KeyState, task: Task<'_, '_>, is_predictable: bool) {
        for &Operand { key, effect, .. } in &task.expression.operands {
            if !is_predictable && self.follows_values() {
                state.exposed[task.side].insert(key);
            } else if effect.is_overwritten {
                state.exposed[task.side].remove(&key);
            }
        }
        for &Operand { key, .. } in task.written() {
            state.renamed.retain(|keys| keys[task.side] != key);
            match self.have_one_value(state, [key; 2]) {
                true => state.diverged.remove(&key),
                false => state.diverged.insert(key),
            };
        }
    }

    /// The host and the leaves write a key by its name, so one of theirs does not stay equal to a
    /// key of another name.
    fn equate(&self, state: &mut KeyState, keys @ [old, new]: [SharedId; 2]) {
        let is_own = |key| !self.programs.keys[key].is_hosts && !self.programs.keys[key].is_output;
        if old == new {
            state.diverged.remove(&old);
        } else if is_own(old) && is_own(new) {
            state.renamed.insert(keys);
        }
    }

    fn unpredictable_input(&self, state: &KeyState, task: Task<'_, '_>) -> Option<SharedId> {
        let inputs = task.expression.operands.iter().filter(|it| it.effect.is_read);
        inputs.map(|it| it.key).find(|&key| !self.is_predictable(state, task.side, key))
    }

    fn overwritten(&self, task: Task<'_, '_>, key: SharedId) -> Doubt {
        Doubt::Overwritten(task.side, task.node, self.programs.keys[key].name.clone())
    }
}
