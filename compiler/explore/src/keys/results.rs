//! The set of results of each pure function on operands that are not all known. Each function here
//! is given the results on the operands' samples, and is called only if there are some.

use dstruct_machine::{Binary, Status, Unary};
use dstruct_model::Function;
use dstruct_tree::script::{Arithmetic, Comparison, Infix, Prefix};
use dstruct_tree::{Scalar, Type};

use super::range::Range;
use super::value::{Assumption, Shape, TextTest, Unknown, Value};

pub(super) fn of_unary(function: Unary<'_>, operand: &Value, results: &[Scalar]) -> Value {
    match function {
        Unary::Prefix(Prefix::Negate) => {
            let negated = operand.range().map(|it| Range { low: -it.high, high: -it.low });
            computed(operand.shape().is_whole(), negated, operand.assumption())
        }
        Unary::Apply(function) => integers(function, [operand, operand]),
        Unary::Prefix(Prefix::Complement) => Unknown::new(Shape::WholeReal, Range::ALL).into(),
        // The text of a number may be zero or not, whatever its samples are.
        Unary::IsNonzero if operand.range().is_none() => either(Shape::Integer),
        Unary::Prefix(Prefix::Not) | Unary::Truth | Unary::IsNonzero => truths(results),
        Unary::Status => {
            let (low, high) = (Status::RUNNING.0.into(), Status::SKIPPED.0.into());
            Unknown::new(Shape::Integer, Range { low, high }).into()
        }
        Unary::Convert(_, ty) => converted(operand, ty),
    }
}

/// For any function but [`Binary::Item`].
pub(super) fn of_binary(
    function: Binary<'_>,
    [left, right]: [&Value; 2],
    results: &[Scalar],
) -> Value {
    let ranges = left.range().zip(right.range());
    let is_text = |result: &Scalar| result.is_text();
    match function {
        Binary::Infix(_) if results.iter().all(is_text) => {
            Unknown::new(Shape::Text, Range::ALL).into()
        }
        Binary::Infix(_) if results.iter().any(is_text) => Unknown::given(&Type::Any).into(),
        Binary::Infix(Infix::Arithmetic(operator)) => {
            let is_whole = [left, right].iter().all(|it| it.shape().is_whole())
                && operator != Arithmetic::Divide;
            let unknown = [left, right].into_iter().filter(|it| it.known().is_none());
            let assumption = unknown.map(Value::assumption).min().unwrap_or(Assumption::None);
            computed(is_whole, ranges.and_then(|(a, b)| a.apply(operator, b)), assumption)
        }
        Binary::Apply(function) => integers(function, [left, right]),
        Binary::Infix(Infix::And | Infix::Or) => truths(results),
        Binary::Infix(_) => Unknown::new(Shape::WholeReal, Range::ALL).into(),
        Binary::Compare(comparison) => {
            let are_numbers = left.shape() != Shape::Any || right.shape() != Shape::Any;
            let decided = ranges.filter(|_| are_numbers).and_then(|it| compare(comparison, it));
            decided
                .map_or(either(Shape::WholeReal), |truth| Value::Known(Scalar::Real(truth.into())))
        }
        Binary::SameCase(_) | Binary::Item(_) => either(Shape::WholeReal),
    }
}

/// What a key holds once `new` was written to it, given the values that its samples left there.
/// `is_unchanged` says that each sample that is a number was stored as the same number.
pub(super) fn of_write(new: &Value, stored: &[&Scalar], is_unchanged: bool) -> Value {
    let same_kind = |it: &&Scalar| std::mem::discriminant(*it) == std::mem::discriminant(stored[0]);
    let range = new.range().filter(|_| is_unchanged).unwrap_or(Range::ALL);
    let shape = match (stored[0], new.shape()) {
        (only, _) if new.known().is_some() && stored.iter().all(|it| *it == only) => {
            return Value::Known(only.clone());
        }
        _ if !stored.iter().all(same_kind) => Shape::Any,
        (Scalar::Text(_), Shape::Text) => return new.clone(),
        (Scalar::Text(_), _) => Shape::Text,
        (Scalar::Integer(_), _) => Shape::Integer,
        (Scalar::Real(_), Shape::AnyReal | Shape::Text) => Shape::AnyReal,
        (Scalar::Real(_), Shape::Integer | Shape::WholeReal) => Shape::WholeReal,
        (Scalar::Real(_), _) => Shape::Real,
    };
    let range = if shape.is_whole() { range.whole().unwrap_or(range) } else { range };
    let assumption = if shape == Shape::Any { Assumption::Suitable } else { new.assumption() };
    Unknown { assumption, ..Unknown::new(shape, range) }.into()
}

