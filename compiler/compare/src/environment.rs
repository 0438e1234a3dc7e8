//! What the environment has told one tree of its conditions, timers and signals, and so must tell
//! the other.

use dstruct_tree::InstanceId;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::interaction::{Id, Vocabulary};

/// A condition, an enum or a signal with batch 0; or the timers of one length and batch.
pub(crate) type Question = (Id, u32);

/// A side and its node.
type Timer = (usize, InstanceId);

/// Timers that start in one step, with no action between them that could take time, are a *batch*.
/// Those of one length then elapse together. Batches are numbered from 1 on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Environment {
    /// The answers of this step, sorted.
    known: Vec<(Question, u32)>,
    /// The timers that may be asked in this step, sorted, with their batches.
    waiting: Vec<(Timer, u32)>,
    /// The same for the next step. Batch 0 is the one that new timers join.
    armed: Vec<(Timer, u32)>,
    /// Whether a timer or distance has ended before one that should have ended first.
    pub is_unreal: bool,
    /// Whether older batches have lower numbers. If not, more situations are equal values.
    pub knows_ages: bool,
}

impl Environment {
    pub(crate) fn forget_answers(&mut self) {
        self.known.clear();
    }

    /// Makes the timers that start from now on a new batch.
    pub(crate) fn close_batch(&mut self) {
        let newest = self.waiting.iter().chain(&self.armed).map(|&(_, batch)| batch).max();
        for (_, batch) in self.armed.iter_mut().filter(|(_, batch)| *batch == 0) {
            *batch = newest.unwrap_or(0) + 1;
        }
    }

    /// Numbers the batches afresh, so that equal situations are equal values.
    pub(crate) fn let_time_pass(&mut self) {
        self.close_batch();
        self.waiting = std::mem::take(&mut self.armed);
        let mut batches: IndexSet<u32, FxBuildHasher> =
            self.waiting.iter().map(|it| it.1).collect();
        if self.knows_ages {
            batches.sort_unstable();
        }
        for (_, batch) in &mut self.waiting {
            *batch = batches.get_index_of(batch).expect("it was collected") as u32 + 1;
        }
    }

    pub(crate) fn batch(&self, timer: Timer) -> u32 {
        get(&self.waiting, timer).unwrap_or(0)
    }

    pub(crate) fn arm(&mut self, timer: Timer, batch: u32) {
        put(&mut self.armed, timer, batch);
    }

    pub(crate) fn answer(&self, question: Question) -> Option<u32> {
        get(&self.known, question)
    }

    pub(crate) fn learn(&mut self, vocabulary: &Vocabulary, question: Question, answer: u32) {
        let should_end_first = |first: Question, second: Question| {
            let [Some(one), Some(other)] = [first, second].map(|it| vocabulary.lengths.get(&it.0))
            else {
                return false;
            };
            let (own, others) = ((one.1, first.1), (other.1, second.1));
            let is_no_younger = own.1 == others.1 || self.knows_ages && own.1 < others.1;
            one.0 == other.0 && own.0 <= others.0 && is_no_younger && own != others
        };
        if vocabulary.lengths.contains_key(&question.0) {
            self.is_unreal |= self.known.iter().any(|&(other, given)| match (answer, given) {
                (0, 1) => should_end_first(question, other),
                (1, 0) => should_end_first(other, question),
                _ => false,
            });
        }
        put(&mut self.known, question, answer);
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.known) + size_of_val(&*self.waiting) + size_of_val(&*self.armed)
    }
}

fn get<K: Ord + Copy>(map: &[(K, u32)], key: K) -> Option<u32> {
    map.binary_search_by_key(&key, |entry| entry.0).ok().map(|place| map[place].1)
}

fn put<K: Ord + Copy>(map: &mut Vec<(K, u32)>, key: K, value: u32) {
    match map.binary_search_by_key(&key, |entry| entry.0) {
        Ok(place) => map[place].1 = value,
        Err(place) => map.insert(place, (key, value)),
    }
}
