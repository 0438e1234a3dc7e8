//! Lets a test narrow what is known of a key, so that later tests agree with it.
//!
//! If `battery` is any real, then `battery < 20` has one way on which the key is below 20 and one
//! on which it is not. A later `battery * 2 >= 40` has a single answer on each of those.

use dstruct_machine::{Binary, Matching};
use dstruct_model::{Function, Name};
use dstruct_tree::Scalar;
use dstruct_tree::script::{Arithmetic, Comparison, Infix};

use super::Run;
use crate::keys::value::{Assumption, Shape, TextTest, Unknown, Value};
use crate::keys::{range, results};

/// A value, and how it follows from one key, if it does.
#[derive(Clone)]
pub(super) struct Term {
    pub value: Value,
    pub origin: Option<Origin>,
}

/// A key's value after so many writes, with a chain of operations on it that keep or reverse order.
#[derive(Clone)]
pub(super) struct Origin {
    pub operand: usize,
    writes: u32,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// `x op constant`
    Right(Arithmetic, f64),
    /// `constant op x`, where the operator is no division.
    Left(f64, Arithmetic),
    /// `x / constant`, rounded toward zero.
    Quotient(f64),
    Min(f64),
    Max(f64),
}

impl Step {
    /// What the function does to one operand, if the other is a constant and order is kept or reversed.
    pub(super) fn of(function: Binary<'_>, operands: [&Value; 2]) -> Option<Step> {
        let [left, right] = operands.map(|it| Some(it.known().and(it.range())?.low));
        let operator = match function {
            Binary::Infix(Infix::Arithmetic(operator)) => operator,
            Binary::Apply(Function::Add) => Arithmetic::Add,
            Binary::Apply(Function::Subtract) => Arithmetic::Subtract,
            Binary::Apply(Function::Multiply) => Arithmetic::Multiply,
            Binary::Apply(Function::Divide) => return right.map(Step::Quotient),
            Binary::Apply(Function::Min) => return right.or(left).map(Step::Min),
            Binary::Apply(Function::Max) => return right.or(left).map(Step::Max),
            _ => return None,
        };
        let left = left.filter(|_| operator != Arithmetic::Divide);
        right.map(|it| Step::Right(operator, it)).or(left.map(|it| Step::Left(it, operator)))
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        Term { value, origin: None }
    }
}

impl Origin {
    pub(super) fn new(operand: usize, writes: u32) -> Origin {
        Origin { operand, writes, steps: Vec::new() }
    }

    pub(super) fn apply(&self, key_value: f64) -> f64 {
        self.steps.iter().fold(key_value, |value, step| match *step {
            Step::Right(operator, constant) => operator.apply(value, constant),
            Step::Left(constant, operator) => operator.apply(constant, value),
            Step::Quotient(constant) => (value / constant).trunc(),
            Step::Min(constant) => value.min(constant),
            Step::Max(constant) => value.max(constant),
        })
    }

    pub(super) fn then(mut self, step: Step) -> Origin {
        self.steps.push(step);
        self
    }
}

