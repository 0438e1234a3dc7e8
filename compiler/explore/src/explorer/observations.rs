//! Observations: the watched atoms and interactions of a part of a step.

use dstruct_model::Name;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use super::watch::{Fact, Interaction, View, Watch};
use crate::keys::Stores;
use crate::pool::{BYTES_PER_ENTRY, Pool};

#[derive(Default, PartialEq, Eq, Hash)]
struct Observation {
    /// The atoms that have become true, sorted.
    atoms: Vec<u32>,
    /// The atoms of the last leaf, if a leaf ran.
    last: Option<Vec<u32>>,
    interactions: Vec<Interaction>,
    /// The watched keys before the first step, and at the end of this one.
    start: Option<u32>,
    end: Option<u32>,
}

/// Interns observations. Number 0 is the empty one.
#[derive(Default)]
pub(super) struct Observations {
    pool: Pool<Observation>,
    sequels: FxHashMap<(u32, u32), u32>,
    facts: FxHashMap<(InstanceId, Fact), u32>,
    /// The observation of a leaf that no atom names. It still takes the place of the last leaf.
    other_leaf: u32,
    has_interactions: bool,
    bytes: usize,
}

impl Observations {
    pub(super) fn new(watch: &Watch) -> Observations {
        let mut observations =
            Observations { has_interactions: watch.interactions, ..Observations::default() };
        let mut facts: FxHashMap<_, Vec<u32>> = FxHashMap::default();
        for (atom, index) in watch.atoms.iter().zip(0..) {
            atom.nodes
                .iter()
                .for_each(|&node| facts.entry((node, atom.fact)).or_default().push(index));
        }
        for (key, mut atoms) in facts {
            atoms.dedup();
            let observation = if key.1 == Fact::LastLeaf {
                observations.other_leaf = observations
                    .add(Observation { last: Some(Vec::new()), ..Observation::default() });
                Observation { last: Some(atoms), ..Observation::default() }
            } else {
                Observation { atoms, ..Observation::default() }
            };
            let id = observations.add(observation);
            observations.facts.insert(key, id);
        }
        observations
    }

    pub(super) fn of(&self, node: InstanceId, fact: Fact) -> u32 {
        let unwatched = if fact == Fact::LastLeaf { self.other_leaf } else { 0 };
        self.facts.get(&(node, fact)).copied().unwrap_or(unwatched)
    }

    pub(super) fn interaction(&mut self, interaction: impl FnOnce() -> Interaction) -> u32 {
        if !self.has_interactions {
            return 0;
        }
        self.add(Observation { interactions: vec![interaction()], ..Observation::default() })
    }

    pub(super) fn of_stores(&mut self, start: Option<u32>, end: Option<u32>) -> u32 {
        self.add(Observation { start, end, ..Observation::default() })
    }

    /// The observation of `first` followed by `second`.
    pub(super) fn then(&mut self, first: u32, second: u32) -> u32 {
        if first == 0 || second == 0 {
            return first | second;
        }
        if let Some(&known) = self.sequels.get(&(first, second)) {
            return known;
        }
        let (earlier, later) = (&self.pool[first], &self.pool[second]);
        let id = self.add(Observation {
            atoms: union(&earlier.atoms, &later.atoms),
            last: later.last.as_ref().or(earlier.last.as_ref()).cloned(),
            interactions: [&earlier.interactions[..], &later.interactions].concat(),
            start: earlier.start.or(later.start),
            end: later.end.or(earlier.end),
        });
        self.sequels.insert((first, second), id);
        id
    }

    pub(super) fn view(&self, id: u32, given: Vec<(Name, bool)>, stores: &Stores<'_>) -> View {
        let Observation { atoms, last, interactions, start, end } = &self.pool[id];
        View {
            atoms: union(atoms, last.as_deref().unwrap_or_default()),
            given,
            interactions: interactions.clone(),
            held_at_start: start.map_or_else(Vec::new, |store| stores.watched(store, true)),
            held: end.map_or_else(Vec::new, |store| stores.watched(store, false)),
            is_after_stop: false,
        }
    }

    /// An estimate, which counts each observation twice, since its view is a copy.
    pub(super) fn bytes(&self) -> usize {
        2 * self.bytes + self.sequels.len() * BYTES_PER_ENTRY / 2
    }

    fn add(&mut self, observation: Observation) -> u32 {
        let bytes =
            size_of_val(&observation.atoms[..]) + size_of_val(&observation.interactions[..]);
        let count = self.pool.len();
        let id = self.pool.add(observation);
        self.bytes += (self.pool.len() - count) * (2 * BYTES_PER_ENTRY + bytes);
        id
    }
}

/// The union of two sorted sets.
fn union(mut left: &[u32], mut right: &[u32]) -> Vec<u32> {
    let mut all = Vec::with_capacity(left.len() + right.len());
    while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
        all.push(a.min(b));
        (left, right) = (&left[usize::from(a <= b)..], &right[usize::from(b <= a)..]);
    }
    all.extend(left.iter().chain(right));
    all
}
