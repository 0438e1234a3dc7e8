//! Where each cell and lane stands within its row.
//!
//! What lines up forms a rigid column. Columns start packed to the left, and then move, pushing
//! their neighbours, for as long as that shortens or straightens the arcs between them.

use std::collections::BTreeMap;

use super::block::Block;
use super::layers::Layers;

pub(super) const LANE_GAP: i32 = 12;
const CELL_GAP: i32 = 20;
/// The cost of a bend, in pixels of length.
const BEND: i64 = 60;
/// Bounds the search in a dense quotient, where no position is much better than another.
const MAX_STEPS: usize = 300_000;

/// A distance from a column's axis.
#[derive(Clone, Copy)]
struct Spot {
    column: usize,
    offset: i32,
}

/// An arc between two columns.
#[derive(Clone, Copy)]
struct Pull {
    from: Spot,
    to: Spot,
    /// The direction, -1 or 1, in which the arc can stretch without a bend, or 0 if there is none.
    slack: i32,
}

struct Problem {
    /// The least distances between columns, as (left, right, distance). They are ordered so that a
    /// column's position is settled before it appears on the left.
    gaps: Vec<(usize, usize, i32)>,
    pulls: Vec<Pull>,
}

/// The left edge of everything in each row.
pub(super) fn solve(layers: &Layers, cells: &[Block]) -> Vec<Vec<i32>> {
    let (spots, count) = columns(layers, cells);
    let problem =
        Problem { gaps: gaps(layers, cells, &spots, count), pulls: pulls(layers, cells, &spots) };
    let axes = problem.search(count);
    spots.iter().map(|row| row.iter().map(|spot| spot.at(&axes)).collect()).collect()
}

impl Spot {
    fn at(self, axes: &[i32]) -> i32 {
        axes[self.column] + self.offset
    }

    fn plus(self, distance: i32) -> Spot {
        Spot { offset: self.offset + distance, ..self }
    }
}

fn cell<'a>(layers: &Layers, cells: &'a [Block], level: usize, place: usize) -> Option<&'a Block> {
    let vertex = layers.rows[level][place];
    layers.is_cell(level, vertex).then(|| &cells[vertex])
}

/// The left edge of each cell and lane relative to its column, by row, and the number of columns.
fn columns(layers: &Layers, cells: &[Block]) -> (Vec<Vec<Spot>>, usize) {
    let mut spots = vec![vec![Spot { column: 0, offset: 0 }]];
    let mut count = 1;
    for (level, aligned) in layers.aligned.iter().enumerate() {
        let mut row = Vec::new();
        for (lower, head) in layers.rows[level + 1].iter().enumerate() {
            let Some(&(upper, _)) = aligned.iter().find(|pair| pair.1 == lower) else {
                row.push(Spot { column: count, offset: 0 });
                count += 1;
                continue;
            };
            let heads = layers.below(level, &layers.rows[level][upper]);
            let exit = heads.iter().position(|other| other == head).unwrap_or(0);
            let below = cell(layers, cells, level + 1, lower);
            let anchor = match cell(layers, cells, level, upper) {
                // Lining up with the exits of boxes would turn a path into a staircase, so their
                // entries are used.
                Some(above) if below.is_some() && above.is_group => above.entry(),
                Some(above) => above.exit(exit),
                None => 0,
            };
            row.push(spots[level][upper].plus(anchor - below.map_or(0, Block::entry)));
        }
        spots.push(row);
    }
    (spots, count)
}

fn gaps(
    layers: &Layers,
    cells: &[Block],
    spots: &[Vec<Spot>],
    count: usize,
) -> Vec<(usize, usize, i32)> {
    let mut to_the_right = vec![BTreeMap::new(); count];
    for (level, row) in spots.iter().enumerate() {
        for place in 1..row.len() {
            let [left, right] = [place - 1, place].map(|at| cell(layers, cells, level, at));
            let gap = if left.is_some() && right.is_some() { CELL_GAP } else { LANE_GAP };
            let edge = row[place - 1].offset + left.map_or(0, |block| block.bounds.max.x);
            let least =
                to_the_right[row[place - 1].column].entry(row[place].column).or_insert(i32::MIN);
            *least = (edge + gap - row[place].offset).max(*least);
        }
    }
    // Columns never cross, so this order exists.
    let mut waiting = vec![0; count];
    to_the_right.iter().flat_map(BTreeMap::keys).for_each(|&right| waiting[right] += 1);
    let mut ready: Vec<usize> = (0..count).filter(|&column| waiting[column] == 0).collect();
    let mut gaps = Vec::new();
    while let Some(left) = ready.pop() {
        for (&right, &least) in &to_the_right[left] {
            gaps.push((left, right, least));
            waiting[right] -= 1;
            if waiting[right] == 0 {
                ready.push(right);
            }
        }
    }
    gaps
}

