//! What a search knows of the blackboards of both trees.
//!
//! It knows two kinds of thing. One is *which keys are equal*. A key equals the key of its name in
//! the other tree until one tree writes it alone, if they start alike.
//! Expressions of one shape on equal keys have the
//! same outcome, and leave the keys that they write equal, even if those have different names.
//! That needs no values, so it holds of a counter without a bound and of whatever the host writes.
//!
//! The other is *what each key may hold*, which the explorer's [`Stores`] follow for each tree. It
//! settles an expression that only one tree evaluates. The first search does without it, and then
//! any such expression is a doubt.

mod evaluate;
mod observe;

use std::collections::BTreeSet;

use dstruct_explore::{Precision, Stores};
use dstruct_machine::KeyId;
use dstruct_tree::{InstanceId, Scalar};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use self::evaluate::Task;
use crate::code::Programs;
use crate::shared_keys::SharedId;

/// An index into [`Blackboards::states`]. The default is the state at the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StateId(u32);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct KeyState {
    /// A store of each side.
    stores: [u32; 2],
    /// The keys that may hold different things in the two trees.
    diverged: BTreeSet<SharedId>,
    /// Each is a key of the old tree, and a key of another name in the new tree that equals it.
    renamed: BTreeSet<[SharedId; 2]>,
    /// For each side, the keys that an undeclared node may have written. The stores take it that
    /// it has not, which leads to real runs, but proves nothing.
    exposed: [BTreeSet<SharedId>; 2],
}

pub(crate) struct Blackboards<'p, 'a> {
    programs: &'p Programs<'a>,
    /// `None` if values are not followed.
    stores: Option<[Stores<'a>; 2]>,
    states: IndexSet<KeyState, FxBuildHasher>,
    state_bytes: usize,
}

impl<'p, 'a> Blackboards<'p, 'a> {
    /// Without `precisions`, it follows no values.
    pub(crate) fn new(
        programs: &'p Programs<'a>,
        precisions: Option<&[Precision; 2]>,
    ) -> Blackboards<'p, 'a> {
        let stores = precisions.map(|precisions| {
            let machine = |side: usize| programs.sides[side].machine;
            [0, 1].map(|side| Stores::new(machine(side), InstanceId::ROOT, &precisions[side]))
        });
        let start = KeyState { diverged: programs.unequal_at_start.clone(), ..KeyState::default() };
        let states = IndexSet::from_iter([start]);
        Blackboards { programs, stores, states, state_bytes: 0 }
    }

    pub(crate) fn follows_values(&self) -> bool {
        self.stores.is_some()
    }

    /// Whether more room would have kept more values exact.
    pub(crate) fn has_widened(&self) -> bool {
        self.stores.iter().flatten().any(Stores::has_widened)
    }

    /// See [`Stores::example`].
    pub(crate) fn example(&self, state: StateId, side: usize, slot: KeyId) -> Option<Scalar> {
        self.stores.as_ref()?[side].example(slot, self.state(state).stores[side])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.state_bytes + self.stores.iter().flatten().map(Stores::bytes).sum::<usize>()
    }

    fn state(&self, id: StateId) -> &KeyState {
        &self.states[id.0 as usize]
    }

    fn intern(&mut self, state: KeyState) -> StateId {
        let [old, new] = &state.exposed;
        let keys = state.diverged.len() + 2 * state.renamed.len() + old.len() + new.len();
        let (index, is_new) = self.states.insert_full(state);
        if is_new {
            // Tables and sets may be half empty.
            self.state_bytes += 2 * (size_of::<KeyState>() + keys * size_of::<SharedId>());
        }
        StateId(index as u32)
    }

    /// Whether a key of the old tree is sure to hold the same as a key of the new.
    fn are_equal(&self, state: &KeyState, keys @ [old, new]: [SharedId; 2]) -> bool {
        old == new && !state.diverged.contains(&old)
            || state.renamed.contains(&keys)
            || self.have_one_value(state, keys)
    }

    /// Whether the stores know both exactly, and they are the same.
    fn have_one_value(&self, state: &KeyState, keys: [SharedId; 2]) -> bool {
        let Some(stores) = &self.stores else { return false };
        let [old, new] = [0, 1].map(|side| {
            let key = &self.programs.keys[keys[side]];
            let is_comparable = !key.is_watched && self.is_predictable(state, side, keys[side]);
            stores[side].exactly(key.slots[side].filter(|_| is_comparable)?, state.stores[side])
        });
        old.is_some() && old == new
    }

    /// Whether the stores know both exactly, and they have different values.
    fn have_two_values(&self, state: &KeyState, keys: [SharedId; 2]) -> bool {
        let Some(stores) = &self.stores else { return false };
        let [old, new] = [0, 1].map(|side| {
            let slot = self.programs.keys[keys[side]].slots[side]?;
            let is_checked = self.programs.sides[side].machine.key(slot).ty.is_checked;
            stores[side].exactly(slot, state.stores[side]).filter(|_| is_checked)??.value().cloned()
        });
        old.zip(new).is_some_and(|(old, new)| old != new)
    }

    /// Whether the store of this side includes all that the key may hold.
    fn is_predictable(&self, state: &KeyState, side: usize, key: SharedId) -> bool {
        !self.programs.keys[key].is_unpredictable && !state.exposed[side].contains(&key)
    }
}
