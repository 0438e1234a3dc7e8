//! Lowers the expressions of the IR, so that they compute what `dstruct_machine::evaluate` does.
//!
//! An expression becomes statements, which hold all its checks and writes, and a [`Value`] that has
//! no effect. With `key hits: int`, the script `hits < 3 && !done` gives
//!
//! ```text
//! if !self.done_is_set { user.abort(...) }
//! self.hits < 3 && !self.done
//! ```
//!
//! Whatever depends on the values is checked as the code runs, and calls `abort` where the engine
//! throws. Whatever would throw for any values, or would need a heap, is refused.

mod boundary;
mod cases;
mod emitter;
mod exact;
mod fit;
mod number;
mod operators;
mod reads;
mod writes;

use dstruct_machine::{Computation, Data, Input, KeyId, Op, Throw, Usage};
use dstruct_tree::script::{Arithmetic, Infix, Kinds, Prefix};
use dstruct_tree::{Scalar, Type};

use self::emitter::Emitter;
use self::number::Number;
pub(super) use self::reads::Mark;
use super::Lowering;
use super::control::{ANSWER, STATUS, is_yes_or_no};
use super::ranges::Bounds;
use super::variables::number_type;
use crate::code::{Block, Expr, Stmt, Ty};
use crate::tidy::HOLDS;

const SURE_TO_THROW: &str = "BehaviorTree.CPP would throw here too";

#[derive(Clone)]
enum Value {
    Constant(Scalar),
    Number(Number),
    /// What this key holds: text, or the name of a status or of an enum's value.
    Text(KeyId),
}

/// Why an expression has no value.
enum Stop {
    /// The code that was emitted is sure to throw.
    Throws,
    /// The reason, with the node as its subject, and the help.
    Refused(String, &'static str),
}

type Lowered<T> = Result<T, Stop>;

/// Emits what is done with a value.
type Consumer<'c, 'l, 'a> = &'c mut dyn FnMut(&mut Emitter<'l, 'a>, Value) -> Lowered<()>;

impl Value {
    fn truth(holds: Expr) -> Value {
        match holds {
            Expr::Bool(holds) => Value::Constant(Scalar::Real(holds.into())),
            holds => Value::Number(Number::new(holds, Ty::Bool, Kinds::REAL)),
        }
    }

    fn integer(value: usize) -> Value {
        Value::Constant(Scalar::Integer(value as i64))
    }
}

impl Lowering<'_> {
    /// Puts the value in the local that the control code takes its result from.
    pub(super) fn compute(&mut self, computation: &Computation, input: &Input) -> Block {
        if let Op::Status(name) = &computation.code.op {
            let status = self.local(STATUS, Ty::Status);
            return Emitter::run(self, computation, |emitter| {
                let value = emitter.value(name, false)?;
                let value = emitter.as_field(&value, Ty::Status)?;
                emitter.set(status, value);
                Ok(())
            });
        }
        let ty = if is_yes_or_no(input) { Ty::Bool } else { number_type(self.current.node) };
        let answer = self.local(if ty == Ty::Bool { HOLDS } else { ANSWER }, ty);
        Emitter::run(self, computation, |emitter| {
            emitter.deliver(&computation.code, false, &mut |emitter, value| {
                let value = emitter.number(value)?.as_integer(ty);
                emitter.set(answer.clone(), value);
                Ok(())
            })
        })
    }

    pub(super) fn run(&mut self, computation: &Computation, operand: Expr) -> Block {
        Emitter::run(self, computation, |emitter| {
            emitter.operand = operand;
            emitter.effect(&computation.code)
        })
    }
}

