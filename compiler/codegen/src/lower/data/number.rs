//! Numbers whose value only a run knows, and the engine's arithmetic on them.
//!
//! The engine computes with doubles. Sums and products of integers are the same in integers as long
//! as they are below 2^53, so those stay integers while their bounds show that nothing overflows.
//! The bounds also tell which checks and comparisons can be left out.

use dstruct_tree::Scalar;
use dstruct_tree::script::{Arithmetic, Comparison, Kinds, operators};

use crate::code::{Expr, Helper, Op, Ty};
use crate::lower::ranges::Bounds;

/// The largest result that is computed in integers. A counter may pass its bounds in theory, and
/// this leaves room for that.
const MAX_INTEGER: i128 = 1 << 62;

#[derive(Clone)]
pub(super) struct Number {
    /// It has no effect, so it may be evaluated twice or never.
    pub expr: Expr,
    /// A truth value, an integer or a double.
    pub ty: Ty,
    /// Its least and greatest value, unless it is a double.
    pub bounds: Bounds,
    /// What it is to the engine, which takes 2.0 for true but throws at 2.
    pub kinds: Kinds,
}

/// A value, and the condition on which the engine gives it instead of throwing.
pub(super) struct Checked<T> {
    pub is_valid: Expr,
    pub value: T,
}

impl Number {
    pub(super) fn new(expr: Expr, ty: Ty, kinds: Kinds) -> Number {
        let (expr, ty) =
            if ty == Ty::Float { (expr.widen(Ty::Double), Ty::Double) } else { (expr, ty) };
        Number { expr, ty, bounds: Bounds::of(ty), kinds }
    }

    /// `None` for text.
    pub(super) fn constant(value: &Scalar) -> Option<Number> {
        let kinds = Kinds::of(value);
        let integer = match *value {
            Scalar::Text(_) => return None,
            Scalar::Integer(value) => value.into(),
            // An integer would lose the sign of -0.0.
            Scalar::Real(real) => match value.to_integer().map(i128::from) {
                Some(whole)
                    if Bounds::EXACT.contains(whole) && real.to_bits() != (-0f64).to_bits() =>
                {
                    whole
                }
                _ => return Some(Number::new(Expr::Double(real), Ty::Double, kinds)),
            },
        };
        Some(Number {
            expr: Expr::Integer(integer),
            ty: Ty::WIDE,
            bounds: Bounds(integer, integer),
            kinds,
        })
    }

    fn real(expr: Expr) -> Number {
        Number::new(expr, Ty::Double, Kinds::REAL)
    }

    pub(super) fn is_double(&self) -> bool {
        self.ty == Ty::Double
    }

    /// What a type must hold for it to be converted without a cast.
    pub(super) fn extent(&self) -> Bounds {
        if matches!(self.expr, Expr::Integer(_)) { self.bounds } else { Bounds::of(self.ty) }
    }

    pub(super) fn as_double(&self) -> Expr {
        match (&self.expr, self.ty) {
            (&Expr::Integer(value), _) => Expr::Double(value as f64),
            (expr, Ty::Double) => expr.clone(),
            (expr, Ty::Integer { bits: 64, .. }) => expr.clone().cast(Ty::Double),
            (expr, _) => expr.clone().widen(Ty::Double),
        }
    }

    /// As a truth value or an integer, which must be able to hold it.
    pub(super) fn as_integer(&self, ty: Ty) -> Expr {
        match &self.expr {
            _ if ty == Ty::Bool => self.is_nonzero(),
            expr if self.ty == ty || matches!(expr, Expr::Integer(_)) => expr.clone(),
            expr if Bounds::of(ty).includes(Bounds::of(self.ty)) => expr.clone().widen(ty),
            expr => expr.clone().cast(ty),
        }
    }

    pub(super) fn is_nonzero(&self) -> Expr {
        match self.expr {
            Expr::Double(value) => Expr::Bool(value != 0.0),
            _ if self.is_double() => self.expr.clone().op(Op::Unequal, Expr::Double(0.0)),
            _ => self.compare_with(Comparison::NotEqual, 0),
        }
    }

