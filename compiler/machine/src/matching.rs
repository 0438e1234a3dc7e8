//! How a Switch compares its value with a case.

use dstruct_tree::{Scalar, Type};

/// Equal texts always match. The ways differ in which other texts count as the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Matching {
    /// None do.
    Text,
    /// Those that start with the same integer or the same real. So `0.5` matches `0.2`, and `1b`
    /// matches `1a`.
    LeadingNumber,
    /// Those that are wholly numbers, and equal. So `1.0` matches `1`.
    Number,
}

impl Matching {
    pub fn holds(self, left: &str, right: &str) -> bool {
        let is_close = |(left, right): (f64, f64)| (left - right).abs() <= f32::EPSILON.into();
        let mut pairs = self.numbers(left).into_iter().zip(self.numbers(right));
        left == right || pairs.any(|(left, right)| left.zip(right).is_some_and(is_close))
    }

    /// Whether no other text matches this one.
    pub fn is_word(self, text: &str) -> bool {
        self.numbers(text) == [None; 2]
    }

    /// The integers whose text matches `case`. There are at most two, as for `1e3`.
    pub fn integers(self, case: &str) -> Vec<i128> {
        let nearest = self.numbers(case).into_iter().flatten().map(|it| it.round() as i128);
        let mut integers = Vec::from_iter(case.parse().ok().into_iter().chain(nearest));
        integers.retain(|integer| self.holds(&integer.to_string(), case));
        integers.sort_unstable();
        integers.dedup();
        integers
    }

    /// The integer and the real that it takes a text for. Each is compared only with its own kind.
    pub fn numbers(self, text: &str) -> [Option<f64>; 2] {
        let values = match self {
            Matching::Text => [None, None],
            Matching::LeadingNumber => [Type::INT, Type::Double].map(|ty| ty.parse(text)),
            Matching::Number => [None, Some(Scalar::guess(text)).filter(|it| !it.is_text())],
        };
        values.map(|value| value?.to_real().filter(|real| real.is_finite()))
    }
}
