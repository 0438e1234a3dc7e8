//! A quotient in rows: what stands in each, in what order, and what lines up with what.

use std::cmp::Reverse;
use std::ops::Deref;

use super::cell::Cell;
use super::quotient::Quotient;
use super::{Exits, order};
use crate::sketch::Sketch;

/// A vertex stands in the row of its rank. It also has a *lane* in each row above that its arcs
/// pass through. The last row holds the lanes of the exits.
pub(super) struct Layers {
    quotient: Quotient,
    /// The exit that should lie straight below the entry if it can.
    pub ahead: Option<usize>,
    pub rows: Vec<Vec<usize>>,
    /// For each row but the last, pairs of places in it and in the next that line up. They are
    /// sorted, and never cross.
    pub aligned: Vec<Vec<(usize, usize)>>,
}

impl Deref for Layers {
    type Target = Quotient;

    fn deref(&self) -> &Quotient {
        &self.quotient
    }
}

impl Layers {
    pub(super) fn new(sketch: &Sketch, cells: &[Cell], exits: &Exits) -> Layers {
        let quotient = Quotient::new(sketch, cells, &exits.items);
        let ahead = exits.ahead.map(|index| cells.len() + index);
        let last = quotient.ranks.iter().max().map_or(0, |rank| rank + 1);
        let mut layers = Layers { quotient, ahead, rows: vec![vec![0]], aligned: Vec::new() };
        for level in 0..last {
            let mut row: Vec<usize> = Vec::new();
            for head in layers.rows[level].iter().flat_map(|vertex| layers.below(level, vertex)) {
                if !row.contains(head) {
                    row.push(*head);
                }
            }
            layers.rows.push(row);
        }
        layers.rows[last].sort_unstable();
        layers.rows = order::untangle(&layers.quotient, layers.rows);
        for level in 0..last {
            let places = layers.places(level + 1);
            for &vertex in &layers.rows[level] {
                if layers.is_cell(level, vertex) {
                    layers.quotient.heads[vertex].sort_by_key(|&head| places[head]);
                }
            }
            layers.aligned.push(layers.align(level, exits.turn && level + 1 == last));
        }
        layers
    }

    /// For each vertex of a row, its place there.
    pub(super) fn places(&self, level: usize) -> Vec<usize> {
        let mut places = vec![0; self.items.len()];
        for (place, &vertex) in self.rows[level].iter().enumerate() {
            places[vertex] = place;
        }
        places
    }

    /// Chooses which places in the row at `level` line up with places in the next. Chains of cells
    /// are kept straight first, and then lanes. Arcs that are about to `turn` right gather on the
    /// right.
    fn align(&self, level: usize, turn: bool) -> Vec<(usize, usize)> {
        let places = self.places(level + 1);
        let mut wishes = Vec::new();
        let ahead = self.ahead.filter(|_| level + 2 == self.rows.len());
        let alone = self.rows[level].iter().filter(|&&at| self.is_cell(level, at)).count() == 1;
        for (place, vertex) in self.rows[level].iter().enumerate() {
            let heads = self.below(level, vertex).iter().copied();
            let (cells, lanes): (Vec<_>, Vec<_>) =
                heads.partition(|&at| self.is_cell(level + 1, at));
            let mut wish = |priority, head: usize| match Some(head) == ahead {
                false => wishes.push((priority, place, places[head])),
                true if alone && head != *vertex => wishes.push((-1, place, places[head])),
                true => {}
            };
            match (self.is_cell(level, *vertex), cells.len()) {
                (false, 0) => wish(1, *vertex),
                (false, _) => wish(3, *vertex),
                (true, 0) => lanes.into_iter().for_each(|lane| wish(2, lane)),
                (true, count) if count % 2 == 1 => wish(0, cells[count / 2]),
                // A fork stands midway between its heads.
                (true, _) => {}
            }
        }
        wishes.sort_unstable();
        if turn {
            wishes.sort_by_key(|&(_, upper, _)| Reverse(upper));
        }
        let mut aligned: Vec<(usize, usize)> = Vec::new();
        for (_, upper, lower) in wishes {
            let apart =
                |&(a, b): &(usize, usize)| (a < upper && b < lower) || (a > upper && b > lower);
            if aligned.iter().all(apart) {
                aligned.push((upper, lower));
            }
        }
        aligned.sort_unstable();
        aligned
    }

    pub(super) fn exits(&self, cell: usize) -> Exits {
        let (heads, level) = (&self.heads[cell], self.ranks[cell]);
        let (place, places) = (self.places(level)[cell], self.places(level + 1));
        let aligned = || self.aligned[level].iter();
        let sides = match heads[..] {
            [first, .., last] => [
                !aligned().any(|&(upper, lower)| upper >= place && lower <= places[first]),
                !aligned().any(|&(upper, lower)| upper <= place && lower >= places[last]),
            ],
            _ => [false; 2],
        };
        let is_ahead = |&head: &usize| {
            aligned().any(|&pair| pair == (place, places[head]))
                && (self.is_cell(level + 1, head) || self.ahead == Some(head))
        };
        let items = heads.iter().map(|&head| self.items[head]).collect();
        Exits { items, ahead: heads.iter().position(is_ahead), sides, turn: false }
    }
}
