//! The values of constants, keys and variables.

use smol_str::SmolStr;

use crate::{Name, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Literal {
    Bool(bool),
    Integer(i64),
    /// A number with a fraction or an exponent, as it was written, which is also valid JSON.
    Real(SmolStr),
    Text(SmolStr),
    /// A value of an enum. A blackboard holds it as its name.
    Member(Name),
}

impl Literal {
    /// `None` for an integer beyond [`MAX_INTEGER`](super::MAX_INTEGER).
    pub fn of(value: &Value) -> Option<Literal> {
        Some(match value {
            Value::Bool(truth) => Literal::Bool(*truth),
            Value::String(text) => Literal::Text(text.clone()),
            Value::Number(text) if text.contains(['.', 'e', 'E']) => Literal::Real(text.clone()),
            Value::Number(text) => {
                let fits = |it: &i64| it.unsigned_abs() <= super::MAX_INTEGER.unsigned_abs();
                Literal::Integer(text.parse().ok().filter(fits)?)
            }
        })
    }

    pub fn real(real: f64) -> Literal {
        Literal::Real(format!("{real:?}").into())
    }

    /// `None` unless it is a finite number.
    pub fn to_real(&self) -> Option<f64> {
        match self {
            Literal::Integer(integer) => Some(*integer as f64),
            Literal::Real(text) => text.parse().ok().filter(|real: &f64| real.is_finite()),
            Literal::Bool(_) | Literal::Text(_) | Literal::Member(_) => None,
        }
    }

    /// `None` unless it is a whole number within [`MAX_INTEGER`](super::MAX_INTEGER).
    pub fn to_integer(&self) -> Option<i64> {
        let is_whole = |real: &f64| real.fract() == 0.0 && real.abs() <= super::MAX_INTEGER as f64;
        self.to_real().filter(is_whole).map(|real| real as i64)
    }

    /// As the value of an argument.
    pub fn to_value(&self) -> Value {
        match self {
            Literal::Bool(truth) => Value::Bool(*truth),
            Literal::Integer(integer) => Value::Number(integer.to_string().into()),
            Literal::Real(text) => Value::Number(text.clone()),
            Literal::Text(text) | Literal::Member(text) => Value::String(text.clone()),
        }
    }
}
