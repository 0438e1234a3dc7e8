//! Makes a number fit the field of a key, or throws.

use dstruct_machine::KeyId;
use dstruct_tree::script::Kinds;

use super::emitter::Emitter;
use super::number::Number;
use super::{Lowered, Stop, Value};
use crate::code::{Expr, Op, Ty};
use crate::lower::ranges::Bounds;

impl Emitter<'_, '_> {
    /// A number, as the field of a key holds it.
    pub(super) fn fit(
        &mut self,
        key: KeyId,
        field: &Expr,
        number: Number,
        ty: Ty,
    ) -> Lowered<Expr> {
        let (name, is_checked) = (self.name(key), self.lowering.machine.key(key).ty.is_checked);
        let range = self.lowering.keys[key].range.unwrap_or(Bounds::of(ty));
        match ty {
            Ty::Double => Ok(self.number(Value::Number(number))?.as_double()),
            Ty::Float => match number.as_double() {
                Expr::Double(real) if is_checked || f64::from(real as f32) == real => {
                    Ok(Expr::Float(real as f32))
                }
                double if is_checked => Ok(double.cast(ty)),
                _ => {
                    let reason = format!(
                        "assigns a double to the key `{name}`, whose `float` field would round it"
                    );
                    Err(Stop::Refused(reason, "make the key a `double`"))
                }
            },
            Ty::Integer { .. } if let Some((op, step)) = step_of(&number.expr, field, ty) => {
                let change = if op == Op::Add { step } else { -step };
                let before = |after: Bounds| Bounds(after.0 - change, after.1 - change);
                let old = Number::new(field.clone(), ty, Kinds::INTEGER);
                let old = Number { bounds: before(number.bounds).clamp(old.bounds), ..old };
                self.require_range(key, old.within(before(range)).is_valid, range)?;
                Ok(field.clone().op(op, Expr::Integer(step)))
            }
            Ty::Bool | Ty::Integer { .. } => {
                let may_fail = number.is_double() || !range.includes(number.bounds);
                let whole = if may_fail { self.compute_once(number) } else { number }.whole();
                self.check(whole.is_valid, &format!("the key `{name}` can only take an integer"))?;
                let fitted = whole.value.within(range);
                self.require_range(key, fitted.is_valid, range)?;
                Ok(fitted.value.as_integer(ty))
            }
            _ => Err(self.wrong_type(key)),
        }
    }

    /// A definition's arguments may make a write that is sure to fail one that is never reached, so
    /// that is no mistake.
    fn require_range(&mut self, key: KeyId, is_within: Expr, range: Bounds) -> Lowered<()> {
        let name = self.name(key);
        if self.lowering.machine.key(key).ty.is_checked {
            self.require(is_within, &format!("sets `{name}` to a value outside its range {range}"))
        } else {
            self.check(is_within, &format!("a value is out of range for the key `{name}`"))
        }
    }
}

/// If `value` only adds a constant to a narrow field or subtracts one: which, and that constant.
fn step_of(value: &Expr, field: &Expr, ty: Ty) -> Option<(Op, i128)> {
    let Expr::Binary(old, op @ (Op::Add | Op::Subtract), step) = value else { return None };
    let &Expr::Integer(step) = &**step else { return None };
    let is_field = **old == field.clone().widen(Ty::WIDE) || (**old == *field && ty != Ty::WIDE);
    (is_field && (0..=Bounds::of(ty).1).contains(&step)).then_some((*op, step))
}
