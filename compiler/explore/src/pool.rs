//! Interns values as numbers, so that a path is a few words long and is cheap to compare.

use std::hash::Hash;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The estimated size of an entry, with its share of the table and of the allocator's overhead.
pub(crate) const BYTES_PER_ENTRY: usize = 96;

/// The default value is number 0.
pub(crate) struct Pool<T>(IndexSet<T, FxBuildHasher>);

impl<T: Default + Hash + Eq> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool(IndexSet::from_iter([T::default()]))
    }
}

impl<T: Hash + Eq> Pool<T> {
    pub(crate) fn add(&mut self, value: T) -> u32 {
        self.0.insert_full(value).0 as u32
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

impl<T> Index<u32> for Pool<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.0[id as usize]
    }
}

/// Interned sparse arrays of numbers. Each is stored as the sorted pairs of place and value for
/// which the value is not zero.
#[derive(Default)]
pub(crate) struct Cells {
    pool: Pool<Box<[(u32, u32)]>>,
    scratch: Vec<(u32, u32)>,
    bytes: usize,
}

impl Cells {
    pub(crate) fn entries(&self, id: u32) -> &[(u32, u32)] {
        &self.pool[id]
    }

    pub(crate) fn get(&self, id: u32, place: u32) -> u32 {
        self.pool[id].iter().find(|entry| entry.0 == place).map_or(0, |entry| entry.1)
    }

    pub(crate) fn set(&mut self, id: u32, place: u32, value: u32) -> u32 {
        if self.get(id, place) == value {
            return id;
        }
        let old = &self.pool[id];
        self.scratch.clear();
        self.scratch.extend(old.iter().filter(|entry| entry.0 < place));
        self.scratch.extend((value != 0).then_some((place, value)));
        self.scratch.extend(old.iter().filter(|entry| entry.0 > place));
        self.add_scratch()
    }

    /// Sets the places that are not kept to zero.
    pub(crate) fn retain(&mut self, id: u32, is_kept: impl Fn(u32) -> bool) -> u32 {
        self.scratch.clear();
        self.scratch.extend(self.pool[id].iter().filter(|entry| is_kept(entry.0)));
        if self.scratch.len() == self.pool[id].len() { id } else { self.add_scratch() }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    fn add_scratch(&mut self) -> u32 {
        if let Some(id) = self.pool.0.get_index_of(&self.scratch[..]) {
            return id as u32;
        }
        self.bytes += BYTES_PER_ENTRY + size_of_val(&self.scratch[..]);
        self.pool.add(self.scratch[..].into())
    }
}