impl<'l, 'a> Emitter<'l, 'a> {
    /// Evaluates it for its writes and throws alone.
    fn effect(&mut self, data: &Data) -> Lowered<()> {
        match &data.op {
            Op::Nothing => Ok(()),
            Op::Load(key) => self.require_entry(*key),
            Op::Choice(parts) => {
                let test = self.test(&parts[0])?;
                self.branch_on(test, |this, holds| this.effect(&parts[if holds { 1 } else { 2 }]))
            }
            Op::Sequence(parts) => parts.iter().try_for_each(|part| self.statement(part)),
            Op::Assign(key, operator, value) => self.assign(*key, *operator, value),
            Op::Write(key, value) => {
                let value = self.value(value, false)?;
                self.output(*key, value)
            }
            Op::TakeItem(take) => self.take_known_item(take),
            Op::Set { target, value, rule } => self.set_key(*target, value, *rule),
            Op::Remove(key) => self.remove(*key),
            _ => self.value(data, false).map(drop),
        }
    }

    fn statement(&mut self, data: &Data) -> Lowered<()> {
        self.effect(data)?;
        self.release_temporaries();
        Ok(())
    }

    /// Hands the value to `consume`, once in each branch that gives one. So the branches of a `? :`
    /// need no common type.
    fn deliver(
        &mut self,
        data: &Data,
        in_doubles: bool,
        consume: Consumer<'_, 'l, 'a>,
    ) -> Lowered<()> {
        match &data.op {
            Op::Choice(parts) => {
                let test = self.test(&parts[0])?;
                self.branch_on(test, |this, holds| {
                    this.deliver(&parts[if holds { 1 } else { 2 }], in_doubles, consume)
                })
            }
            Op::Sequence(parts) if let [first @ .., last] = &parts[..] => {
                first.iter().try_for_each(|part| self.statement(part))?;
                self.deliver(last, in_doubles, consume)
            }
            Op::Truth(inner) => self.deliver(inner, false, &mut |this, value| {
                let truth = this.truth(value)?;
                consume(this, Value::truth(truth))
            }),
            Op::Case(value, cases, matching) => self.case(value, cases, *matching, consume),
            Op::Read(read) => self.read(read, consume),
            _ => {
                let value = self.value(data, in_doubles)?;
                consume(self, value)
            }
        }
    }

    /// A value that goes on to a division or to a real key is needed `in_doubles`.
    fn value(&mut self, data: &Data, in_doubles: bool) -> Lowered<Value> {
        Ok(match self.operation(data, in_doubles)? {
            // A run of `&&` or `||` may be too long to be anything but a statement.
            Value::Number(truth) if truth.ty == Ty::Bool => {
                let [truth] = self.shorten([truth]);
                Value::Number(truth)
            }
            value => value,
        })
    }

    fn operation(&mut self, data: &Data, in_doubles: bool) -> Lowered<Value> {
        match &data.op {
            Op::Constant(value) => Ok(Value::Constant(value.clone())),
            Op::Operand => Ok(self.operand()),
            Op::Load(key) => self.load(*key),
            Op::Prefix(operator, operand) => {
                let operand = self.value(operand, in_doubles && *operator == Prefix::Negate)?;
                self.prefix(*operator, operand, in_doubles)
            }
            Op::Apply(function, operands) => self.apply(*function, operands),
            Op::Infix(first, rest) => {
                let divides = rest.iter().any(|it| it.0 == Infix::Arithmetic(Arithmetic::Divide));
                let computes = rest.iter().any(|it| matches!(it.0, Infix::Arithmetic(_)));
                let in_doubles = divides || (in_doubles && computes);
                let in_use = self.temporaries_in_use();
                rest.iter().try_fold(self.value(first, in_doubles)?, |left, (operator, right)| {
                    let right = self.value(right, in_doubles)?;
                    Ok(match self.infix(*operator, left, right, in_doubles)? {
                        Value::Number(so_far) => Value::Number(self.keep_only(so_far, in_use)),
                        constant => constant,
                    })
                })
            }
            Op::Compare(first, rest) => self.chain(first, rest).map(Value::truth),
            Op::Sequence(parts) if parts.is_empty() => Err(self.sure_throw(&Throw::NoValue)),
            Op::Choice(_) | Op::Sequence(_) | Op::Truth(_) | Op::Case(..) | Op::Read(_) => {
                self.merge(data, in_doubles)
            }
            Op::Assign(key, operator, value) => {
                self.assign(*key, *operator, value)?;
                self.load(*key)
            }
            Op::TakeItem(take) => self.ask_for_item(take).map(Value::truth),
            Op::PrepareCopy { target, source } => {
                self.prepare_copy(*target, *source).map(Value::truth)
            }
            Op::WasUpdated { key, seen } => self.was_updated(*key, *seen).map(Value::truth),
            Op::Late(_, Usage::Script { .. }) => {
                let reason = format!("takes the script in its `{}` from a key", self.port);
                Err(Stop::Refused(reason, "write the script itself there"))
            }
            Op::Late(..) => {
                let reason = format!("takes the name of a key from the key in its `{}`", self.port);
                Err(Stop::Refused(reason, "name the key without braces"))
            }
            Op::Throw(Throw::Other(reason)) => Err(self.throw(reason)),
            Op::Throw(throw) => Err(self.sure_throw(throw)),
            Op::Status(_) => unreachable!("only the control code takes a status"),
            Op::Nothing | Op::Write(..) | Op::Set { .. } | Op::Remove(_) => {
                Err(self.sure_throw(&Throw::NoValue))
            }
        }
    }

