//! The arcs among a group's cells.

use super::cell::Cell;
use crate::sketch::Sketch;

/// The graph among a group's cells. Its vertices are the cells, and then the group's exits.
pub(super) struct Quotient {
    /// For each vertex, the leaf that arcs into it end at.
    pub items: Vec<usize>,
    /// For each cell, the vertices that it leads to.
    pub heads: Vec<Vec<usize>>,
    /// The length of the longest path to each cell, which is its row.
    pub ranks: Vec<usize>,
}

impl Quotient {
    /// Builds the quotient, dropping each arc that leaves the group for an item that is not in
    /// `exits`.
    pub(super) fn new(sketch: &Sketch, cells: &[Cell], exits: &[usize]) -> Quotient {
        let firsts = cells.iter().map(|cell| cell.ends().0);
        let items: Vec<usize> = firsts.chain(exits.iter().copied()).collect();
        let heads = |cell: &Cell| {
            let last = cell.ends().1;
            let links = &sketch.links[sketch.links.partition_point(|link| link.from < last)..];
            let links = links.iter().take_while(|link| link.from == last);
            links.filter_map(|link| items.iter().position(|&item| item == link.to)).collect()
        };
        let heads: Vec<Vec<usize>> = cells.iter().map(heads).collect();
        Quotient { ranks: ranks(&heads), heads, items }
    }

    /// Whether `vertex` itself stands in that row, rather than its lane.
    pub(super) fn is_cell(&self, level: usize, vertex: usize) -> bool {
        self.ranks.get(vertex) == Some(&level)
    }

    /// What `vertex` joins in the next row.
    pub(super) fn below<'a>(&'a self, level: usize, vertex: &'a usize) -> &'a [usize] {
        if self.is_cell(level, *vertex) {
            &self.heads[*vertex]
        } else {
            std::slice::from_ref(vertex)
        }
    }
}

fn ranks(heads: &[Vec<usize>]) -> Vec<usize> {
    let mut ranks = vec![0; heads.len()];
    for (tail, own) in heads.iter().enumerate() {
        for &head in own.iter().filter(|&&head| head < heads.len()) {
            ranks[head] = ranks[head].max(ranks[tail] + 1);
        }
    }
    ranks
}
