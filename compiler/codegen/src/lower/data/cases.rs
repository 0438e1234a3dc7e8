//! Comparisons of text, and a Switch's ways to compare.

use dstruct_machine::{Data, KeyId, Matching, Op};
use dstruct_model::Name;
use dstruct_tree::script::{Comparison, Kinds};

use super::emitter::Emitter;
use super::number::Number;
use super::{Consumer, Lowered, Stop, Value};
use crate::code::{self, Expr, Helper, Stmt, Ty, Wrap};

const STATUSES: [&str; 4] = ["RUNNING", "SUCCESS", "FAILURE", "SKIPPED"];

impl<'l, 'a> Emitter<'l, 'a> {
    pub(super) fn compare_texts(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Lowered<Expr> {
        let is_same = match (&left, &right) {
            _ if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) => None,
            (&Value::Text(key), Value::Constant(text))
            | (Value::Constant(text), &Value::Text(key)) => {
                Some(self.holds_text(key, &text.to_text())?)
            }
            (&Value::Text(one), &Value::Text(other)) => self.hold_same_text(one, other),
            (Value::Number(one), Value::Number(other)) => {
                Some(one.compare(Comparison::Equal, other))
            }
            _ => None,
        };
        let is_same = is_same.ok_or_else(|| {
            let reason = format!("compares text in `{}` as generated code cannot", self.port);
            Stop::Refused(reason, "it has `==` and `!=` for text, and converts none")
        })?;
        Ok(if comparison == Comparison::Equal { is_same } else { is_same.negated() })
    }

    /// Delivers the default and then each case that matches, from the last. So the first one wins,
    /// provided that `consume` only stores the value.
    pub(super) fn case(
        &mut self,
        value: &Data,
        cases: &[Data],
        matching: Matching,
        consume: Consumer<'_, 'l, 'a>,
    ) -> Lowered<()> {
        consume(self, Value::integer(cases.len()))?;
        let Some((is_set, value)) = self.case_operand(value)? else { return Ok(()) };
        self.branch_on(is_set, |this, is_set| {
            for (position, case) in cases.iter().enumerate().rev().filter(|_| is_set) {
                let Some((is_set, case)) = this.case_operand(case)? else { continue };
                for is_match in this.ways_to_match(&value, &case, matching)? {
                    let (block, lowered) =
                        this.capture(|this| consume(this, Value::integer(position)));
                    this.emit(Stmt::when(Expr::join(true, [is_set.clone(), is_match]), block));
                    lowered?;
                }
            }
            Ok(())
        })
    }

    /// Whether it has a value, and that value before the engine makes it text.
    fn case_operand(&mut self, data: &Data) -> Lowered<Option<(Expr, Value)>> {
        Ok(match &data.op {
            Op::Nothing => None,
            Op::Read(read) => match self.is_set(read.key)? {
                Expr::Bool(false) => None,
                is_set => Some((is_set, self.held(read.key)?)),
            },
            _ => Some((Expr::Bool(true), self.value(data, false)?)),
        })
    }

    /// Two values match if any of these conditions holds.
    fn ways_to_match(
        &mut self,
        one: &Value,
        other: &Value,
        matching: Matching,
    ) -> Lowered<Vec<Expr>> {
        let port = self.port;
        let refuse = |what| {
            let reason = format!("compares {what} in its `{port}` with a case");
            Stop::Refused(reason, "declare the key as an integer or an enum, or use words as cases")
        };
        Ok(match (one, other) {
            (Value::Constant(one), Value::Constant(other)) => {
                vec![Expr::Bool(matching.holds(&one.to_text(), &other.to_text()))]
            }
            (Value::Constant(_), _) | (Value::Number(_), Value::Text(_)) => {
                return self.ways_to_match(other, one, matching);
            }
            (Value::Number(number), _) | (_, Value::Number(number)) if number.is_double() => {
                return Err(refuse("a real"));
            }
            (Value::Number(one), Value::Number(other)) => {
                let operands = [self.as_read(one)?, self.as_read(other)?];
                let [one, other] = self.shorten(operands);
                vec![one.compare(Comparison::Equal, &other)]
            }
            (Value::Number(number), Value::Constant(case)) => {
                let integers = matching.integers(&case.to_text()).into_iter();
                integers.map(|integer| number.compare_with(Comparison::Equal, integer)).collect()
            }
            (&Value::Text(key), Value::Constant(case)) => {
                let case = case.to_text();
                let only_itself = || matching.is_word(&case).then(|| vec![case.clone()]);
                let texts = only_itself()
                    .or_else(|| self.texts(key))
                    .ok_or_else(|| refuse("text that may be any number"))?;
                let matching = texts.iter().filter(|text| matching.holds(text, &case));
                matching.map(|text| self.holds_text(key, text)).collect::<Lowered<_>>()?
            }
            (&Value::Text(one), &Value::Text(other)) => {
                let mut has_only_words = |key| {
                    self.texts(key).is_some_and(|all| all.iter().all(|it| matching.is_word(it)))
                };
                let is_exact = matching == Matching::Text
                    || one == other
                    || has_only_words(one)
                    || has_only_words(other);
                let is_same = self.hold_same_text(one, other).filter(|_| is_exact);
                vec![is_same.ok_or_else(|| refuse("text that may be any number"))?]
            }
            (Value::Text(_), Value::Number(_)) => {
                return Err(refuse("text that may be any number"));
            }
        })
    }

    /// An integer that fits 64 signed bits, so that it can be compared with one of any other type.
    fn as_read(&mut self, number: &Number) -> Lowered<Number> {
        self.number(Value::Number(Number { kinds: Kinds::INTEGER, ..number.clone() }))
    }

    /// Every text that a key may hold, if that is known.
    fn texts(&mut self, key: KeyId) -> Option<Vec<Name>> {
        match self.lowering.field(key).1 {
            Ty::Enum(index) => Some(self.lowering.shared.world.enums[index].values.clone()),
            Ty::Status => Some(STATUSES.map(Name::from).into()),
            _ => self.lowering.keys.texts(key),
        }
    }

    fn holds_text(&mut self, key: KeyId, text: &Name) -> Lowered<Expr> {
        let (field, ty) = self.lowering.field(key);
        if ty != Ty::Text && self.texts(key).is_some_and(|names| !names.contains(text)) {
            return Ok(Expr::Bool(false));
        }
        Ok(match self.lowering.literal(self.port, text, ty) {
            text if ty == Ty::Text => {
                Expr::Helper(Helper::SameText, vec![field.wrap(Wrap::View), text])
            }
            value => field.op(code::Op::Equal, value),
        })
    }

    /// `None` if their types differ.
    fn hold_same_text(&mut self, one: KeyId, other: KeyId) -> Option<Expr> {
        let ((one, ty), (other, other_ty)) = (self.lowering.field(one), self.lowering.field(other));
        (ty == other_ty).then(|| match ty {
            _ if one == other => Expr::Bool(true),
            Ty::Text => {
                Expr::Helper(Helper::SameText, vec![one.wrap(Wrap::View), other.wrap(Wrap::View)])
            }
            _ => one.op(code::Op::Equal, other),
        })
    }
}
