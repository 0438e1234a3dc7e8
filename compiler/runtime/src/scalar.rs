//! What keys and variables hold.

use dstruct_model::Literal;

/// The value of a key or a variable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scalar {
    /// `true` or `false`.
    Bool(bool),
    /// Expressions take those within ±(2^53 − 1).
    Integer(i64),
    /// It can be compared, but takes no part in arithmetic.
    Real(f64),
    /// A string, or the name of an enum's value.
    Text(String),
}

impl Scalar {
    pub(crate) fn of(literal: &Literal) -> Scalar {
        match literal {
            Literal::Bool(truth) => Scalar::Bool(*truth),
            Literal::Integer(integer) => Scalar::Integer(*integer),
            Literal::Real(text) => Scalar::Real(text.parse().unwrap_or(f64::NAN)),
            Literal::Text(text) | Literal::Member(text) => Scalar::Text(text.to_string()),
        }
    }

    pub(crate) fn into_literal(self) -> Literal {
        match self {
            Scalar::Bool(truth) => Literal::Bool(truth),
            Scalar::Integer(integer) => Literal::Integer(integer),
            Scalar::Real(real) => Literal::real(real),
            Scalar::Text(text) => Literal::Text(text.into()),
        }
    }
}

macro_rules! from {
    ($($variant:ident: $($ty:ty),+;)+) => {$($(
        impl From<$ty> for Scalar {
            fn from(value: $ty) -> Scalar {
                Scalar::$variant(value.into())
            }
        }
    )+)+};
}

from! {
    Bool: bool;
    Integer: i8, i16, i32, i64, u8, u16, u32;
    Real: f32, f64;
    Text: &str, String;
}
