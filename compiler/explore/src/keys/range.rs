//! Intervals of numbers.

use std::hash::{Hash, Hasher};

use dstruct_model::Function;
use dstruct_tree::Type;
use dstruct_tree::blackboard::KeyDomain;
use dstruct_tree::script::{Arithmetic, Comparison};

const MAX_INTEGER: f64 = dstruct_model::MAX_INTEGER as f64;

/// The finite numbers from `low` to `high`, both included. An infinite end means that there is no
/// bound, since numbers are taken not to overflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Eq for Range {}

impl Hash for Range {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero makes the two zeros one, as they are for `==`.
        [self.low, self.high].map(|end| (end + 0.0).to_bits()).hash(state);
    }
}

impl Range {
    pub(super) const ALL: Range = Range { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub(super) fn point(value: f64) -> Range {
        Range { low: value, high: value }
    }

    /// The smallest that holds all the values. `None` if there are none.
    pub(super) fn hull(values: impl IntoIterator<Item = f64>) -> Option<Range> {
        let join = |a: Range, b: Range| Range { low: a.low.min(b.low), high: a.high.max(b.high) };
        values.into_iter().map(Range::point).reduce(join)
    }

    /// The values of a port's type. Only the small integers have an upper bound.
    pub(super) fn of_type(ty: &Type) -> Range {
        match *ty {
            Type::Bool => Range { low: 0.0, high: 1.0 },
            Type::Integer { is_signed, bits: bits @ ..32 } => {
                let count = f64::from(1 << bits);
                let low = if is_signed { -count / 2.0 } else { 0.0 };
                Range { low, high: low + count - 1.0 }
            }
            Type::Integer { is_signed: false, .. } => Range { low: 0.0, ..Range::ALL },
            _ => Range::ALL,
        }
    }

    /// `None` for an enum.
    pub(super) fn of_domain(domain: &KeyDomain) -> Option<Range> {
        domain.bounds().map(|(least, greatest)| Range { low: least as f64, high: greatest as f64 })
    }

    pub(super) fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub(super) fn intersection(self, other: Range) -> Option<Range> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Range { low, high })
    }

    /// The whole numbers in it, if there are any.
    pub(super) fn whole(self) -> Option<Range> {
        Range::ALL.intersection(Range { low: self.low.ceil(), high: self.high.floor() })
    }

    /// A plain number in it: the whole one nearest to zero, if it has any.
    pub(super) fn example(self) -> f64 {
        self.whole().map_or(self.low.midpoint(self.high), |it| 0_f64.clamp(it.low, it.high))
    }

    /// Its least and greatest number, for a test that has to try them.
    pub(super) fn ends(self, is_whole: bool) -> [f64; 2] {
        let limit = if is_whole { MAX_INTEGER } else { f64::MAX };
        [self.low.max(-limit).min(self.high), self.high.min(limit).max(self.low)]
    }

    /// All results of the operator on a number of each. `None` if it may divide by zero. Rounding
    /// keeps the order of numbers, so the extremes are at the corners.
    pub(super) fn apply(self, operator: Arithmetic, right: Range) -> Option<Range> {
        if operator == Arithmetic::Divide && right.contains(0.0) {
            return None;
        }
        let corners =
            [self.low, self.high].map(|a| [right.low, right.high].map(|b| operator.apply(a, b)));
        // Zero times no bound is zero. Where else a corner is NaN, the others already enclose zero.
        let corners = corners.into_iter().flatten().map(|it| if it.is_nan() { 0.0 } else { it });
        Range::hull(corners)
            .filter(|hull| hull.low < f64::INFINITY && hull.high > f64::NEG_INFINITY)
    }

    /// All results of the function on an integer of each, where it does not throw. A function that
    /// has one operand ignores `right`.
    pub(super) fn apply_to_integers(self, function: Function, right: Range) -> Range {
        let magnitude = |it: Range| it.high.max(-it.low);
        let result = match function {
            Function::Negate => Some(Range { low: -self.high, high: -self.low }),
            Function::Abs => {
                Some(Range { low: self.low.max(-self.high).max(0.0), high: magnitude(self) })
            }
            Function::Add => self.apply(Arithmetic::Add, right),
            Function::Subtract => self.apply(Arithmetic::Subtract, right),
            Function::Multiply => self.apply(Arithmetic::Multiply, right),
            Function::Divide => {
                let sides = [Range { high: -1.0, ..Range::ALL }, Range { low: 1.0, ..Range::ALL }];
                let divisors = sides.into_iter().filter_map(|side| side.intersection(right));
                let quotients = divisors
                    .map(|divisor| self.apply(Arithmetic::Divide, divisor).unwrap_or(Range::ALL));
                Range::hull(quotients.flat_map(|it| [it.low.trunc(), it.high.trunc()]))
            }
            Function::Remainder => {
                let most = magnitude(right) - 1.0;
                Some(Range { low: self.low.clamp(-most, 0.0), high: self.high.clamp(0.0, most) })
            }
            Function::Min => {
                Some(Range { low: self.low.min(right.low), high: self.high.min(right.high) })
            }
            Function::Max => {
                Some(Range { low: self.low.max(right.low), high: self.high.max(right.high) })
            }
        };
        let fit =
            |end: f64| if end.is_finite() { end.clamp(-MAX_INTEGER, MAX_INTEGER) } else { end };
        result.map_or(Range::ALL, |it| Range { low: fit(it.low), high: fit(it.high) })
    }

    /// The smallest range around it whose ends are among `thresholds`, which are sorted.
    pub(super) fn widened(self, thresholds: &[f64]) -> Range {
        let below = thresholds[..thresholds.partition_point(|&it| it <= self.low)].last();
        let above = thresholds.get(thresholds.partition_point(|&it| it < self.high));
        Range { low: *below.unwrap_or(&Range::ALL.low), high: *above.unwrap_or(&Range::ALL.high) }
    }

    /// Cuts it into the longest pieces on which `rank` is constant, in order. `rank` must never come
    /// back to a value that it has left, so bisection finds each cut exactly.
    pub(super) fn split<T: PartialEq>(self, is_whole: bool, rank: impl Fn(f64) -> T) -> Vec<Range> {
        let [first, last] = self.ends(is_whole);
        let (mut pieces, mut low, mut from) = (Vec::new(), self.low, first);
        while rank(from) != rank(last) {
            let (own, mut inside, mut outside) = (rank(from), from, last);
            while let Some(middle) = between(inside, outside, is_whole) {
                *if rank(middle) == own { &mut inside } else { &mut outside } = middle;
            }
            pieces.push(Range { low, high: inside });
            (low, from) = (outside, outside);
        }
        pieces.push(Range { low, high: self.high });
        pieces
    }
}

