//! What the outside has told one tree, and so must tell the other.

use dstruct_tree::InstanceId;

use super::contact::{Id, Vocabulary};

/// A condition, an enum or a signal with batch 0; or the timers of one length and batch.
pub(super) type Question = (Id, u32);

/// A side and its node.
type Timer = (usize, InstanceId);

/// Timers that start in one step are a *batch*. Those of one length then elapse together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Outside {
    /// The answers of this step, sorted.
    known: Vec<(Question, u32)>,
    /// The timers that may be asked in this step, sorted, with their batches.
    waiting: Vec<(Timer, u32)>,
    /// The same for the next step. Batch 0 is this step's.
    armed: Vec<(Timer, u32)>,
    /// Whether a longer timer or distance has ended before a shorter one of its batch.
    pub is_unreal: bool,
}

impl Outside {
    pub(super) fn forget_answers(&mut self) {
        self.known.clear();
    }

    /// Numbers the batches afresh, so that equal situations are equal values.
    pub(super) fn let_time_pass(&mut self) {
        self.waiting = std::mem::take(&mut self.armed);
        let mut batches = Vec::new();
        for (_, batch) in &mut self.waiting {
            let place = batches.iter().position(|known| known == batch).unwrap_or(batches.len());
            batches.extend((place == batches.len()).then_some(*batch));
            *batch = place as u32 + 1;
        }
    }

    pub(super) fn batch(&self, timer: Timer) -> u32 {
        get(&self.waiting, timer).unwrap_or(0)
    }

    pub(super) fn arm(&mut self, timer: Timer, batch: u32) {
        put(&mut self.armed, timer, batch);
    }

    pub(super) fn answer(&self, question: Question) -> Option<u32> {
        get(&self.known, question)
    }

    pub(super) fn learn(&mut self, vocabulary: &Vocabulary, question: Question, answer: u32) {
        if let Some(&(measure, length)) = vocabulary.lengths.get(&question.0) {
            let others = self.known.iter().filter(|it| it.0.1 == question.1 && it.1 != answer);
            let mut lengths = others.filter_map(|it| vocabulary.lengths.get(&it.0.0));
            self.is_unreal |= lengths.any(|&(other_measure, other)| {
                other_measure == measure
                    && if answer == 1 { other < length } else { length < other }
            });
        }
        put(&mut self.known, question, answer);
    }

    pub(super) fn bytes(&self) -> usize {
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