    /// It is valid if it is within these bounds. It must be no double.
    pub(super) fn within(self, limits @ Bounds(low, high): Bounds) -> Checked<Number> {
        let above = self.compare_with(Comparison::AtLeast, low);
        let is_valid = match (above, self.compare_with(Comparison::AtMost, high)) {
            (Expr::Binary(..), Expr::Binary(..))
                if self.ty != (Ty::Integer { is_signed: false, bits: 64 }) =>
            {
                let arguments =
                    vec![self.as_integer(Ty::WIDE), Expr::Integer(low), Expr::Integer(high)];
                Expr::Helper(Helper::IsWithin, arguments)
            }
            (above, below) => Expr::join(true, [above, below]),
        };
        let bounds = self.bounds.clamp(limits);
        Checked { is_valid, value: Number { bounds, ..self } }
    }

    /// As an operator takes it.
    pub(super) fn operand(self) -> Checked<Number> {
        if self.kinds == Kinds::INTEGER {
            return self.within(Bounds::EXACT);
        }
        Checked { is_valid: Expr::Bool(true), value: self }
    }

    /// As an integer of any type.
    pub(super) fn whole(self) -> Checked<Number> {
        if !self.is_double() {
            return Checked { is_valid: Expr::Bool(true), value: self };
        }
        let is_valid = match self.expr {
            Expr::Double(real) => match Scalar::Real(real).to_integer() {
                Some(whole) => {
                    return Number::constant(&Scalar::Integer(whole))
                        .expect("it is a number")
                        .whole();
                }
                None => Expr::Bool(false),
            },
            _ => Expr::Helper(Helper::IsWhole, vec![self.expr.clone()]),
        };
        Checked { is_valid, value: Number::new(self.expr.cast(Ty::WIDE), Ty::WIDE, self.kinds) }
    }

    /// As a condition takes it. `None` if that depends on which of two kinds it has.
    pub(super) fn truth(self) -> Option<Checked<Expr>> {
        let value = self.is_nonzero();
        let is_valid = match self.kinds {
            Kinds::INTEGER => self.within(Bounds(0, 1)).is_valid,
            Kinds::REAL if self.is_double() => {
                self.expr.partial(Op::Less, Expr::Double(0.0)).negated()
            }
            _ if self.kinds == Kinds::REAL || (!self.is_double() && self.bounds.1 <= 1) => {
                self.compare_with(Comparison::AtLeast, 0)
            }
            _ => return None,
        };
        Some(Checked { is_valid, value })
    }

    /// As a port of this type reads it. `None` if the type is no number's.
    pub(super) fn convert(self, ty: Ty) -> Option<Checked<Expr>> {
        Some(match ty {
            Ty::Bool => self.truth()?,
            Ty::Integer { .. } => {
                let Checked { is_valid: is_whole, value } = self.whole();
                let Checked { is_valid, value } = value.within(Bounds::of(ty));
                Checked {
                    is_valid: Expr::join(true, [is_whole, is_valid]),
                    value: value.as_integer(ty),
                }
            }
            Ty::Float | Ty::Double => {
                let Checked { is_valid, value } = self.operand();
                let double = value.as_double();
                Checked { is_valid, value: if ty == Ty::Float { double.cast(ty) } else { double } }
            }
            _ => return None,
        })
    }

    /// Integers have no -0.0, so they will not do where the result is needed `in_doubles`.
    pub(super) fn arithmetic(
        &self,
        operator: Arithmetic,
        right: &Number,
        in_doubles: bool,
    ) -> Number {
        let (Bounds(a, b), Bounds(c, d)) = (self.bounds, right.bounds);
        let (op, results) = match operator {
            Arithmetic::Add => (Op::Add, Some([a + c, a + d, b + c, b + d])),
            Arithmetic::Subtract => (Op::Subtract, Some([a - c, a - d, b - c, b - d])),
            Arithmetic::Multiply => (Op::Multiply, Some([a * c, a * d, b * c, b * d])),
            Arithmetic::Divide => (Op::Divide, None),
        };
        let are_integers = !in_doubles && !self.is_double() && !right.is_double();
        match results.filter(|all| are_integers && all.iter().all(|it| it.abs() <= MAX_INTEGER)) {
            Some(results) => self.in_integers(op, right, Bounds::around(results)),
            None => Number::real(self.as_double().op(op, right.as_double())),
        }
    }

