//! What may be known of a value.
//!
//! Whether an operation throws depends little on which value it gets: `x && y` throws on every
//! integer but 0 and 1. So an operation is tried on a few *samples* of each operand, and the
//! engine's rules are written only for concrete values.

use dstruct_machine::Matching;
use dstruct_model::Name;
use dstruct_tree::{Scalar, Type};

use super::range::Range;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Known(Scalar),
    Unknown(Unknown),
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Unknown {
    pub shape: Shape,
    /// Where it lies if it is a number.
    pub range: Range,
    /// If it is text: whether it is equal to each of these, as a test has found.
    pub tested: Vec<(TextTest, bool)>,
    pub assumption: Assumption,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Integer,
    /// A real without a fraction.
    WholeReal,
    Real,
    /// A real that may also be infinite or NaN, after a division by zero.
    AnyReal,
    Text,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum TextTest {
    /// A script's `==`.
    Equals(Name),
    /// A Switch's case that other texts match too.
    IsCase(Name, Matching),
}

/// What we assume of a value that comes from the host or from a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Assumption {
    None,
    /// Ports can read it.
    Readable,
    /// It has no declared type, and suits whatever uses it, if any value does.
    Suitable,
}

impl TextTest {
    pub(super) fn holds(&self, text: &str) -> bool {
        match self {
            TextTest::Equals(other) => text == other,
            TextTest::IsCase(case, matching) => matching.holds(text, case),
        }
    }
}

impl Shape {
    pub(super) fn of_type(ty: &Type) -> Shape {
        match ty {
            Type::Bool | Type::Integer { .. } => Shape::Integer,
            Type::Float | Type::Double => Shape::Real,
            Type::String => Shape::Text,
            Type::Any | Type::Status | Type::Vector(_) | Type::Other(_) => Shape::Any,
        }
    }

    pub(super) fn of(value: &Scalar) -> Shape {
        match value {
            Scalar::Integer(_) => Shape::Integer,
            Scalar::Real(real) if !real.is_finite() => Shape::AnyReal,
            Scalar::Real(real) if real.fract() == 0.0 => Shape::WholeReal,
            Scalar::Real(_) => Shape::Real,
            Scalar::Text(_) => Shape::Text,
        }
    }

    pub(super) fn is_whole(self) -> bool {
        matches!(self, Shape::Integer | Shape::WholeReal)
    }
}

impl Unknown {
    pub(super) fn new(shape: Shape, range: Range) -> Unknown {
        Unknown { shape, range, tested: Vec::new(), assumption: Assumption::None }
    }

    /// Any value of a type, as the host or a leaf writes it.
    pub(super) fn given(ty: &Type) -> Unknown {
        let shape = Shape::of_type(ty);
        let assumption =
            if shape == Shape::Any { Assumption::Suitable } else { Assumption::Readable };
        Unknown { assumption, ..Unknown::new(shape, Range::of_type(ty)) }
    }

    /// With all that was learnt about it forgotten, but for its shape.
    pub(super) fn unbounded(&self) -> Unknown {
        Unknown { assumption: self.assumption, ..Unknown::new(self.shape, Range::ALL) }
    }

    fn samples(&self) -> Vec<Scalar> {
        let Range { low, high } = self.range;
        let usual = [0.0, 1.0, 2.0, -1.0, i32::MAX.into(), 0.5];
        let near_ends = [low, high, low.ceil(), low.floor() + 0.5, high.ceil() - 0.5];
        let mut numbers = Vec::new();
        for number in usual.into_iter().chain(near_ends) {
            let fits = number.is_finite() && self.range.contains(number);
            numbers.extend((fits && !numbers.contains(&number)).then_some(number));
        }
        let whole = || numbers.iter().copied().filter(|number| number.fract() == 0.0);
        let integers = whole().map(|number| Scalar::Integer(number as i64));
        let reals = numbers.iter().copied().map(Scalar::Real);
        let texts = ["1", "SUCCESS"].into_iter().map(|text| Scalar::Text(text.into()));
        match self.shape {
            Shape::Integer => integers.collect(),
            Shape::WholeReal => whole().map(Scalar::Real).collect(),
            Shape::Real => reals.collect(),
            Shape::AnyReal => reals.chain([f64::INFINITY, f64::NAN].map(Scalar::Real)).collect(),
            Shape::Text => texts.collect(),
            Shape::Any => integers.chain(reals).chain(texts).collect(),
        }
    }
}