fn pulls(layers: &Layers, cells: &[Block], spots: &[Vec<Spot>]) -> Vec<Pull> {
    let mut pulls = Vec::new();
    for level in 0..spots.len() - 1 {
        let places = layers.places(level + 1);
        for (upper, vertex) in layers.rows[level].iter().enumerate() {
            let (above, heads) = (cell(layers, cells, level, upper), layers.below(level, vertex));
            for (exit, &head) in heads.iter().enumerate() {
                let entry = cell(layers, cells, level + 1, places[head]).map_or(0, Block::entry);
                let from = spots[level][upper].plus(above.map_or(0, |block| block.exit(exit)));
                let to = spots[level + 1][places[head]].plus(entry);
                let [left, right] = above.map_or([false; 2], |block| block.sides);
                let slack =
                    i32::from(right && exit + 1 == heads.len()) - i32::from(left && exit == 0);
                pulls.push(Pull { from, to, slack });
            }
        }
    }
    if let Some(exit) = layers.ahead {
        let last = spots.len() - 1;
        let (from, to) =
            (spots[0][0].plus(cells[0].entry()), spots[last][layers.places(last)[exit]]);
        // This pull is added twice, to outweigh any single arc that leads there.
        pulls.extend([Pull { from, to, slack: 0 }; 2]);
    }
    pulls.retain(|pull| pull.from.column != pull.to.column);
    pulls
}

impl Problem {
    fn search(&self, count: usize) -> Vec<i32> {
        let mut axes = vec![0; count];
        self.push(&mut axes, 1);
        let mut cost = self.cost(&axes);
        let mut tries = MAX_STEPS / (count + self.gaps.len() + self.pulls.len());
        loop {
            let before = cost;
            for column in 0..count {
                let start = axes[column];
                for shift in self.shifts(column, &axes) {
                    let Some(fewer) = tries.checked_sub(1) else { return axes };
                    tries = fewer;
                    let mut moved = axes.clone();
                    moved[column] = start + shift;
                    self.push(&mut moved, start + shift - axes[column]);
                    let moved_cost = self.cost(&moved);
                    if moved_cost < cost {
                        (axes, cost) = (moved, moved_cost);
                    }
                }
            }
            if cost == before {
                return axes;
            }
        }
    }

    /// The moves worth trying: those that straighten an arc, close a gap, or balance the arcs.
    fn shifts(&self, column: usize, axes: &[i32]) -> Vec<i32> {
        let signed = |left: usize, right: usize, distance: i32| {
            (left == column).then_some(distance).or((right == column).then_some(-distance))
        };
        let straighten = |pull: &Pull| {
            signed(pull.from.column, pull.to.column, pull.to.at(axes) - pull.from.at(axes))
        };
        let mut shifts: Vec<i32> = self.pulls.iter().filter_map(straighten).collect();
        shifts.push(shifts.iter().sum::<i32>() / shifts.len().max(1) as i32);
        let close = |&(left, right, least)| signed(left, right, axes[right] - axes[left] - least);
        shifts.extend(self.gaps.iter().filter_map(close));
        shifts.retain(|&shift| shift != 0);
        shifts.sort_unstable();
        shifts.dedup();
        shifts
    }

    /// Restores the gaps by moving columns in one direction.
    fn push(&self, axes: &mut [i32], direction: i32) {
        if direction > 0 {
            for &(left, right, least) in &self.gaps {
                axes[right] = axes[right].max(axes[left] + least);
            }
        } else {
            for &(left, right, least) in self.gaps.iter().rev() {
                axes[left] = axes[left].min(axes[right] - least);
            }
        }
    }

    fn cost(&self, axes: &[i32]) -> i64 {
        let cost = |pull: &Pull| {
            let run = pull.to.at(axes) - pull.from.at(axes);
            let bends = i64::from(run != 0 && run.signum() != pull.slack);
            let length = i64::from(run.abs());
            // The squared term makes a fork's best position the centre between its heads.
            1000 * (BEND * bends + length) + length * length
        };
        self.pulls.iter().map(cost).sum()
    }
}
