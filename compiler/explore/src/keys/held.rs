//! What a key holds, as far as a search knows, and what a claim's comparisons make of that.

use dstruct_model::Function;
use dstruct_tree::script::{Arithmetic, Comparison, operators};
use dstruct_tree::{Scalar, Type};

use super::content::{Content, Doubt};
use super::range::{self, Range};
use super::results;
use super::value::{Shape, TextTest, Unknown, Value};

/// A set of values, or the lack of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Held(Kind);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Unset,
    Set(Value),
    Open,
}

impl Held {
    /// No value, which makes every comparison false.
    pub const UNSET: Held = Held(Kind::Unset);
    /// Any value, or none.
    pub const OPEN: Held = Held(Kind::Open);

    pub fn exactly(value: Option<&Scalar>) -> Held {
        value.map_or(Held::UNSET, |value| Held::of(Value::Known(value.clone())))
    }

    /// Any value of a type.
    pub fn given(ty: &Type) -> Held {
        Held::of(Unknown::given(ty))
    }

    pub fn integers(least: i64, greatest: i64) -> Held {
        Held::of(Unknown::new(Shape::Integer, Range { low: least as f64, high: greatest as f64 }))
    }

    /// A proof takes it that the host leaves alone a key that it does not declare.
    pub(super) fn of_content(content: &Content) -> Held {
        match (&content.value, content.doubt) {
            (_, Some(Doubt::PerhapsWritten)) => Held::OPEN,
            (Some(value), _) => Held::of(value.clone()),
            (None, _) => Held::UNSET,
        }
    }

    fn of(value: impl Into<Value>) -> Held {
        Held(Kind::Set(value.into()))
    }

    pub(super) fn value(&self) -> Option<&Value> {
        if let Kind::Set(value) = &self.0 { Some(value) } else { None }
    }

    /// Its value, if it has just one and that is a whole number.
    pub fn integer(&self) -> Option<i64> {
        let (low, high) = self.bounds()?;
        Scalar::Real(low).to_integer().filter(|_| low == high)
    }

