//! The operators of scripts. Those on constants are computed here, by the simulator's functions.

use dstruct_machine::{Binary, Data, Throw, Unary};
use dstruct_tree::Scalar;
use dstruct_tree::script::{Arithmetic, Comparison, Infix, Kinds, Prefix, operators};

use super::emitter::Emitter;
use super::number::Number;
use super::{Lowered, Stop, Value};
use crate::code::{Expr, Op, Stmt, Ty};

impl Emitter<'_, '_> {
    /// As an operator takes it.
    pub(super) fn number(&mut self, value: Value) -> Lowered<Number> {
        let operand = self.any_number(value)?.operand();
        self.check(operand.is_valid, "an integer is too large to compute with")?;
        Ok(operand.value)
    }

    pub(super) fn any_number(&self, value: Value) -> Lowered<Number> {
        match value {
            Value::Constant(value) => Number::constant(&value)
                .ok_or_else(|| self.sure_throw(&Throw::Operands(vec![value]))),
            Value::Number(number) if number.kinds != Kinds::TEXT => Ok(number),
            Value::Number(_) => Err(Stop::Refused(
                format!("uses a key as a number in `{}`, but a Switch has made it text", self.port),
                "the first port that names a key decides its type, so switch on another key",
            )),
            Value::Text(key) => Err(Stop::Refused(
                format!("uses the text in the key `{}` as a number", self.name(key)),
                "generated code converts no text, so give the key a number's type",
            )),
        }
    }

    /// As a condition takes it.
    pub(super) fn truth(&mut self, value: Value) -> Lowered<Expr> {
        if let Value::Constant(value) = &value {
            return value
                .to_bool()
                .map(Expr::Bool)
                .ok_or_else(|| self.sure_throw(&Throw::NotBoolean(value.clone())));
        }
        let number = self.any_number(value)?;
        let number = if number.ty == Ty::Bool { number } else { self.compute_once(number) };
        let truth = number.truth().ok_or_else(|| {
            let reason =
                format!("tests a value in `{}` that may be an integer or a real", self.port);
            Stop::Refused(reason, "compare it with 0")
        })?;
        self.check(truth.is_valid, "a number is neither true nor false")?;
        Ok(truth.value)
    }

    pub(super) fn prefix(
        &mut self,
        operator: Prefix,
        operand: Value,
        in_doubles: bool,
    ) -> Lowered<Value> {
        if let Value::Constant(value) = &operand {
            return Unary::Prefix(operator)
                .apply(value)
                .map(Value::Constant)
                .map_err(|it| self.sure_throw(&it));
        }
        let operand = self.number(operand)?;
        let [operand] = self.shorten([operand]);
        Ok(Value::Number(match operator {
            Prefix::Not => return Ok(Value::truth(operand.is_nonzero().negated())),
            Prefix::Negate => operand.negate(in_doubles),
            Prefix::Complement if operand.is_double() => {
                let reason = format!("applies `~` to a real in `{}`", self.port);
                return Err(Stop::Refused(reason, "assign it to an integer key first"));
            }
            Prefix::Complement => {
                let minus_one = self.any_number(Value::Constant(Scalar::Integer(-1)))?;
                minus_one.arithmetic(Arithmetic::Subtract, &operand, false)
            }
        }))
    }

    pub(super) fn infix(
        &mut self,
        operator: Infix,
        left: Value,
        right: Value,
        in_doubles: bool,
    ) -> Lowered<Value> {
        if let (Value::Constant(left), Value::Constant(right)) = (&left, &right) {
            let result =
                Binary::Infix(operator).apply(left, right).and_then(|it| it.ok_or(Throw::NoValue));
            return result.map(Value::Constant).map_err(|it| self.sure_throw(&it));
        }
        let op = match operator {
            Infix::Arithmetic(Arithmetic::Add) if left.is_text() && right.is_text() => {
                return Err(self.joins_text());
            }
            Infix::Join => return Err(self.joins_text()),
            Infix::And | Infix::Or => {
                let (left, right) = (self.truth(left)?, self.truth(right)?);
                return Ok(Value::truth(self.join(operator == Infix::And, left, right)));
            }
            Infix::Arithmetic(operator) => {
                let operands = [self.number(left)?, self.number(right)?];
                let [left, right] = self.shorten(operands);
                return Ok(Value::Number(left.arithmetic(operator, &right, in_doubles)));
            }
            Infix::BitAnd => Op::BitAnd,
            Infix::BitOr => Op::BitOr,
            Infix::BitXor => Op::BitXor,
        };
        let operands = [self.bits(left)?, self.bits(right)?];
        let [left, right] = self.shorten(operands);
        Ok(Value::Number(left.bitwise(op, &right)))
    }