    pub(super) fn negate(&self, in_doubles: bool) -> Number {
        if in_doubles || self.is_double() {
            return Number::real(Expr::Negate(Box::new(self.as_double())));
        }
        let expr = Expr::Negate(Box::new(self.as_integer(Ty::WIDE)));
        Number {
            expr,
            ty: Ty::WIDE,
            bounds: Bounds(-self.bounds.1, -self.bounds.0),
            kinds: Kinds::REAL,
        }
    }

    /// `&`, `|` or `^` of two integers.
    pub(super) fn bitwise(&self, op: Op, right: &Number) -> Number {
        let ends = [self.bounds.0, self.bounds.1, right.bounds.0, right.bounds.1];
        let magnitude = ends.into_iter().map(|end| end.max(-1 - end)).fold(0, i128::max);
        let limit = (magnitude as u128 + 1).next_power_of_two() as i128;
        let low = if ends.iter().any(|&end| end < 0) { -limit } else { 0 };
        let result = self.in_integers(op, right, Bounds(low, limit - 1));
        if limit > Bounds::EXACT.1 + 1 { Number::real(result.as_double()) } else { result }
    }

    fn in_integers(&self, op: Op, right: &Number, bounds: Bounds) -> Number {
        let expr = self.as_integer(Ty::WIDE).op(op, right.as_integer(Ty::WIDE));
        Number { expr, ty: Ty::WIDE, bounds, kinds: Kinds::REAL }
    }

    pub(super) fn compare(&self, comparison: Comparison, right: &Number) -> Expr {
        let op = match comparison {
            Comparison::Equal => Op::Equal,
            Comparison::NotEqual => Op::Unequal,
            Comparison::Less => Op::Less,
            Comparison::Greater => Op::Greater,
            Comparison::AtMost => Op::AtMost,
            Comparison::AtLeast => Op::AtLeast,
        };
        if self.is_double() || right.is_double() {
            return compare_doubles(self.as_double(), op, right.as_double());
        }
        // The comparison holds for some of the three orders, and the bounds allow some of them.
        let (Bounds(a, b), Bounds(c, d), is_same) =
            (self.bounds, right.bounds, self.expr == right.expr);
        let orders = [(-1, a < d && !is_same), (0, a <= d && c <= b), (1, b > c && !is_same)];
        let holds =
            |order| operators::compare(comparison, &Scalar::Integer(order), &Scalar::Integer(0));
        let results = Vec::from_iter(orders.iter().filter(|it| it.1).filter_map(|it| holds(it.0)));
        match (&self.expr, &right.expr) {
            _ if results.iter().all(|&result| result == results[0]) => Expr::Bool(results[0]),
            (flag, &Expr::Integer(other)) if self.ty == Ty::Bool => {
                if holds(1 - other as i64) == Some(true) {
                    flag.clone()
                } else {
                    flag.clone().negated()
                }
            }
            (_, Expr::Integer(_)) => self.expr.clone().op(op, right.expr.clone()),
            (Expr::Integer(_), _) if right.ty != Ty::Bool => {
                self.expr.clone().op(op, right.expr.clone())
            }
            _ => {
                let ty =
                    if self.ty == right.ty && self.ty != Ty::Bool { self.ty } else { Ty::WIDE };
                self.as_integer(ty).op(op, right.as_integer(ty))
            }
        }
    }

    pub(super) fn compare_with(&self, comparison: Comparison, other: i128) -> Expr {
        let (expr, bounds) = (Expr::Integer(other), Bounds(other, other));
        self.compare(comparison, &Number { expr, ty: Ty::WIDE, bounds, kinds: Kinds::INTEGER })
    }
}

/// The engine tests for the opposite order, so each order holds of NaN.
fn compare_doubles(left: Expr, op: Op, right: Expr) -> Expr {
    if [&left, &right].iter().any(|it| matches!(it, Expr::Double(value) if value.is_nan())) {
        return Expr::Bool(op != Op::Equal);
    }
    match op {
        Op::Equal => Expr::Helper(Helper::IsClose, vec![left, right]),
        Op::Unequal => Expr::Helper(Helper::IsClose, vec![left, right]).negated(),
        _ => left.partial(op.opposite(), right).negated(),
    }
}