    /// The least and the greatest number that it may be. They may be infinite.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        self.value()?.range().map(|range| (range.low, range.high))
    }

    /// A plain value among those that it stands for.
    pub fn example(&self) -> Option<Scalar> {
        let unknown = match self.value()? {
            Value::Known(value) => return Some(value.clone()),
            Value::Unknown(unknown) => unknown,
        };
        let number = Scalar::Real(unknown.range.example());
        match unknown.shape {
            Shape::Any if unknown.range != Range::ALL || unknown.tested.is_empty() => {
                Some(number.to_integer().map_or(number, Scalar::Integer))
            }
            Shape::Any | Shape::Text => {
                let texts =
                    (0..=unknown.tested.len()).map(|it| "other".to_owned() + &"_".repeat(it));
                texts.map(|text| Scalar::Text(text.into())).find(|it| self.contains(Some(it)))
            }
            Shape::Integer => number.to_integer().map(Scalar::Integer),
            Shape::WholeReal | Shape::Real | Shape::AnyReal => Some(number),
        }
    }

    pub fn contains(&self, value: Option<&Scalar>) -> bool {
        match (&self.0, value) {
            (Kind::Open, _) | (Kind::Unset, None) => true,
            (Kind::Unset, Some(_)) | (Kind::Set(_), None) => false,
            (Kind::Set(Value::Known(own)), Some(value)) => {
                own == value
                    || !own.is_text() && !value.is_text() && own.to_real() == value.to_real()
            }
            (Kind::Set(Value::Unknown(unknown)), Some(Scalar::Text(text))) => {
                let may_be_text = unknown.shape == Shape::Text
                    || unknown.shape == Shape::Any && unknown.range == Range::ALL;
                may_be_text && unknown.tested.iter().all(|(test, is)| test.holds(text) == *is)
            }
            (Kind::Set(Value::Unknown(unknown)), Some(number)) => match unknown.shape {
                Shape::Text => false,
                Shape::AnyReal => true,
                _ => number.to_real().is_some_and(|it| unknown.range.contains(it)),
            },
        }
    }

    /// The answer for any value of each, if they all have the same. A word is unequal to a number,
    /// and neither less nor greater.
    pub fn compare(&self, comparison: Comparison, other: &Held) -> Option<bool> {
        let if_unlike = comparison == Comparison::NotEqual;
        let (left, right) = match (&self.0, &other.0) {
            (Kind::Unset, _) | (_, Kind::Unset) => return Some(false),
            (Kind::Open, _) | (_, Kind::Open) => return None,
            (Kind::Set(left), Kind::Set(right)) => (left, right),
        };
        match (left, right) {
            (Value::Known(left), Value::Known(right)) => {
                Some(operators::compare(comparison, left, right).unwrap_or(if_unlike))
            }
            (Value::Known(_), _) => other.compare(comparison.mirrored(), self),
            (Value::Unknown(unknown), Value::Known(Scalar::Text(text)))
                if matches!(unknown.shape, Shape::Text | Shape::Any) =>
            {
                let is_equal =
                    results::settled_by(&unknown.tested, &TextTest::Equals(text.clone()));
                is_equal.filter(|_| comparison.is_equality()).map(|it| it != if_unlike)
            }
            (_, Value::Known(constant)) => match operators::loose_number(constant) {
                Some(number) => results::compare(comparison, (left.range()?, Range::point(number))),
                None => Some(if_unlike),
            },
            _ if left.shape() == Shape::Any && right.shape() == Shape::Any => None,
            _ => results::compare(comparison, (left.range()?, right.range()?)),
        }
    }

    /// The result of arithmetic. It has no value if an operand has none, or if the function has no
    /// result.
    pub fn apply(function: Function, operands: &[Held]) -> Held {
        if operands.contains(&Held::UNSET) {
            return Held::UNSET;
        }
        if let Some(integers) = operands.iter().map(Held::integer).collect::<Option<Vec<_>>>() {
            return Held::exactly(function.apply(&integers).ok().map(Scalar::Integer).as_ref());
        }
        let real = |it: &Held| it.bounds().filter(|(low, high)| low == high).map(|it| it.0);
        let reals = operands.iter().map(real).collect::<Option<Vec<_>>>();
        let result = match (function, reals.as_deref()) {
            (Function::Negate, Some(&[only])) => -only,
            (Function::Add, Some(&[left, right])) => Arithmetic::Add.apply(left, right),
            (Function::Subtract, Some(&[left, right])) => Arithmetic::Subtract.apply(left, right),
            (Function::Multiply, Some(&[left, right])) => Arithmetic::Multiply.apply(left, right),
            _ => return Held::OPEN,
        };
        Held::of(Value::Known(Scalar::Real(result)))
    }

    /// Cuts it into pieces on each of which every test has one answer, as far as that can be done.
    /// A test compares it with a constant.
    pub fn split(&self, tests: &[(Comparison, Scalar)]) -> Vec<Held> {
        tests.iter().fold(vec![self.clone()], |pieces, (comparison, constant)| {
            pieces.into_iter().flat_map(|piece| piece.cut(*comparison, constant)).collect()
        })
    }

    fn cut(self, comparison: Comparison, constant: &Scalar) -> Vec<Held> {
        let is_settled = self.compare(comparison, &Held::exactly(Some(constant))).is_some();
        let Some(Value::Unknown(unknown)) = self.value().filter(|_| !is_settled) else {
            return vec![self];
        };
        match (unknown.shape, constant, operators::loose_number(constant)) {
            (Shape::Text | Shape::Any, Scalar::Text(text), _) if comparison.is_equality() => {
                let mut others = unknown.clone();
                others.tested.push((TextTest::Equals(text.clone()), false));
                others.tested.sort_unstable();
                vec![Held::exactly(Some(constant)), Held::of(others)]
            }
            (Shape::Text | Shape::AnyReal, ..) | (_, _, None) => vec![self],
            (shape, _, Some(number)) => {
                let rank = |value| range::rank(value, comparison, number);
                let pieces = unknown.range.split(shape.is_whole(), rank);
                pieces
                    .into_iter()
                    .map(|range| Held::of(Unknown { range, ..unknown.clone() }))
                    .collect()
            }
        }
    }
}
