//! How closely a search follows the keys.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_machine::{KeyId, Machine, Stmt};
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::script::Comparison;
use dstruct_tree::{InstanceId, Scalar};

/// The values of a counter that are followed at first, and at most, beside its constants.
const FIRST_ROOM: usize = 32;
const MOST_ROOM: usize = 4096;
/// The same, in the end, for a variable. Its domain bounds it, so only the budget has to.
const MOST_IN_A_DOMAIN: u64 = 1 << 20;
/// How many values are followed, in the end, that lie beyond all constants that their key meets.
const ROOM_BEYOND: usize = 16;
/// The most values that an enumerated key may have.
const MOST_ENUMERATED: u64 = 4096;
/// After so many rounds that each add the keys to blame, a search follows all keys closely.
const MAX_ROUNDS: usize = 6;

/// Each key that is followed closely multiplies the states, so a proof starts with none and adds
/// those that a doubtful run depends on. Any other key keeps only the constants that it meets.
#[derive(Clone, Debug, Default)]
pub struct Precision {
    /// Whether to take every key for one that may change at any time, or between two steps if it is
    /// declared with its type.
    pub(super) ignores_keys: bool,
    /// Whether to follow which keys are set and what shape their values have, so as to find every
    /// throw. Otherwise only those are found that are sure whatever the host and the leaves write.
    pub(super) finds_throws: bool,
    /// Whether to follow the keys that no expression reads, too.
    pub(super) follows_unread: bool,
    /// The keys that the host may write between steps, although the machine does not declare them.
    pub(super) host_keys: BTreeSet<KeyId>,
    /// The keys that a claim names.
    pub(super) watched: BTreeMap<KeyId, Watched>,
    /// The keys that get each value of their domain in turn, wherever the outside gives them one.
    pub(super) enumerated: BTreeSet<KeyId>,
    close_keys: BTreeSet<KeyId>,
    are_all_close: bool,
    rounds: usize,
    /// Whether a test narrows what is known of a close key, so that two tests agree.
    pub(super) refines: bool,
    /// See [`Limits`](super::history::Limits).
    pub(super) room_within: usize,
    pub(super) room_beyond: usize,
}

/// What a claim asks of a key.
#[derive(Clone, Debug, Default)]
pub struct Watched {
    /// Its comparisons with a constant, which is on the right.
    pub tests: Vec<(Comparison, Scalar)>,
    /// The constants in all its comparisons.
    pub constants: Vec<Scalar>,
    /// Whether its value before the first step matters too.
    pub at_start: bool,
}

impl Precision {
    pub fn ignoring_keys() -> Precision {
        Precision { ignores_keys: true, room_within: FIRST_ROOM, ..Precision::default() }
    }

    /// Follows the values that the tree computes, up to `room` for each key beside its constants.
    pub fn counting(room: usize) -> Precision {
        Precision { are_all_close: true, room_within: room, ..Precision::default() }
    }

    /// The first that a proof tries.
    pub fn for_proof() -> Precision {
        Precision {
            finds_throws: true,
            refines: true,
            room_within: FIRST_ROOM,
            ..Precision::default()
        }
    }

    /// Follows closely the keys that are read below a loop without a limit. With a free answer in
    /// each round such a loop could always be left, and a tick that never ends would go unseen.
    pub fn with_keys_of_loops(mut self, machine: &Machine) -> Precision {
        let uses = machine.key_uses();
        for node in machine.instance_tree().instances() {
            let code = machine.node(node.id());
            let has_no_limit = code.any(|stmt| matches!(stmt, Stmt::Loop { rounds: None, .. }))
                && !code.any(|stmt| matches!(stmt, Stmt::Ask(_)));
            if has_no_limit {
                let below = node.extent().flat_map(|index| uses.at(InstanceId::new(index)));
                self.close_keys.extend(below.filter(|it| it.access.reads()).map(|it| it.key));
            }
        }
        self
    }

    /// Shows these keys in each step. It follows them closely, and those from which they are computed.
    pub fn watching(mut self, machine: &Machine, watched: BTreeMap<KeyId, Watched>) -> Precision {
        self.close_keys.extend(machine.key_uses().behind(watched.keys().copied().collect()));
        Precision { watched, ..self }
    }

    /// As [`Precision::closer`], for a search by the explorer. Once the keys to blame are followed
    /// closely, it enumerates the smallest that the outside sets. Ranges are then often enough for
    /// the others, as in `x < goal`.
    pub fn closer_for_proof(
        &self,
        machine: &Machine,
        blamed: &[KeyId],
        has_widened: bool,
    ) -> Option<Precision> {
        let size = |key: KeyId| {
            let ty = &machine.key(key).ty;
            let is_given = matches!(ty.at_load, AtLoad::Open(_))
                || machine.key_uses().of_key(key).any(|it| it.access.is_output());
            let size = ty.domain.as_ref()?.size();
            (is_given && size <= MOST_ENUMERATED && !self.enumerated.contains(&key)).then_some(size)
        };
        let smallest = blamed.iter().filter_map(|&key| Some((size(key)?, key))).min();
        let has_room = !has_widened || self.room_within == MOST_ROOM;
        match smallest.filter(|_| has_room && blamed.iter().all(|&key| self.is_close(key))) {
            Some((_, key)) => {
                let mut next = self.clone();
                next.enumerated.insert(key);
                Some(next)
            }
            None => self.closer(blamed, has_widened),
        }
    }

    /// That of [`Precision::for_proof`], with every key followed closely.
    pub fn for_all_keys() -> Precision {
        Precision { are_all_close: true, ..Precision::for_proof() }
    }

    /// The first that a comparison of two trees tries. There it also matters what the leaves and the
    /// host would read, and the other tree may show that a key is the host's.
    pub fn for_comparison(host_keys: BTreeSet<KeyId>) -> Precision {
        Precision { follows_unread: true, host_keys, ..Precision::for_proof() }
    }

    /// The next to try after a run that depends on `blamed` could not be confirmed. `has_widened`
    /// is the explorer's. `None` if nothing is left to gain.
    pub fn closer(&self, blamed: &[KeyId], has_widened: bool) -> Option<Precision> {
        let mut next = Precision { rounds: self.rounds + 1, ..self.clone() };
        if self.rounds < MAX_ROUNDS && blamed.iter().any(|&key| !self.is_close(key)) {
            next.close_keys.extend(blamed);
        } else if has_widened && self.room_within < MOST_ROOM {
            (next.room_within, next.room_beyond) = (MOST_ROOM, ROOM_BEYOND);
        } else if !self.are_all_close {
            next.are_all_close = true;
        } else {
            return None;
        }
        Some(next)
    }

    /// A key with at most this many values in its domain is followed exactly.
    pub(super) fn exact_domain(&self, key: KeyId) -> u64 {
        match self.room_within {
            MOST_ROOM if self.is_close(key) => MOST_IN_A_DOMAIN,
            room if self.is_close(key) => room as u64,
            room => room.min(FIRST_ROOM) as u64,
        }
    }

    pub(super) fn is_close(&self, key: KeyId) -> bool {
        self.are_all_close || self.close_keys.contains(&key)
    }
}
