//! Keeps the keys that have a domain exact.
//!
//! A range says all there is to say of a key that is only compared with constants. It does not of
//! `v := health % 10` or `a < b`, so there the run goes on with each value in turn.

use dstruct_machine::{Binary, Throw};
use dstruct_tree::Scalar;
use dstruct_tree::blackboard::KeyDomain;
use dstruct_tree::script::Infix;

use super::Run;
use super::refine::{Step, Term};
use crate::keys::range::Range;
use crate::keys::value::{Assumption, Shape, Unknown, Value};

impl Run<'_> {
    /// One value of an enum.
    pub(super) fn choose_member(&mut self, domain: &KeyDomain) -> Value {
        let position = self.choose(domain.size() as usize);
        Value::Known(domain.values().nth(position).expect("it is below the size"))
    }

    /// Gives the key behind a term one of its values, if there is room to try them all.
    pub(super) fn settle(&mut self, term: Term) -> Term {
        let Some((origin, key)) = self.refinable(&term).filter(|_| term.value.known().is_none())
        else {
            return term;
        };
        let operand = &self.operands[origin.operand];
        if operand.difference_of.is_some() || self.machine.key(operand.key).ty.domain.is_none() {
            return term;
        }
        let count = key.range.high - key.range.low + 1.0;
        if count * self.spread as f64 > self.room.max(1) as f64 {
            self.lacks_room = true;
            return term;
        }
        self.spread *= count as usize;
        let chosen = key.range.low + self.choose(count as usize) as f64;
        self.operands[origin.operand].content.value =
            Some(Value::Known(Scalar::Integer(chosen as i64)));
        let value = origin.apply(chosen);
        let is_integer = term.value.shape() == Shape::Integer;
        Value::Known(if is_integer { Scalar::Integer(value as i64) } else { Scalar::Real(value) })
            .into()
    }

    /// Settles operands until the result follows from one key at most, and keeps or reverses its order.
    pub(super) fn settle_operands(&mut self, function: Binary<'_>, terms: [Term; 2]) -> [Term; 2] {
        let [mut left, mut right] = terms;
        if !matches!(
            function,
            Binary::Apply(_) | Binary::Compare(_) | Binary::Infix(Infix::Arithmetic(_))
        ) {
            return [left, right];
        }
        if right.value.known().is_none() {
            left = self.settle(left);
        }
        if left.value.known().is_none() {
            right = self.settle(right);
        }
        let loses_order = matches!(function, Binary::Apply(_))
            && Step::of(function, [&left.value, &right.value]).is_none();
        if loses_order { [self.settle(left), self.settle(right)] } else { [left, right] }
    }

    /// What a key with a domain holds once a value that is not known was written to it.
    pub(super) fn admit(&mut self, domain: &KeyDomain, new: &Value) -> Result<Value, Throw> {
        let bounds = Range::of_domain(domain);
        let within = match (bounds, new.range()) {
            (Some(bounds), Some(range)) => range.whole().and_then(|it| it.intersection(bounds)),
            _ => Some(bounds.unwrap_or(Range::ALL)),
        };
        let always_fits = new.assumption() == Assumption::Suitable
            || bounds.is_some() && new.shape().is_whole() && within == new.range();
        match within.filter(|_| always_fits || self.choose(2) == 0) {
            None => Err(Throw::NoValue),
            Some(range) if bounds.is_some() => Ok(Unknown::new(Shape::Integer, range).into()),
            Some(_) => Ok(self.choose_member(domain)),
        }
    }
}
