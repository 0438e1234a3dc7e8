//! Replaces each subtree by its smallest automaton, from the leaves up.
//!
//! Two states are merged if they are bisimilar: whichever procedure a parent calls, they can return
//! the same status, show the same atoms, have the same guard, and go on to bisimilar states.

use std::hash::Hash;

use dstruct_machine::Procedure;
use dstruct_tree::InstanceId;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::path::Path;
use super::{Explorer, Spent, State};

/// A subtree that passes one of these limits gets no summary, and nor do its ancestors. Their states
/// are then explored only as runs reach them.
const MAX_STATES: usize = 1 << 9;
const MAX_STEPS: u64 = 1 << 19;

impl Explorer<'_> {
    pub(super) fn summarize(&mut self) -> Result<(), Spent> {
        let (instance_tree, mut open) = (self.machine.instance_tree(), FxHashSet::default());
        for id in instance_tree.get(self.root).extent().skip(1).rev().map(InstanceId::new) {
            if open.contains(&id)
                || self.stores.is_used_in(instance_tree.get(id))
                || !self.minimize(id)?
            {
                open.extend(instance_tree.get(id).parent().map(|parent| parent.id()));
            }
        }
        Ok(())
    }

    /// Finds the representatives of a node's states. Returns false if it passes a limit.
    fn minimize(&mut self, id: InstanceId) -> Result<bool, Spent> {
        let mut procedures = vec![Procedure::Tick, Procedure::Reset];
        let has_timers = !self.machine.code(id, Procedure::Between).is_empty();
        procedures.extend(has_timers.then_some(Procedure::Between));
        procedures.extend((self.allows_halts || self.halts_after_goal).then_some(Procedure::Sweep));
        let mut states: IndexSet<u32, FxBuildHasher> = IndexSet::from_iter([0]);
        let (mut moves, limit) = (Vec::new(), self.budget.used() + MAX_STEPS);
        while let Some(&own) = states.get_index(moves.len()) {
            if states.len() > MAX_STATES || self.budget.used() > limit {
                return Ok(false);
            }
            let all = procedures
                .iter()
                .map(|&procedure| self.evaluate(id, procedure, State { own, store: 0 }));
            let all = all.collect::<Result<Vec<_>, _>>()?;
            states.extend(all.iter().flatten().map(|path| path.own));
            moves.push(all);
        }
        let looks =
            states.iter().map(|&own| (self.is_running(id, own), self.running_atoms(id, own)));
        let classes = coarsest(looks.collect(), |state, classes| {
            let in_classes = |paths: &Vec<Path>| {
                let class = |own| classes[states.get_index_of(&own).expect("all are listed")];
                self.spend(paths.len(), 0)?;
                self.merged(
                    paths.iter().map(|it| Path { own: class(it.own), ..it.bare() }).collect(),
                )
            };
            moves[state].iter().map(in_classes).collect::<Result<Vec<_>, _>>()
        })?;
        let mut firsts = Vec::new();
        for (state, &class) in classes.iter().enumerate() {
            match firsts.get(class as usize) {
                Some(&first) => _ = self.representatives.insert((id, states[state]), states[first]),
                None => firsts.push(state),
            }
        }
        for first in firsts {
            for (&procedure, paths) in procedures.iter().zip(std::mem::take(&mut moves[first])) {
                self.store(id, procedure, State { own: states[first], store: 0 }, paths)?;
            }
        }
        Ok(true)
    }
}

/// Partition refinement. It starts with a class for each distinct value in `looks`, and splits the
/// classes until the states in each have equal signatures. Returns the class of each state. Classes
/// are numbered in the order of their first states.
pub(super) fn coarsest<S: Hash + Eq>(
    looks: Vec<impl Hash + Eq>,
    mut signature: impl FnMut(usize, &[u32]) -> Result<S, Spent>,
) -> Result<Vec<u32>, Spent> {
    let (mut classes, mut count) = number(looks.into_iter().map(Ok))?;
    while count < classes.len() {
        let signed = (0..classes.len()).map(|it| Ok((classes[it], signature(it, &classes)?)));
        let (finer, finer_count) = number(signed)?;
        if finer_count == count {
            break;
        }
        (classes, count) = (finer, finer_count);
    }
    Ok(classes)
}

/// Numbers the values so that equal ones get equal numbers. Also returns how many are distinct.
fn number<T: Hash + Eq>(
    values: impl Iterator<Item = Result<T, Spent>>,
) -> Result<(Vec<u32>, usize), Spent> {
    let mut known = FxHashMap::default();
    let numbers = values.map(|value| {
        let next = known.len() as u32;
        Ok(*known.entry(value?).or_insert(next))
    });
    Ok((numbers.collect::<Result<_, _>>()?, known.len()))
}
