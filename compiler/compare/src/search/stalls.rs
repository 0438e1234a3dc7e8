//! Finds where one tree can go on for ever while the other waits.
//!
//! A loop that only evaluates expressions makes no event, so no pair on it shows a difference. But
//! that tree's tick never ends.

use rustc_hash::FxHashMap;

/// The moves of just one tree, between the indexes of pairs.
#[derive(Default)]
pub(super) struct LoneMoves(Vec<(usize, usize)>);

impl LoneMoves {
    pub(super) fn add(&mut self, from: usize, to: usize) {
        self.0.push((from, to));
    }

    /// A pair on a cycle of these moves, or after one: it is left over from a topological sort.
    pub(super) fn find_stall(mut self) -> Option<usize> {
        self.0.sort_unstable();
        let mut arrivals: FxHashMap<usize, usize> = FxHashMap::default();
        for &(from, to) in &self.0 {
            arrivals.entry(from).or_default();
            *arrivals.entry(to).or_default() += 1;
        }
        let mut ready: Vec<usize> =
            arrivals.iter().filter(|it| *it.1 == 0).map(|it| *it.0).collect();
        while let Some(pair) = ready.pop() {
            let moves = &self.0[self.0.partition_point(|it| it.0 < pair)..];
            for (_, to) in moves.iter().take_while(|it| it.0 == pair) {
                let left = arrivals.get_mut(to).expect("it was counted");
                *left -= 1;
                ready.extend((*left == 0).then_some(to));
            }
        }
        arrivals.into_iter().filter(|it| it.1 > 0).map(|it| it.0).min()
    }
}
