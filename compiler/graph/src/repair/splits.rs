//! The ways to write a set of nodes as `left *r right`.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::pieces::{Layout, Piece, position};
use crate::LabelId;

/// The pieces `first..=last` are the right operand, and all others the left.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) label: LabelId,
    pub(super) first: usize,
    pub(super) last: usize,
}

/// A run of consecutive pieces from which no arc leads to a piece outside the run.
struct Closed {
    first: usize,
    last: usize,
    /// The earliest piece with an arc to one of them.
    earliest: usize,
}

/// Every split worth trying, with the largest right operand last.
///
/// The right operand is all that its first piece reaches, and is entered only there. No arc with
/// the split's label may leave `pieces` from the left operand, as the operator would redirect it.
pub(super) fn splits(layout: &Layout<'_>, pieces: &[Piece]) -> Vec<Split> {
    let mut first_predecessor = vec![usize::MAX; pieces.len()];
    let mut last_successor: Vec<usize> = (0..pieces.len()).collect();
    // For each label, the first and last piece from which it leaves.
    let mut leaving: FxHashMap<LabelId, (usize, usize)> = FxHashMap::default();
    for (tail, &piece) in pieces.iter().enumerate() {
        for edge in layout.exits(piece) {
            if let Some(head) = position(pieces, edge.target()) {
                first_predecessor[head] = first_predecessor[head].min(tail);
                last_successor[tail] = last_successor[tail].max(head);
            } else {
                leaving.entry(edge.label()).or_insert((tail, tail)).1 = tail;
            }
        }
    }
    let mut found: Vec<Split> = Vec::new();
    let mut closed: Vec<Closed> = Vec::new();
    for first in (1..pieces.len()).rev() {
        let (mut last, mut earliest) = (last_successor[first], first);
        while let Some(reached) = closed.pop_if(|reached| reached.first <= last) {
            last = last.max(reached.last);
            earliest = earliest.min(reached.earliest);
        }
        closed.push(Closed { first, last, earliest: earliest.min(first_predecessor[first]) });
        let Some(label) = layout.entry(pieces[first].first) else { continue };
        let redirects = leaving.get(&label).is_some_and(|&(low, high)| low < first || high > last);
        if earliest == first && !redirects {
            // In `a *r b *r c`, splitting before `b` does all that splitting before `c` could.
            found.pop_if(|next| (next.first, next.last, next.label) == (first + 1, last, label));
            found.push(Split { label, first, last });
        }
    }
    let span = |split: &Split| pieces[split.last].last - pieces[split.first].first;
    found.sort_by_key(|split| (span(split), Reverse(split.first)));
    found
}