impl Run<'_> {
    /// The key from which a term follows and what is known of it now, if tests refine that key.
    pub(super) fn refinable<'t>(&self, term: &'t Term) -> Option<(&'t Origin, Unknown)> {
        let origin = term.origin.as_ref()?;
        let operand = &self.operands[origin.operand];
        let value = operand.content.value.as_ref().filter(|_| operand.writes == origin.writes)?;
        operand.is_refined.then(|| (origin, value.as_set()))
    }

    /// Narrows the key behind a number to a range on which `rank` is constant, and gives a number
    /// that the term then may be.
    fn refine_number<T: PartialEq>(&mut self, term: &Term, rank: impl Fn(f64) -> T) -> Option<f64> {
        let (origin, key) = self.refinable(term)?;
        Value::Unknown(key.clone()).range()?;
        let pieces = key.range.split(key.shape.is_whole(), |value| rank(origin.apply(value)));
        let range = pieces[self.choose(pieces.len())];
        let example = origin.apply(range.ends(key.shape.is_whole())[0]);
        self.operands[origin.operand].content.value = Some(Unknown { range, ..key }.into());
        Some(example)
    }

    /// Answers a comparison of `term` with a number, if the key behind it can keep that answer.
    fn refine_comparison(
        &mut self,
        term: &Term,
        comparison: Comparison,
        number: f64,
    ) -> Option<bool> {
        let example = self.refine_number(term, |value| range::rank(value, comparison, number));
        example.map(|value| comparison.holds(value, number))
    }

    /// The same for a test of text.
    fn refine_text(&mut self, term: &Term, test: TextTest) -> Option<bool> {
        let (origin, mut key) = self.refinable(term).filter(|(it, _)| it.steps.is_empty())?;
        let index = origin.operand;
        if let Some(Value::Known(value)) = &self.operands[index].content.value {
            return value.is_text().then(|| test.holds(&value.to_text()));
        }
        let (TextTest::Equals(text) | TextTest::IsCase(text, _)) = &test;
        let is_word = Scalar::Text(text.clone()).to_real().is_none()
            && !matches!(text.as_str(), "true" | "false");
        if key.shape != Shape::Text && !(key.shape == Shape::Any && is_word) {
            return None;
        }
        if let Some(answer) = results::settled_by(&key.tested, &test) {
            return Some(answer);
        }
        let is_equal = self.choose(2) == 1;
        let value = if is_equal && matches!(test, TextTest::Equals(_)) {
            Value::Known(Scalar::Text(text.clone()))
        } else {
            key.tested.push((test, is_equal));
            key.tested.sort_unstable();
            key.into()
        };
        self.operands[index].content.value = Some(value);
        Some(is_equal)
    }

    /// The same for a Switch's case. The key may hold text or a number.
    fn refine_case(&mut self, term: &Term, case: &Name, matching: Matching) -> Option<bool> {
        let test = match matching.is_word(case) {
            true => TextTest::Equals(case.clone()),
            false => TextTest::IsCase(case.clone(), matching),
        };
        if let Some(answer) = self.refine_text(term, test) {
            return Some(answer);
        }
        let number = match (matching, self.refinable(term)?.1.shape) {
            (Matching::Number, _) => matching.numbers(case)[1]?,
            // The text of a real has decimals, which only a match of numbers ignores.
            (_, Shape::Integer) | (Matching::LeadingNumber, Shape::WholeReal) => {
                match matching.integers(case)[..] {
                    [] => return Some(false),
                    [only] => only as f64,
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.refine_comparison(term, Comparison::Equal, number)
    }

    /// Answers a test of a key against a constant or another key, and refines what is known.
    pub(super) fn refine_test(
        &mut self,
        function: Binary<'_>,
        left: &Term,
        right: &Term,
    ) -> Option<bool> {
        let (term, constant, is_mirrored) = match (left.value.known(), right.value.known()) {
            (None, Some(constant)) => (left, constant, false),
            (Some(constant), None) => (right, constant, true),
            _ => return self.refine_difference(function, [left, right]),
        };
        match (function, constant) {
            (Binary::SameCase(matching), Scalar::Text(case)) => {
                self.refine_case(term, case, matching)
            }
            (Binary::Compare(comparison), Scalar::Text(text)) if comparison.is_equality() => {
                let is_equal = self.refine_text(term, TextTest::Equals(text.clone()))?;
                Some(is_equal == (comparison == Comparison::Equal))
            }
            (Binary::Compare(comparison), _) => {
                let number = Value::Known(constant.clone()).range()?.low;
                term.value.range()?;
                self.refine_comparison(
                    term,
                    if is_mirrored { comparison.mirrored() } else { comparison },
                    number,
                )
            }
            _ => None,
        }
    }

    /// Answers a comparison of two keys, which this run has not written, by their difference.
    fn refine_difference(&mut self, function: Binary<'_>, terms: [&Term; 2]) -> Option<bool> {
        let Binary::Compare(comparison) = function else { return None };
        let [left, right] = terms.map(|term| {
            let origin = term.origin.as_ref().filter(|it| it.steps.is_empty())?;
            let operand = &self.operands[origin.operand];
            (operand.writes == 0).then_some(operand.key).zip(term.value.range())
        });
        let ((left, left_range), (right, right_range)) = left.zip(right)?;
        let pair = Some([left.min(right), left.max(right)]);
        let index = self.operands.iter().position(|it| it.difference_of == pair)?;
        // Where the ranges already decide, or where both may be text, a difference adds nothing.
        let may_be_text = terms.iter().all(|term| term.value.shape() == Shape::Any);
        if may_be_text || results::compare(comparison, (left_range, right_range)).is_some() {
            return None;
        }
        let value = self.operands[index].content.value.clone()?;
        let difference = Term { value, origin: Some(Origin::new(index, 0)) };
        self.refine_comparison(
            &difference,
            if left < right { comparison } else { comparison.mirrored() },
            0.0,
        )
    }

    /// Before a number is used as a truth: narrows it to below 0, 0, up to 1, or above.
    pub(super) fn refine_truth(&mut self, term: Term) -> Term {
        let is_number = term.value.known().is_none() && term.value.range().is_some();
        let rank = |value: f64| (value.partial_cmp(&0.0), value > 1.0);
        let is_suitable = term.value.assumption() == Assumption::Suitable;
        // A value that suits a condition is not negative, and 1 stands for all others but 0.
        let example = match is_suitable {
            _ if !is_number => None,
            true => {
                self.refine_number(&term, |it| it.partial_cmp(&0.0)).map(|it| (it != 0.0).into())
            }
            false => self.refine_number(&term, rank),
        };
        match (example, term.value.shape()) {
            (None, _) => term,
            (Some(example), Shape::Integer) => Value::Known(Scalar::Integer(example as i64)).into(),
            (Some(example), _) => Value::Known(Scalar::Real(example)).into(),
        }
    }
}
