//! What the type checker can find wrong. `dstruct_check` words it.

use dstruct_model::{ArithmeticError, Function, Name, Relation};
use dstruct_syntax::ast::{FormulaId, Ident, Span};

use super::ValueType;
use crate::ValueKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeProblem {
    /// A name that stands for no value, and what was needed there.
    NoValue(Ident, Need),
    Mismatch(FormulaId, ValueType, Need),
    /// A value of this C++ type in an expression.
    Opaque(Span, Name),
    /// Something that only a run gives a value, where the compiler needs one.
    NotConstant(Span),
    Arithmetic(Span, ArithmeticError),
    /// A constant that the key, variable or port of this name cannot hold.
    OutOfRange {
        value: (Span, i64),
        holder: Ident,
        range: (i64, i64),
    },
    EmptyRange(Span, (i64, i64)),
    /// The bound of `F` or `G` is negative or too large.
    Steps(Span, i64),
    /// The left side of `:=` is not the tree's to write.
    ReadOnly(Ident, ValueKind),
    /// A port that a node writes is given a constant.
    ConstantOutput(Span, Ident),
}

/// What a place asks of the expression that stands there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Need {
    Any,
    Truth,
    Operand(Function),
    /// A bound of a range, or a number of steps.
    Bound,
    Ordered(Relation),
    /// It is compared with this expression.
    ComparedWith(FormulaId, ValueType),
    /// It is given to the variable or port of this name.
    HeldBy(Ident, ValueType),
    /// It is the left side of `:=`.
    Target,
}

impl Need {
    /// The enum whose values would do.
    pub fn enumeration(&self) -> Option<&Name> {
        match self {
            Need::ComparedWith(_, ValueType::Enum(name))
            | Need::HeldBy(_, ValueType::Enum(name)) => Some(name),
            _ => None,
        }
    }

    pub(super) fn is_met_by(&self, ty: &ValueType) -> bool {
        match self {
            Need::Any | Need::Target => true,
            Need::Truth => ValueType::Bool.takes(ty),
            Need::Operand(_) | Need::Bound => ValueType::INTEGER.takes(ty),
            Need::Ordered(_) => ty.may_be_number(),
            Need::ComparedWith(_, other) => other.takes(ty) || ty.takes(other),
            Need::HeldBy(_, holder) => holder.takes(ty),
        }
    }
}