impl From<Unknown> for Value {
    fn from(unknown: Unknown) -> Value {
        match unknown.range {
            Range { low, high } if unknown.shape == Shape::Integer && low == high => {
                Value::Known(Scalar::Integer(low as i64))
            }
            _ => Value::Unknown(unknown),
        }
    }
}

impl Value {
    pub(super) fn known(&self) -> Option<&Scalar> {
        if let Value::Known(value) = self { Some(value) } else { None }
    }

    pub(super) fn shape(&self) -> Shape {
        match self {
            Value::Known(value) => Shape::of(value),
            Value::Unknown(unknown) => unknown.shape,
        }
    }

    pub(super) fn assumption(&self) -> Assumption {
        match self {
            Value::Known(_) => Assumption::None,
            Value::Unknown(unknown) => unknown.assumption,
        }
    }

    /// Where it lies as a number. `None` if it is text, or may not be finite.
    pub(super) fn range(&self) -> Option<Range> {
        match self {
            _ if matches!(self.shape(), Shape::Text | Shape::AnyReal) => None,
            Value::Known(Scalar::Integer(integer)) => Some(Range::point(*integer as f64)),
            Value::Known(value) => value.to_real().map(Range::point),
            Value::Unknown(unknown) => Some(unknown.range),
        }
    }

    /// Values that between them show every way in which the engine may treat it.
    pub(super) fn samples(&self) -> Vec<Scalar> {
        match self {
            Value::Known(value) => vec![value.clone()],
            Value::Unknown(unknown) => unknown.samples(),
        }
    }

    /// The set that has it, and the values like it. It is unknown even for a single integer.
    pub(super) fn as_set(&self) -> Unknown {
        match self {
            Value::Known(_) => Unknown::new(self.shape(), self.range().unwrap_or(Range::ALL)),
            Value::Unknown(unknown) => unknown.clone(),
        }
    }
}

/// What came of an operation on each pair of samples of two operands.
pub(super) struct Trial<T> {
    /// The different results where it did not throw.
    pub results: Vec<T>,
    pub may_throw: bool,
}

impl<T: PartialEq> Trial<T> {
    /// A value whose assumption is at least `lenient` is taken to be one that works, if any does.
    pub(super) fn new(
        [left, right]: [&Value; 2],
        lenient: Assumption,
        mut operation: impl FnMut(&Scalar, &Scalar) -> Option<T>,
    ) -> Trial<T> {
        let (lefts, rights, mut results) = (left.samples(), right.samples(), Vec::new());
        let mut throws = vec![vec![false; rights.len()]; lefts.len()];
        for (a, row) in lefts.iter().zip(&mut throws) {
            for (b, throws) in rights.iter().zip(row) {
                let result = operation(a, b);
                *throws = result.is_none();
                results.extend(result.filter(|result| !results.contains(result)));
            }
        }
        // A suitable value is chosen last, to suit the other operand.
        let may_throw = match [left, right].map(|value| value.assumption() >= lenient) {
            [true, true] => results.is_empty(),
            [true, false] => (0..rights.len()).any(|b| throws.iter().all(|row| row[b])),
            [false, true] => throws.iter().any(|row| row.iter().all(|&throws| throws)),
            [false, false] => throws.iter().flatten().any(|&throws| throws),
        };
        Trial { may_throw: may_throw || results.is_empty(), results }
    }

    pub(super) fn of_one(
        value: &Value,
        lenient: Assumption,
        mut operation: impl FnMut(&Scalar) -> Option<T>,
    ) -> Trial<T> {
        Trial::new([value, &Value::Known(Scalar::Integer(0))], lenient, |it, _| operation(it))
    }
}
