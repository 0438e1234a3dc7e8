//! What a watch sees of a piece of a step.

use dstruct_model::Name;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use super::pool::{BYTES_PER_ENTRY, Pool};
use super::watch::{Contact, Fact, View, Watch};

#[derive(Default, PartialEq, Eq, Hash)]
struct Sight {
    /// Sorted.
    atoms: Vec<u32>,
    /// The atoms of the last leaf, if a leaf ran.
    last: Option<Vec<u32>>,
    contacts: Vec<Contact>,
}

/// Sight 0 is that of nothing.
#[derive(Default)]
pub(super) struct Sights {
    pool: Pool<Sight>,
    sequels: FxHashMap<(u32, u32), u32>,
    facts: FxHashMap<(InstanceId, Fact), u32>,
    /// That of a leaf without atoms.
    other_leaf: u32,
    has_contacts: bool,
    bytes: usize,
}

impl Sights {
    pub(super) fn new(watch: &Watch) -> Sights {
        let mut sights = Sights { has_contacts: watch.contacts, ..Sights::default() };
        let mut facts: FxHashMap<_, Vec<u32>> = FxHashMap::default();
        for (atom, index) in watch.atoms.iter().zip(0..) {
            atom.nodes
                .iter()
                .for_each(|&node| facts.entry((node, atom.fact)).or_default().push(index));
        }
        for (key, mut atoms) in facts {
            atoms.dedup();
            let sight = if key.1 == Fact::LastLeaf {
                sights.other_leaf =
                    sights.add(Sight { last: Some(Vec::new()), ..Sight::default() });
                Sight { last: Some(atoms), ..Sight::default() }
            } else {
                Sight { atoms, ..Sight::default() }
            };
            let id = sights.add(sight);
            sights.facts.insert(key, id);
        }
        sights
    }

    pub(super) fn of(&self, node: InstanceId, fact: Fact) -> u32 {
        let unwatched = if fact == Fact::LastLeaf { self.other_leaf } else { 0 };
        self.facts.get(&(node, fact)).copied().unwrap_or(unwatched)
    }

    pub(super) fn contact(&mut self, contact: impl FnOnce() -> Contact) -> u32 {
        if !self.has_contacts {
            return 0;
        }
        self.add(Sight { contacts: vec![contact()], ..Sight::default() })
    }

    pub(super) fn then(&mut self, first: u32, second: u32) -> u32 {
        if first == 0 || second == 0 {
            return first | second;
        }
        if let Some(&known) = self.sequels.get(&(first, second)) {
            return known;
        }
        let (earlier, later) = (&self.pool[first], &self.pool[second]);
        let id = self.add(Sight {
            atoms: union(&earlier.atoms, &later.atoms),
            last: later.last.as_ref().or(earlier.last.as_ref()).cloned(),
            contacts: [&earlier.contacts[..], &later.contacts].concat(),
        });
        self.sequels.insert((first, second), id);
        id
    }

    pub(super) fn view(&self, id: u32, given: Vec<(Name, bool)>) -> View {
        let Sight { atoms, last, contacts } = &self.pool[id];
        let atoms = union(atoms, last.as_deref().unwrap_or_default());
        View { atoms, given, contacts: contacts.clone(), is_after_stop: false }
    }

    /// Views are as large again.
    pub(super) fn bytes(&self) -> usize {
        2 * self.bytes + self.sequels.len() * BYTES_PER_ENTRY / 2
    }

    fn add(&mut self, sight: Sight) -> u32 {
        let bytes = size_of_val(&sight.atoms[..]) + size_of_val(&sight.contacts[..]);
        let count = self.pool.len();
        let id = self.pool.add(sight);
        self.bytes += (self.pool.len() - count) * (2 * BYTES_PER_ENTRY + bytes);
        id
    }
}

/// Of two sorted sets.
fn union(mut left: &[u32], mut right: &[u32]) -> Vec<u32> {
    let mut all = Vec::with_capacity(left.len() + right.len());
    while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
        all.push(a.min(b));
        (left, right) = (&left[usize::from(a <= b)..], &right[usize::from(b <= a)..]);
    }
    all.extend(left.iter().chain(right));
    all
}
