//! The language's own arithmetic, which is exact or throws.
//!
//! The bounds of the operands give those of the result. They choose a type in which nothing
//! overflows, and show which checks no value can fail.

use dstruct_machine::Data;
use dstruct_model::Function;
use dstruct_tree::Scalar;
use dstruct_tree::script::{Comparison, Kinds};

use super::emitter::Emitter;
use super::number::Number;
use super::{Lowered, Value};
use crate::code::{Builtin, Expr, Op, Ty};
use crate::lower::ranges::Bounds;

impl Emitter<'_, '_> {
    pub(super) fn apply(&mut self, function: Function, operands: &[Data]) -> Lowered<Value> {
        let in_use = self.temporaries_in_use();
        let left = self.integer(&operands[0])?;
        let mut result = if let Some(right) = operands.get(1) {
            let mut right = self.integer(right)?;
            if matches!(function, Function::Divide | Function::Remainder)
                && right.bounds.contains(0)
            {
                right = self.compute_once(right);
                self.require(right.compare_with(Comparison::NotEqual, 0), "divides by zero")?;
            }
            self.short([left, right], |[left, right]| binary(function, left, right))
        } else {
            self.short([left], |[operand]| unary(function, operand))
        };
        if !Bounds::EXACT.includes(result.bounds) {
            let exact = self.compute_once(result).within(Bounds::EXACT);
            self.require(exact.is_valid, "overflows")?;
            result = exact.value;
        }
        Ok(match result.bounds {
            Bounds(only, greatest) if only == greatest => {
                Value::Constant(Scalar::Integer(only as i64))
            }
            _ => Value::Number(Number { kinds: Kinds::INTEGER, ..self.keep_only(result, in_use) }),
        })
    }

    fn integer(&mut self, operand: &Data) -> Lowered<Number> {
        let value = self.value(operand, false)?;
        let whole = self.any_number(value)?.whole();
        self.check(whole.is_valid, "an operand is no integer")?;
        self.number(Value::Number(Number { kinds: Kinds::INTEGER, ..whole.value }))
    }
}

fn unary(function: Function, operand: Number) -> Number {
    let Bounds(least, greatest) = operand.bounds;
    let bounds = match function {
        Function::Abs if least >= 0 => return operand,
        Function::Abs => Bounds((-greatest).max(0), greatest.max(-least)),
        _ => Bounds(-greatest, -least),
    };
    let ty = common_type(&[&operand], bounds);
    let expr = match function {
        Function::Abs => Expr::Apply(Builtin::Abs, ty, vec![operand.as_integer(ty)]),
        _ => Expr::Negate(Box::new(operand.as_integer(ty))),
    };
    Number { expr, ty, bounds, kinds: Kinds::INTEGER }
}

/// A divisor is not zero.
fn binary(function: Function, left: Number, right: Number) -> Number {
    let (Bounds(a, b), Bounds(c, d)) = (left.bounds, right.bounds);
    let quotients = || {
        let divisors = [c, d, -1, 1].into_iter().filter(|&it| it != 0 && right.bounds.contains(it));
        Bounds::around(divisors.flat_map(|divisor| [a / divisor, b / divisor]))
    };
    let bounds = match function {
        Function::Add => Bounds(a + c, b + d),
        Function::Subtract => Bounds(a - d, b - c),
        Function::Multiply => Bounds::around([a * c, a * d, b * c, b * d]),
        Function::Divide => quotients(),
        Function::Remainder => {
            let limit = c.abs().max(d.abs()) - 1;
            Bounds(a.clamp(-limit, 0), b.clamp(0, limit))
        }
        Function::Min if b <= c => return left,
        Function::Min if d <= a => return right,
        Function::Min => Bounds(a.min(c), b.min(d)),
        Function::Max if d <= a => return left,
        Function::Max if b <= c => return right,
        Function::Max => Bounds(a.max(c), b.max(d)),
        Function::Negate | Function::Abs => unreachable!("it has one operand"),
    };
    // Both languages leave a remainder undefined where the quotient overflows.
    let needed = if function == Function::Remainder { bounds.hull(quotients()) } else { bounds };
    let ty = common_type(&[&left, &right], needed);
    let (left, right) = (left.as_integer(ty), right.as_integer(ty));
    let expr = match function {
        _ if !Bounds::of(ty).includes(bounds) => {
            Expr::Apply(Builtin::SaturatingMultiply, ty, vec![left, right])
        }
        Function::Add => left.op(Op::Add, right),
        Function::Subtract => left.op(Op::Subtract, right),
        Function::Multiply => left.op(Op::Multiply, right),
        Function::Divide => left.op(Op::Divide, right),
        Function::Remainder => left.op(Op::Remainder, right),
        Function::Min => Expr::Apply(Builtin::Min, ty, vec![left, right]),
        _ => Expr::Apply(Builtin::Max, ty, vec![left, right]),
    };
    Number { expr, ty, bounds: bounds.clamp(Bounds::of(ty)), kinds: Kinds::INTEGER }
}

/// The type of an operand if that holds the other and the `results`, so that nothing is converted.
fn common_type(operands: &[&Number], results: Bounds) -> Ty {
    let needed = operands.iter().map(|operand| operand.extent()).fold(results, Bounds::hull);
    let fits =
        |ty: &Ty| matches!(ty, Ty::Integer { bits: ..64, .. }) && Bounds::of(*ty).includes(needed);
    operands.iter().map(|operand| operand.ty).find(fits).unwrap_or(Ty::WIDE)
}