/// For [`Range::split`]: the answer of comparing `value` with `number`. An equality has the same
/// answer on both sides of the number, but those are two pieces.
pub(super) fn rank(value: f64, comparison: Comparison, number: f64) -> (bool, bool) {
    let is_below = value < number && !Comparison::Equal.holds(value, number);
    (comparison.holds(value, number), comparison.is_equality() && is_below)
}

/// A number that halves those strictly between two, if there are any.
fn between(low: f64, high: f64, is_whole: bool) -> Option<f64> {
    // As signed integers, the bits of doubles are in order once those of negative ones are mirrored.
    let mirror = |bits: i64| if bits < 0 { i64::MIN - bits } else { bits };
    let position = |real: f64| mirror(real.to_bits() as i64);
    let middle = match is_whole {
        true => low.midpoint(high).floor(),
        false => f64::from_bits(mirror(position(low).midpoint(position(high))) as u64),
    };
    (low < middle && middle < high).then_some(middle)
}

#[cfg(test)]
mod tests {
    use dstruct_model::Function::*;

    use super::Range;

    #[test]
    fn a_function_of_two_ranges_has_all_results_and_mostly_no_more() {
        let ends = Vec::from_iter((-4..=4).flat_map(|low| (low..=4).map(move |high| (low, high))));
        let range = |(low, high): (i64, i64)| Range { low: low as f64, high: high as f64 };
        for function in [Negate, Add, Subtract, Multiply, Divide, Remainder, Min, Max, Abs] {
            for (&left, &right) in ends.iter().flat_map(|it| std::iter::repeat(it).zip(&ends)) {
                let pairs =
                    (left.0..=left.1).flat_map(|a| (right.0..=right.1).map(move |b| [a, b]));
                let results = pairs.filter_map(|pair| function.apply(&pair).ok());
                let Some(exact) = Range::hull(results.map(|it| it as f64)) else { continue };
                let found = range(left).apply_to_integers(function, range(right));
                let found =
                    if function == Remainder { found.intersection(exact) } else { Some(found) };
                assert_eq!(found, Some(exact), "{function:?} of {left:?} and {right:?}");
            }
        }
    }
}
