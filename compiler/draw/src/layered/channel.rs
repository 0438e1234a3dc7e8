//! Routes arcs across the space between two rows, on horizontal tracks.

use super::end;
use crate::geometry::{Wire, point};

const TRACK_GAP: i32 = 8;
/// The space above the first track.
const HEADROOM: i32 = 10;
/// The space under the last track, for arrowheads.
const ARROW_ROOM: i32 = 15;
const EXIT_ROOM: i32 = 6;
/// Lines closer than this would read as one.
const CLEARANCE: i32 = 5;
/// A cost that outweighs any number of crossings.
const FORBIDDEN: i64 = 1 << 32;

/// The arcs that head for one place in the lower row. They merge on one track.
pub(super) struct Net {
    tops: Vec<i32>,
    bottom: i32,
    left: i32,
    right: i32,
}

pub(super) struct Channel {
    top: i32,
    pub bottom: i32,
    /// For each net, the heights at which it starts and stops moving sideways.
    tracks: Vec<(i32, i32)>,
}

impl Net {
    pub(super) fn new(wires: &[Wire], bottom: i32) -> Net {
        let mut tops: Vec<i32> = wires.iter().map(|wire| end(wire).x).collect();
        tops.sort_unstable();
        tops.dedup();
        Net { left: tops[0].min(bottom), right: tops[tops.len() - 1].max(bottom), tops, bottom }
    }

    /// The number of crossings if this net's track lies above that of `lower`.
    fn cost_above(&self, lower: &Net) -> i64 {
        if lower.tops.iter().any(|top| (top - self.bottom).abs() < CLEARANCE) {
            return FORBIDDEN;
        }
        let spans = |net: &Net, x: i32| net.left < x && x < net.right;
        let crossed = lower.tops.iter().filter(|&&top| spans(self, top)).count();
        crossed as i64 + i64::from(spans(lower, self.bottom))
    }

    fn meets(&self, other: &Net) -> bool {
        self.left < other.right + TRACK_GAP && other.left < self.right + TRACK_GAP
    }
}

/// Assigns tracks to `nets`. If `to_exits` is true, no room is left below for arrowheads.
pub(super) fn route(nets: &[Net], top: i32, to_exits: bool) -> Channel {
    let bent: Vec<usize> = (0..nets.len()).filter(|&at| nets[at].left < nets[at].right).collect();
    let first = top + HEADROOM;
    let mut tracks = vec![(top, top); nets.len()];
    match stacking_order(nets, &bent) {
        Some(order) => {
            for (index, &net) in order.iter().enumerate() {
                let above = order[..index].iter().filter(|&&other| nets[net].meets(&nets[other]));
                let y = above.map(|&other| tracks[other].0 + TRACK_GAP).max().unwrap_or(first);
                tracks[net] = (y, y);
            }
        }
        None => bent.iter().for_each(|&net| tracks[net] = (first, first + 4 * TRACK_GAP)),
    }
    let lowest = tracks.iter().map(|track| track.1).max().unwrap_or(top);
    let room = if to_exits { EXIT_ROOM * i32::from(lowest > top) } else { ARROW_ROOM };
    Channel { top, bottom: lowest + room, tracks }
}

/// Orders the `bent` nets from the top track down. `None` if some nets swap places, so that any
/// order would lay one line over another. Those cross on slants instead.
fn stacking_order(nets: &[Net], bent: &[usize]) -> Option<Vec<usize>> {
    let costs = |upper: usize, lower: usize| {
        if upper == lower || !nets[upper].meets(&nets[lower]) {
            return (0, 0);
        }
        (nets[upper].cost_above(&nets[lower]), nets[lower].cost_above(&nets[upper]) % FORBIDDEN)
    };
    // For each net, what it costs to go above all the rest, and what to go below them.
    let total = |&net: &usize| {
        let all = bent.iter().map(|&other| costs(net, other));
        (net, all.fold((0, 0), |sum, (above, below)| (sum.0 + above, sum.1 + below)))
    };
    let mut rest: Vec<(usize, (i64, i64))> = bent.iter().map(total).collect();
    let mut order = Vec::new();
    while let Some(best) = (0..rest.len()).min_by_key(|&at| rest[at].1.0 * 4 - rest[at].1.1) {
        let (net, (above, _)) = rest.remove(best);
        if above >= FORBIDDEN {
            return None;
        }
        for (other, total) in &mut rest {
            let (above, below) = costs(*other, net);
            *total = (total.0 - above, total.1 - below);
        }
        order.push(net);
    }
    Some(order)
}

impl Channel {
    /// Takes a wire of the net with that index to the bottom of the channel.
    pub(super) fn extend(&self, wire: &mut Wire, index: usize, net: &Net) {
        let x = end(wire).x;
        wire.points.push(point(x, self.top));
        if x != net.bottom {
            let (start, stop) = self.tracks[index];
            wire.points.extend([point(x, start), point(net.bottom, stop)]);
        }
        wire.points.push(point(net.bottom, self.bottom));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tracks(ends: [(i32, i32); 2]) -> Vec<(i32, i32)> {
        let net = |(top, bottom)| {
            Net::new(&[Wire { subject: 0, points: vec![point(top, 0)], label: None }], bottom)
        };
        route(&ends.map(net), 0, false).tracks
    }

    #[test]
    fn a_line_steps_aside_before_another_takes_its_place() {
        assert_eq!(tracks([(0, 50), (50, 100)]), [(18, 18), (10, 10)]);
    }

    #[test]
    fn lines_that_trade_places_cross_on_slants() {
        assert_eq!(tracks([(0, 50), (50, 0)]), [(10, 42); 2]);
    }
}
