//! Remembers how two unknown keys compare, so that `level < least` and `level >= least` agree.
//!
//! `a < b` holds just when `a - b < 0` does. So each pair of keys that a script compares gets a slot
//! for their difference, after the machine's own. A test refines it as it would a key, and a write
//! to either key forgets it.

use dstruct_machine::{Data, KeyId, Machine, Op};
use dstruct_tree::script::Kinds;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::content::Content;
use super::history::{History, Lifetime, Limits};
use super::range::Range;
use super::value::{Shape, Unknown};

pub(super) struct Differences {
    /// Each has the lesser key first.
    pairs: IndexSet<[KeyId; 2], FxBuildHasher>,
    first_slot: usize,
}

impl Differences {
    /// Adds a history for each pair of keys that are both refined.
    pub(super) fn new(machine: &Machine, histories: &mut Vec<History>) -> Differences {
        let (mut pairs, first_slot) = (IndexSet::default(), histories.len());
        let is_refined = |key: &KeyId| histories[key.index()].is_refined;
        let users = machine.key_uses().all().chunk_by(|a, b| a.node == b.node);
        for uses in users.filter(|uses| uses.iter().any(|it| is_refined(&it.key))) {
            machine.node(uses[0].node).visit(|stmt| {
                let Some(computation) = stmt.computation() else { return };
                computation.code.visit(&mut |data| {
                    pairs.extend(compared_keys(data).filter(|pair| pair.iter().all(is_refined)));
                });
            });
        }
        for pair in &pairs {
            let are_whole = pair.iter().all(|&key| machine.key(key).ty.kinds == Kinds::INTEGER);
            let shape = if are_whole { Shape::WholeReal } else { Shape::Real };
            let start = Content {
                cell: None,
                value: Some(Unknown::new(shape, Range::ALL).into()),
                doubt: None,
            };
            let lasts = pair.iter().all(|key| histories[key.index()].lifetime == Lifetime::Run);
            let lifetime = if lasts { Lifetime::Run } else { Lifetime::Step };
            histories.push(History::new(start, lifetime, true, Limits::default()));
        }
        Differences { pairs, first_slot }
    }

    /// The pair that this operation compares, with the slot of its difference.
    pub(super) fn of(&self, data: &Data) -> Option<([KeyId; 2], KeyId)> {
        let pair = compared_keys(data)?;
        Some((pair, KeyId::new(self.first_slot + self.pairs.get_index_of(&pair)?)))
    }

    /// Whether this slot has the difference between `key` and another.
    pub(super) fn involves(&self, slot: usize, key: KeyId) -> bool {
        slot.checked_sub(self.first_slot).is_some_and(|index| self.pairs[index].contains(&key))
    }
}

fn compared_keys(data: &Data) -> Option<[KeyId; 2]> {
    let Op::Compare(left, rest) = &data.op else { return None };
    match (&left.op, &rest[0].1.op) {
        (&Op::Load(a), &Op::Load(b)) if a != b => Some([a.min(b), a.max(b)]),
        _ => None,
    }
}