/// The answer of a test of an unknown text, if earlier tests settle it.
pub(super) fn settled_by(tested: &[(TextTest, bool)], test: &TextTest) -> Option<bool> {
    let (TextTest::Equals(text) | TextTest::IsCase(text, _)) = test;
    tested.iter().find_map(|(earlier, answer)| match (earlier, test) {
        _ if earlier == test => Some(*answer),
        // In `diff`, two engines may test one text, each in its own way.
        (TextTest::IsCase(_, one), TextTest::IsCase(_, other)) if one != other => None,
        (TextTest::IsCase(..), _) if earlier.holds(text) != *answer => Some(false),
        (TextTest::IsCase(case, matching), TextTest::IsCase(..))
            if matching.numbers(case) == matching.numbers(text) && *answer =>
        {
            Some(true)
        }
        _ => None,
    })
}

fn converted(value: &Value, ty: &Type) -> Value {
    let (shape, all) = (Shape::of_type(ty), Range::of_type(ty));
    let range = match (ty, value.shape()) {
        (Type::Any | Type::Other(_), _) | (Type::String, Shape::Text) => return value.clone(),
        (Type::Bool, Shape::Integer) | (Type::Integer { .. }, _) => {
            value.range().and_then(Range::whole)
        }
        (Type::Double, _) => value.range(),
        _ => None,
    };
    let range = range.and_then(|range| range.intersection(all)).unwrap_or(all);
    let shape = match (shape, value.range()) {
        (Shape::Any, _) => Shape::Text,
        (Shape::Real, None) => Shape::AnyReal,
        (shape, _) => shape,
    };
    Unknown { assumption: value.assumption(), ..Unknown::new(shape, range) }.into()
}

/// A function that has one operand is given it twice.
fn integers(function: Function, operands: [&Value; 2]) -> Value {
    let [left, right] = operands.map(|it| it.range().and_then(Range::whole).unwrap_or(Range::ALL));
    Unknown::new(Shape::Integer, left.apply_to_integers(function, right)).into()
}

/// The result of arithmetic. A value that is assumed to suit its users also suits those of what is
/// computed from it alone.
fn computed(is_whole: bool, range: Option<Range>, of_operands: Assumption) -> Value {
    let shape = match range {
        None => Shape::AnyReal,
        Some(_) if is_whole => Shape::WholeReal,
        Some(_) => Shape::Real,
    };
    let assumption =
        if of_operands == Assumption::Suitable { of_operands } else { Assumption::None };
    Unknown { assumption, ..Unknown::new(shape, range.unwrap_or(Range::ALL)) }.into()
}

/// The value that is 1 or 0 as the results are. The samples show each way to get either.
fn truths(results: &[Scalar]) -> Value {
    match results {
        [only] => Value::Known(only.clone()),
        _ => either(Shape::of(&results[0])),
    }
}

fn either(shape: Shape) -> Value {
    Unknown::new(shape, Range::of_type(&Type::Bool)).into()
}

/// The answer for any number of each range, if they all have the same. The pairs that are furthest
/// apart and nearest together show both answers if any do.
pub(super) fn compare(comparison: Comparison, (left, right): (Range, Range)) -> Option<bool> {
    let corners = left.ends(false).map(|a| right.ends(false).map(|b| (a, b)));
    let shared = left.intersection(right).map(|both| both.ends(false)[0]).map(|it| (it, it));
    let pairs = corners.into_iter().flatten().chain(shared);
    let mut answers = pairs.map(|(a, b)| comparison.holds(a, b));
    let first = answers.next()?;
    answers.all(|answer| answer == first).then_some(first)
}