    /// The value of an expression that may have branches. Each puts its number in one temporary.
    fn merge(&mut self, data: &Data, in_doubles: bool) -> Lowered<Value> {
        let (integer, real) = (self.temporary(Ty::WIDE), self.temporary(Ty::Double));
        let (mut values, mut numbers) = (Vec::new(), Vec::new());
        let (mut block, lowered) = self.capture(|this| {
            this.deliver(data, in_doubles, &mut |this, value| {
                values.push(value.clone());
                if !matches!(value, Value::Text(_) | Value::Constant(Scalar::Text(_))) {
                    let number = this.number(value)?;
                    this.set(integer.clone(), number.as_integer(Ty::WIDE));
                    this.set(real.clone(), number.as_double());
                    numbers.push(number);
                }
                Ok(())
            })
        });
        // Only now is it known which temporary is needed, if any is.
        let is_double = numbers.iter().any(Number::is_double);
        for (temporary, is_needed) in [(&integer, !is_double), (&real, is_double)] {
            if let (Expr::Local(name), false) = (temporary, is_needed && values.len() > 1) {
                crate::tidy::drop_sets(&mut block, name);
            }
        }
        self.emit_all(block);
        lowered?;
        if let [only] = &values[..] {
            return Ok(only.clone());
        } else if numbers.len() < values.len() {
            let reason = format!("has a `? :` of text within an expression in `{}`", self.port);
            return Err(Stop::Refused(reason, "assign it to a key first"));
        }
        let kinds = numbers.iter().fold(Kinds::NONE, |all, it| all | it.kinds);
        let bounds = numbers.iter().map(|it| it.bounds).reduce(Bounds::hull);
        let (expr, ty) = if is_double { (real, Ty::Double) } else { (integer, Ty::WIDE) };
        Ok(Value::Number(Number { expr, ty, bounds: bounds.expect("it has branches"), kinds }))
    }

    /// The test of a `? :`.
    fn test(&mut self, data: &Data) -> Lowered<Expr> {
        match self.value(data, false)? {
            Value::Constant(value) => {
                let is_nonzero = dstruct_machine::Unary::IsNonzero.apply(&value);
                Ok(Expr::Bool(is_nonzero.map_err(|it| self.sure_throw(&it))? == Scalar::Integer(1)))
            }
            value => Ok(self.number(value)?.is_nonzero()),
        }
    }

    fn operand(&self) -> Value {
        if let Expr::Integer(value) = self.operand {
            return Value::integer(value as usize);
        }
        let node = self.lowering.current.node;
        let number = Number::new(self.operand.clone(), number_type(node), Kinds::INTEGER);
        Value::Number(Number { bounds: Bounds(0, node.children.len() as i128), ..number })
    }

    fn type_of(&mut self, ty: &Type) -> Ty {
        self.lowering.type_of(ty)
    }

    fn set(&mut self, place: Expr, value: Expr) {
        if place != value {
            self.emit(Stmt::Set(place, value));
        }
    }
}