    /// `a < b < c` evaluates `c` only if `a < b`.
    pub(super) fn chain(&mut self, first: &Data, rest: &[(Comparison, Data)]) -> Lowered<Expr> {
        let (mut left, mut holds) = (self.value(first, false)?, Expr::Bool(true));
        for (comparison, right) in rest {
            let mut link = |this: &mut Self| {
                let right = this.value(right, false)?;
                this.compare(*comparison, std::mem::replace(&mut left, right.clone()), right)
            };
            holds = match holds {
                Expr::Bool(false) => break,
                Expr::Bool(true) => link(self)?,
                so_far => match self.capture(link) {
                    (_, Err(refused @ Stop::Refused(..))) => return Err(refused),
                    (block, Ok(next)) if block.is_empty() => self.join(true, so_far, next),
                    (mut block, next) => {
                        let flag = self.save(Number::new(so_far, Ty::Bool, Kinds::REAL)).expr;
                        block.extend(next.ok().map(|next| Stmt::Set(flag.clone(), next)));
                        self.emit(Stmt::when(flag.clone(), block));
                        flag
                    }
                },
            };
        }
        Ok(holds)
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Lowered<Expr> {
        if let (Value::Constant(left), Value::Constant(right)) = (&left, &right) {
            let throw = || self.sure_throw(&Throw::Operands(vec![left.clone(), right.clone()]));
            return operators::compare(comparison, left, right).map(Expr::Bool).ok_or_else(throw);
        }
        if left.is_text() && right.is_text() {
            return self.compare_texts(comparison, left, right);
        }
        let operands = [self.loose_number(left)?, self.loose_number(right)?];
        let [left, right] = self.shorten(operands);
        Ok(left.compare(comparison, &right))
    }

    /// Next to a number, a comparison reads text as a number too.
    fn loose_number(&mut self, value: Value) -> Lowered<Number> {
        self.number(match value {
            Value::Constant(text) if text.is_text() => {
                // An assignment to a real reads it in the same way.
                let real = operators::assigned(
                    Some(&dstruct_tree::Type::Any),
                    Some(&Scalar::Real(0.0)),
                    text.clone(),
                );
                Value::Constant(real.unwrap_or(text))
            }
            Value::Number(number) if number.kinds == Kinds::TEXT => {
                Value::Number(Number { kinds: Kinds::REAL, ..number })
            }
            value => value,
        })
    }

    fn bits(&mut self, value: Value) -> Lowered<Number> {
        let number = self.number(value)?;
        let whole = if number.is_double() { self.compute_once(number) } else { number }.whole();
        self.check(whole.is_valid, "an operand of `&`, `|` or `^` is no integer")?;
        Ok(whole.value)
    }

    /// A run of one operator may be as long as it likes, since it can have a line for each operand.
    fn join(&mut self, is_all: bool, left: Expr, right: Expr) -> Expr {
        let parts = [left, right].map(|part| match part {
            Expr::Join(inner, _) if inner == is_all => part,
            _ => self.shorten([Number::new(part, Ty::Bool, Kinds::REAL)])[0].expr.clone(),
        });
        Expr::join(is_all, parts)
    }

    fn joins_text(&self) -> Stop {
        let reason = format!("joins text in `{}`", self.port);
        Stop::Refused(reason, "generated code has no heap, so build the text in an action of yours")
    }
}

impl Value {
    pub(super) fn is_text(&self) -> bool {
        match self {
            Value::Constant(value) => value.is_text(),
            Value::Number(number) => number.kinds == Kinds::TEXT,
            Value::Text(_) => true,
        }
    }
}
