//! The keys that a part of a tree takes from the rest, and those that it gives.
//!
//! All interfaces together can be quadratic in size, so none is stored. One is found in time that
//! grows with its own size, whatever the size of the part.

use std::ops::Range;

use dstruct_model::Direction;

use super::keys::{EntryId, Keys};
use super::naming::Access;
use crate::InstanceTree;

/// Each list is in the order of first mention in the tree. A subtree's own keys are in none of
/// those of the nodes around it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interface {
    /// It reads these, and either something outside may write them or nothing inside does.
    pub takes: Vec<EntryId>,
    /// It writes these, and either something outside may read them or nothing inside does.
    pub gives: Vec<EntryId>,
    /// It may take or give these, through ports whose direction is not known.
    pub unknown: Vec<EntryId>,
}

pub struct Interfaces<'a> {
    keys: &'a Keys,
    /// By mention: the uses of its entry up to and including it.
    running: Vec<Uses>,
    /// For each entry, what the tree's own ports say that the tree's user does with it.
    by_user: Vec<Uses>,
    /// A binary tree over the mentions, with the root at 1 and the leaves in the second half.
    reaches: Vec<Reach>,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    reads: u32,
    writes: u32,
    /// Writes that need no old value.
    sets: u32,
    unknown: u32,
}

/// For one mention: the instances that have the previous and the next mention of its entry, counted
/// from 1. For a range of mentions: the earliest and the latest of those.
#[derive(Clone, Copy)]
struct Reach {
    before: u32,
    after: u32,
}

impl<'a> Interfaces<'a> {
    pub fn new(instance_tree: &InstanceTree, keys: &'a Keys) -> Interfaces<'a> {
        let (mentions, mut by_user) =
            (keys.mentions(), vec![Uses::default(); keys.entries().len()]);
        for port in instance_tree.root().tree().ports.iter().flatten() {
            if let Some(entry) = keys.find(instance_tree.root(), &port.name) {
                by_user[entry.index()] = Uses::of(match port.direction {
                    Some(Direction::In) => Access::Write,
                    Some(Direction::Out) => Access::Read,
                    _ => Access::Unknown,
                });
            }
        }
        let leaves = mentions.len().next_power_of_two();
        let mut running = vec![Uses::default(); mentions.len()];
        let mut reaches = vec![Reach { before: u32::MAX, after: 0 }; 2 * leaves];
        let place = |index: usize| mentions[index].instance.index() as u32 + 1;
        for (id, entry) in keys.entries() {
            let (mut all, mut first, mut previous) = (Uses::default(), None, None);
            for index in keys.indexes_of(id).iter().map(|&index| index as usize) {
                let access = mentions[index].naming.access;
                all = all.zip(Uses::of(access), u32::saturating_add);
                running[index] = all;
                if access != Access::Pass {
                    first.get_or_insert(index);
                    if let Some(previous) = previous.replace(index) {
                        reaches[leaves + index].before = place(previous);
                        reaches[leaves + previous].after = place(index);
                    }
                }
            }
            // If the tree itself takes or gives the entry, so does any part with all its mentions.
            if let Some(first) = first.filter(|_| all.roles(by_user[id.index()]) != [false; 3]) {
                let owner = entry.subtree.map_or(0, |subtree| subtree.index() as u32 + 1);
                reaches[leaves + first].before = owner;
            }
        }
        for node in (1..leaves).rev() {
            let (left, right) = (reaches[2 * node], reaches[2 * node + 1]);
            reaches[node] =
                Reach { before: left.before.min(right.before), after: left.after.max(right.after) };
        }
        Interfaces { keys, running, by_user, reaches }
    }

    /// `extent` is that of an instance, or of several siblings in a row.
    pub fn of(&self, extent: Range<usize>) -> Interface {
        let inside = self.keys.indexes_in(extent.clone());
        let mut interface = Interface::default();
        for entry in self.crossing(&extent, &inside) {
            let until = |end| self.uses_before(entry, end);
            let within = until(inside.end).zip(until(inside.start), u32::saturating_sub);
            let all = until(usize::MAX).zip(self.by_user[entry.index()], u32::saturating_add);
            let [takes, gives, is_unknown] = within.roles(all.zip(within, u32::saturating_sub));
            interface.takes.extend(takes.then_some(entry));
            interface.gives.extend(gives.then_some(entry));
            interface.unknown.extend(is_unknown.then_some(entry));
        }
        interface
    }

    /// The entries of the mentions `inside` that reach out of `extent`.
    fn crossing(&self, extent: &Range<usize>, inside: &Range<usize>) -> Vec<EntryId> {
        let (mut found, mut pending) = (Vec::new(), vec![(1, 0..self.reaches.len() / 2)]);
        while let Some((node, covered)) = pending.pop() {
            let Reach { before, after } = self.reaches[node];
            let reaches_out = before as usize <= extent.start || after as usize > extent.end;
            if !reaches_out || covered.end <= inside.start || inside.end <= covered.start {
                continue;
            }
            if covered.len() == 1 {
                found.push(self.keys.mentions()[covered.start].entry);
            } else {
                let middle = covered.start.midpoint(covered.end);
                pending.push((2 * node, covered.start..middle));
                pending.push((2 * node + 1, middle..covered.end));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn uses_before(&self, entry: EntryId, mention: usize) -> Uses {
        let indexes = self.keys.indexes_of(entry);
        let earlier = &indexes[..indexes.partition_point(|&index| (index as usize) < mention)];
        earlier.last().map_or_else(Uses::default, |&index| self.running[index as usize])
    }
}

impl Uses {
    fn of(access: Access) -> Uses {
        Uses {
            reads: access.reads().into(),
            writes: access.writes().into(),
            sets: (access == Access::Write).into(),
            unknown: (access == Access::Unknown).into(),
        }
    }

    fn zip(self, other: Uses, combine: fn(u32, u32) -> u32) -> Uses {
        Uses {
            reads: combine(self.reads, other.reads),
            writes: combine(self.writes, other.writes),
            sets: combine(self.sets, other.sets),
            unknown: combine(self.unknown, other.unknown),
        }
    }

    /// Whether a part with these uses takes the entry, gives it, or may do either.
    fn roles(self, outside: Uses) -> [bool; 3] {
        let is_shared = outside.reads + outside.writes + outside.unknown > 0;
        let is_alone = |count: u32| count + self.unknown == 0;
        let takes = self.reads > 0 && (outside.writes + outside.unknown > 0 || is_alone(self.sets));
        let gives =
            self.writes > 0 && (outside.reads + outside.unknown > 0 || is_alone(self.reads));
        [takes, gives, self.unknown > 0 && !takes && !gives && (is_shared || self.sets == 0)]
    }
}
