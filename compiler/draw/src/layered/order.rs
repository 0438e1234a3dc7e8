//! Orders each row so that few arcs cross: sweeps by barycentre, then swaps of neighbours.

use super::quotient::Quotient;

const SWEEPS: usize = 12;

/// Reorders `rows` to reduce crossings. The last row keeps its order, which the enclosing module
/// chose.
pub(super) fn untangle(quotient: &Quotient, rows: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut order = Order { quotient, rows };
    let mut best = (order.crossings(), order.rows.clone());
    for sweep in 0..SWEEPS {
        if best.0 == 0 {
            break;
        }
        let upward = sweep % 2 == 0;
        let mut levels: Vec<usize> = (1..order.rows.len() - 1).collect();
        if upward {
            levels.reverse();
        }
        for &level in &levels {
            order.sort(level, upward);
        }
        // Swaps that gain nothing by themselves are made too, since they can lead out of a local
        // minimum.
        for &level in &levels {
            order.swap_neighbours(level, sweep % 4 >= 2);
        }
        let crossings = order.crossings();
        if crossings < best.0 {
            best = (crossings, order.rows.clone());
        }
    }
    best.1
}

struct Order<'a> {
    quotient: &'a Quotient,
    rows: Vec<Vec<usize>>,
}

impl Order<'_> {
    /// For each place in a row, the places that it joins in the next.
    fn below(&self, level: usize) -> Vec<Vec<usize>> {
        let mut places = vec![0; self.quotient.items.len()];
        for (place, &vertex) in self.rows[level + 1].iter().enumerate() {
            places[vertex] = place;
        }
        let joined =
            |vertex| self.quotient.below(level, vertex).iter().map(|&at| places[at]).collect();
        self.rows[level].iter().map(joined).collect()
    }

    fn above(&self, level: usize) -> Vec<Vec<usize>> {
        let mut above = vec![Vec::new(); self.rows[level].len()];
        for (upper, lowers) in self.below(level - 1).into_iter().enumerate() {
            lowers.into_iter().for_each(|lower| above[lower].push(upper));
        }
        above
    }

    fn crossings(&self) -> usize {
        let mut crossings = 0;
        for level in 0..self.rows.len() - 1 {
            let mut earlier: Vec<usize> = Vec::new();
            for lowers in self.below(level) {
                let passed = |&lower: &usize| earlier.partition_point(|&other| other <= lower);
                crossings += lowers.iter().map(|at| earlier.len() - passed(at)).sum::<usize>();
                for lower in lowers {
                    earlier.insert(earlier.partition_point(|&other| other <= lower), lower);
                }
            }
        }
        crossings
    }

    /// Sorts a row by the mean place of each vertex's neighbours in the row below or above. A
    /// vertex with no neighbour there keeps its place.
    fn sort(&mut self, level: usize, by_below: bool) {
        let joined = if by_below { self.below(level) } else { self.above(level) };
        let movable: Vec<usize> = (0..joined.len()).filter(|&at| !joined[at].is_empty()).collect();
        let mut sorted = movable.clone();
        sorted.sort_by_key(|&at| joined[at].iter().sum::<usize>() * 1000 / joined[at].len());
        let row = self.rows[level].clone();
        for (to, from) in movable.into_iter().zip(sorted) {
            self.rows[level][to] = row[from];
        }
    }

    fn swap_neighbours(&mut self, level: usize, on_ties: bool) {
        let mut joined: Vec<_> = self.above(level).into_iter().zip(self.below(level)).collect();
        for right in 1..joined.len() {
            let cost = |a: usize, b: usize| {
                inversions(&joined[a].0, &joined[b].0) + inversions(&joined[a].1, &joined[b].1)
            };
            let (kept, swapped) = (cost(right - 1, right), cost(right, right - 1));
            if swapped < kept || (on_ties && swapped == kept && kept > 0) {
                joined.swap(right - 1, right);
                self.rows[level].swap(right - 1, right);
            }
        }
    }
}

fn inversions(left: &[usize], right: &[usize]) -> usize {
    left.iter().map(|a| right.iter().filter(|&b| b < a).count()).sum()
}
