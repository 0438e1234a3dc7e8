//! Numbers the distinct names of an item.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

/// An interner for names. With a million names, a lookup is bound by cache misses. So the table is
/// small, and it stores the hashes, so that neither a collision nor growing has to read a name.
#[derive(Default)]
pub(crate) struct Symbols {
    names: Vec<SmolStr>,
    table: HashTable<Slot>,
}

struct Slot {
    hash: u32,
    number: u32,
}

/// Widens a hash, since the table takes a bucket from the low bits and a tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Symbols {
    pub(crate) fn number(&mut self, name: &str) -> u32 {
        let (names, hash) = (&mut self.names, FxBuildHasher.hash_one(name) as u32);
        let is_it = |slot: &Slot| slot.hash == hash && names[slot.number as usize] == name;
        let entry = self.table.entry(spread(hash), is_it, |slot| spread(slot.hash));
        let slot = entry.or_insert_with(|| {
            names.push(name.into());
            Slot { hash, number: names.len() as u32 - 1 }
        });
        slot.get().number
    }

    pub(crate) fn into_names(self) -> Box<[SmolStr]> {
        self.names.into()
    }
}
