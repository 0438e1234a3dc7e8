//! Guards: what part of a step requires of the conditions, and what it leaves them as.
//!
//! A guard gives each condition a relation between its value before that part and its value after.
//! A check that finds `ok` true allows only the pair (true, true). An action that may change `ok`
//! allows all four pairs. Running one part after another composes their relations, so "`ok` is
//! true" cannot be followed by "`ok` is false", unless such an action comes between them.
//!
//! A guard does not depend on what came before, so one outcome of a subtree serves every caller.

use rustc_hash::FxHashMap;

use crate::pool::{BYTES_PER_ENTRY, Pool};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Relation {
    /// For two values: bit `2 * before + after` is set for each pair that can be.
    Pairs(u8),
    /// An enum of more values has this one throughout.
    Is(u32),
}

const UNCHANGED: Relation = Relation::Pairs(0b1001);
const STALE: Relation = Relation::Pairs(0b1111);

/// How a path's guard compares with that of a *rival*, a path that is equal in all else.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overlap {
    /// The rival allows everything that the guard allows, so the path can be dropped.
    Covered,
    /// The guard can be replaced by this wider one, which adds only what the rival allows.
    Widens(u32),
    Other,
}

/// A guard lists, in order, the variables that are not [`UNCHANGED`]. So guard 0 lists none.
#[derive(Default)]
pub(super) struct Guards {
    pool: Pool<Box<[(u32, Relation)]>>,
    sequels: FxHashMap<(u32, u32), Option<u32>>,
    overlaps: FxHashMap<(u32, u32), Overlap>,
    bytes: usize,
}

impl Guards {
    /// The guard of a check that finds `value` in `variable`, which has `count` values.
    pub(super) fn read(&mut self, variable: u32, value: u32, count: u32) -> u32 {
        let relation =
            if count == 2 { Relation::Pairs(1 << (3 * value)) } else { Relation::Is(value) };
        self.add(vec![(variable, relation)])
    }

    /// The guard after which `variables` may have any values. They must be sorted.
    pub(super) fn stale(&mut self, variables: &[u32]) -> u32 {
        self.add(variables.iter().map(|&variable| (variable, STALE)).collect())
    }

    /// The guard of `first` followed by `second`, or `None` if they contradict each other.
    pub(super) fn then(&mut self, first: u32, second: u32) -> Option<u32> {
        if first == 0 || second == 0 {
            return Some(first | second);
        }
        if let Some(&known) = self.sequels.get(&(first, second)) {
            return known;
        }
        let all = self.pairs(first, second).map(|(variable, a, b)| Some((variable, a.then(b)?)));
        let sequel = all.collect::<Option<_>>().map(|all| self.add(all));
        self.sequels.insert((first, second), sequel);
        sequel
    }

    pub(super) fn overlap(&mut self, own: u32, rival: u32) -> Overlap {
        if let Some(&known) = self.overlaps.get(&(own, rival)) {
            return known;
        }
        let beyond = self.pairs(own, rival).filter(|&(_, own, rival)| !own.is_within(rival));
        let overlap = match beyond.take(2).collect::<Vec<_>>()[..] {
            [] => Overlap::Covered,
            [(only, Relation::Pairs(ours), Relation::Pairs(theirs))] if theirs & !ours != 0 => {
                let wider = |(it, own, _)| {
                    (it, if it == only { Relation::Pairs(ours | theirs) } else { own })
                };
                Overlap::Widens(self.add(self.pairs(own, rival).map(wider).collect()))
            }
            _ => Overlap::Other,
        };
        self.overlaps.insert((own, rival), overlap);
        overlap
    }

    pub(super) fn retain(&mut self, id: u32, is_kept: impl Fn(u32) -> bool) -> u32 {
        if self.pool[id].iter().all(|entry| is_kept(entry.0)) {
            return id;
        }
        self.add(self.pool[id].iter().filter(|entry| is_kept(entry.0)).copied().collect())
    }

    /// Keeps only what a guard requires of the values at its start.
    pub(super) fn at_start(&mut self, id: u32) -> u32 {
        if self.pool[id].iter().all(|entry| entry.1.at_start() == entry.1) {
            return id;
        }
        self.add(self.pool[id].iter().map(|entry| (entry.0, entry.1.at_start())).collect())
    }

    /// Each variable with the value that it must have, in a guard that makes nothing stale.
    pub(super) fn required(&self, id: u32) -> impl Iterator<Item = (u32, u32)> {
        self.pool[id].iter().map(|&(variable, relation)| match relation {
            Relation::Pairs(pairs) => (variable, (pairs != 1).into()),
            Relation::Is(value) => (variable, value),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes + (self.sequels.len() + self.overlaps.len()) * BYTES_PER_ENTRY / 2
    }

    /// Each variable that either lists, with its relation in both.
    fn pairs(&self, left: u32, right: u32) -> impl Iterator<Item = (u32, Relation, Relation)> {
        let mut sides = [left, right].map(|id| self.pool[id].iter().peekable());
        std::iter::from_fn(move || {
            let variable = sides.iter_mut().filter_map(|side| Some(side.peek()?.0)).min()?;
            let [left, right] = sides
                .each_mut()
                .map(|side| side.next_if(|it| it.0 == variable).map_or(UNCHANGED, |it| it.1));
            Some((variable, left, right))
        })
    }

    fn add(&mut self, mut entries: Vec<(u32, Relation)>) -> u32 {
        entries.retain(|entry| entry.1 != UNCHANGED);
        let (bytes, count) = (size_of_val(&entries[..]), self.pool.len());
        let id = self.pool.add(entries.into());
        self.bytes += (self.pool.len() - count) * (BYTES_PER_ENTRY + bytes);
        id
    }
}

impl Relation {
    fn then(self, later: Relation) -> Option<Relation> {
        match (self, later) {
            (UNCHANGED, only) | (only, UNCHANGED) => Some(only),
            (Relation::Pairs(first), Relation::Pairs(second)) => {
                let onward = |row: u8| ((row & 1) * (second & 3)) | ((row >> 1) * (second >> 2));
                let pairs = onward(first & 3) | onward(first >> 2) << 2;
                (pairs != 0).then_some(Relation::Pairs(pairs))
            }
            _ => (self == later).then_some(self),
        }
    }

    fn at_start(self) -> Relation {
        let Relation::Pairs(pairs) = self else { return self };
        Relation::Pairs(u8::from(pairs & 0b0011 != 0) | u8::from(pairs & 0b1100 != 0) << 3)
    }

    fn is_within(self, other: Relation) -> bool {
        match (self, other) {
            (Relation::Pairs(own), Relation::Pairs(other)) => own & !other == 0,
            _ => self == other || other == UNCHANGED,
        }
    }
}
