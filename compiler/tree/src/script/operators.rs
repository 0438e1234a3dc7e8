//! What the operators compute. Each gives `None` where the engine throws.

use std::cmp::Ordering;

use dstruct_model::Relation;

use super::ast::{Arithmetic, Comparison, Infix, Prefix};
use crate::scalar::INTEGER_LIMIT;
use crate::{Scalar, Type};

/// How far apart two numbers may be, and still be equal.
const TOLERANCE: f64 = f32::EPSILON as f64;

fn number(value: &Scalar) -> Option<f64> {
    if value.is_text() { None } else { value.to_real() }
}

/// A number, or the text of a number or of a boolean.
pub fn loose_number(value: &Scalar) -> Option<f64> {
    match value {
        Scalar::Text(text) if text == "true" => Some(1.0),
        Scalar::Text(text) if text == "false" => Some(0.0),
        _ => value.to_real(),
    }
}

pub fn prefix(operator: Prefix, operand: &Scalar) -> Option<Scalar> {
    let value = number(operand)?;
    Some(Scalar::Real(match operator {
        Prefix::Negate => -value,
        Prefix::Not => (value == 0.0).into(),
        Prefix::Complement if value.abs() > INTEGER_LIMIT => return None,
        Prefix::Complement => !(value as i64) as f64,
    }))
}

pub fn infix(operator: Infix, left: &Scalar, right: &Scalar) -> Option<Scalar> {
    let joins = match operator {
        Infix::Join => left.is_text() || right.is_text(),
        _ => operator == Infix::Arithmetic(Arithmetic::Add) && left.is_text() && right.is_text(),
    };
    if joins {
        return Some(Scalar::Text(format!("{}{}", left.to_text(), right.to_text()).into()));
    }
    let (a, b) = (number(left)?, number(right)?);
    Some(Scalar::Real(match operator {
        Infix::Arithmetic(operator) => operator.apply(a, b),
        Infix::BitAnd => (left.to_integer()? & right.to_integer()?) as f64,
        Infix::BitOr => (left.to_integer()? | right.to_integer()?) as f64,
        Infix::BitXor => (left.to_integer()? ^ right.to_integer()?) as f64,
        Infix::And => (left.to_bool()? & right.to_bool()?).into(),
        Infix::Or => (left.to_bool()? | right.to_bool()?).into(),
        Infix::Join => return None,
    }))
}

/// `..` of two numbers has no value, and the engine throws only once that is used.
pub fn is_void(operator: Infix, left: &Scalar, right: &Scalar) -> bool {
    operator == Infix::Join && number(left).is_some() && number(right).is_some()
}

pub fn compare(comparison: Comparison, left: &Scalar, right: &Scalar) -> Option<bool> {
    Some(match (left, right) {
        (Scalar::Text(a), Scalar::Text(b)) => comparison.of(a == b, Some(a.cmp(b))),
        _ => comparison.holds(loose_number(left)?, loose_number(right)?),
    })
}

impl Arithmetic {
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide => left / right,
        }
    }
}

impl From<Relation> for Comparison {
    fn from(relation: Relation) -> Comparison {
        match relation {
            Relation::Equal => Comparison::Equal,
            Relation::NotEqual => Comparison::NotEqual,
            Relation::Less => Comparison::Less,
            Relation::Greater => Comparison::Greater,
            Relation::AtMost => Comparison::AtMost,
            Relation::AtLeast => Comparison::AtLeast,
        }
    }
}

impl Comparison {
    pub fn holds(self, left: f64, right: f64) -> bool {
        self.of((left - right).abs() <= TOLERANCE, left.partial_cmp(&right))
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Equal | Comparison::NotEqual)
    }

    /// The comparison that gives the same answer with its operands swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Equal | Comparison::NotEqual => self,
            Comparison::Less => Comparison::Greater,
            Comparison::Greater => Comparison::Less,
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
        }
    }

    /// The engine tests for the opposite order, so each order holds of NaN.
    fn of(self, is_equal: bool, order: Option<Ordering>) -> bool {
        match self {
            Comparison::Equal => is_equal,
            Comparison::NotEqual => !is_equal,
            Comparison::Less => order.is_none_or(Ordering::is_lt),
            Comparison::Greater => order.is_none_or(Ordering::is_gt),
            Comparison::AtMost => order.is_none_or(Ordering::is_le),
            Comparison::AtLeast => order.is_none_or(Ordering::is_ge),
        }
    }
}

/// What an entry of type `ty` that holds `old` holds once `new` is assigned: it keeps its kind.
pub fn assigned(ty: Option<&Type>, old: Option<&Scalar>, new: Scalar) -> Option<Scalar> {
    match (old, &new) {
        (Some(Scalar::Text(_)), _) => new.is_text().then_some(new),
        (_, Scalar::Text(text)) if ty != Some(&Type::Any) => ty?.parse(text),
        (None, _) => Some(new),
        (Some(_), Scalar::Text(_)) => loose_number(&new).map(Scalar::Real),
        (Some(Scalar::Integer(_)), _) => new.to_integer().map(Scalar::Integer),
        (Some(Scalar::Real(_)), _) => new.to_real().map(Scalar::Real),
    }
}
