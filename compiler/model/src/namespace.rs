use rustc_hash::FxHashMap;

use crate::Name;

/// Hands out names that differ from each other.
#[derive(Debug, Default)]
pub struct Namespace {
    /// Maps each name that is taken to the last numeric suffix that was tried on it.
    taken: FxHashMap<Name, usize>,
}

impl Namespace {
    pub fn with_capacity(names: usize) -> Namespace {
        Namespace { taken: FxHashMap::with_capacity_and_hasher(names, Default::default()) }
    }

    /// Takes `name`, and says whether it was free.
    pub fn take(&mut self, name: &str) -> bool {
        let before = self.taken.len();
        self.taken.entry(name.into()).or_insert(1);
        self.taken.len() > before
    }

    /// Takes `wanted`, or else the first of `wanted_2`, `wanted_3`, … that is free.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        let mut name = Name::new(wanted);
        while !self.take(&name) {
            let suffix = self.taken.entry(wanted.into()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}").into();
        }
        name
    }
}
