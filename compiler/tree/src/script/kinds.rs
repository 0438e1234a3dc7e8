//! The static types of scripts: which kinds of value an expression may have.

use std::ops::{BitAnd, BitOr};

use super::ast::{Arithmetic, Expr, ExprKind, Infix};
use crate::{Scalar, Type};

/// A set of kinds of value. A key may have several, since its first write decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const INTEGER: Kinds = Kinds(1);
    pub const REAL: Kinds = Kinds(2);
    pub const TEXT: Kinds = Kinds(4);
    pub const NUMBER: Kinds = Kinds(1 | 2);
    pub const ANY: Kinds = Kinds(1 | 2 | 4);

    pub fn of(value: &Scalar) -> Kinds {
        match value {
            Scalar::Integer(_) => Kinds::INTEGER,
            Scalar::Real(_) => Kinds::REAL,
            Scalar::Text(_) => Kinds::TEXT,
        }
    }

    /// What a port of this type writes or reads.
    pub fn of_type(ty: &Type) -> Kinds {
        match ty {
            Type::Bool | Type::Integer { .. } => Kinds::INTEGER,
            Type::Float | Type::Double => Kinds::REAL,
            Type::String => Kinds::TEXT,
            Type::Any | Type::Status | Type::Vector(_) | Type::Other(_) => Kinds::ANY,
        }
    }

    /// The engine computes with doubles, so each operator that gives a number gives a real.
    pub fn of_infix(operator: Infix, left: Kinds, right: Kinds) -> Kinds {
        match operator {
            Infix::Join => Kinds::TEXT,
            Infix::Arithmetic(Arithmetic::Add) => {
                let are_numbers = left.overlaps(Kinds::NUMBER) && right.overlaps(Kinds::NUMBER);
                left & right & Kinds::TEXT | if are_numbers { Kinds::REAL } else { Kinds::NONE }
            }
            _ => Kinds::REAL,
        }
    }

    pub fn overlaps(self, other: Kinds) -> bool {
        self & other != Kinds::NONE
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Expr {
    /// `of_key` gives the kinds of value that a key may hold.
    pub fn kinds(&self, of_key: &impl Fn(&str) -> Kinds) -> Kinds {
        match &self.kind {
            ExprKind::Literal(value) => Kinds::of(value),
            ExprKind::Name(name) => of_key(name),
            ExprKind::Prefix(..) | ExprKind::Compare(..) => Kinds::REAL,
            ExprKind::Infix(first, rest) => {
                rest.iter().fold(first.kinds(of_key), |left, (operator, right)| {
                    Kinds::of_infix(*operator, left, right.kinds(of_key))
                })
            }
            ExprKind::Choice(parts) => parts[1].kinds(of_key) | parts[2].kinds(of_key),
            ExprKind::Assign(assignment) => {
                assignment.target.name().map_or(Kinds::NONE, |name| of_key(name))
            }
        }
    }
}
