//! The static types of expressions.

use dstruct_model::{Domain, Literal, MAX_INTEGER, Name};
use dstruct_tree::Type;

use crate::{Db, Scope, SymbolKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValueType {
    Bool,
    /// With the least and the greatest value.
    Integer(i64, i64),
    Real,
    Text,
    Enum(Name),
    /// A C++ type whose values only the user's code can read.
    Opaque(Name),
    /// That of a key or port that states none, which only a run can check.
    Unknown,
}

impl ValueType {
    pub const INTEGER: ValueType = ValueType::Integer(-MAX_INTEGER, MAX_INTEGER);

    /// `name` is the type of a key, variable or port, as the model spells it.
    pub fn named(scope: &Scope<'_>, name: &Name) -> ValueType {
        if let Some((least, greatest)) = Domain::read_range(name) {
            return ValueType::Integer(least, greatest);
        } else if scope.get(name).is_some_and(|symbol| symbol.kind == SymbolKind::Enum) {
            return ValueType::Enum(name.clone());
        }
        match Type::new(name) {
            Type::Any => ValueType::Unknown,
            Type::Bool => ValueType::Bool,
            Type::Integer { is_signed, bits } => {
                let magnitude = 1i128 << (bits - u32::from(is_signed));
                let clamp = |it: i128| it.clamp((-MAX_INTEGER).into(), MAX_INTEGER.into()) as i64;
                ValueType::Integer(
                    if is_signed { clamp(-magnitude) } else { 0 },
                    clamp(magnitude - 1),
                )
            }
            Type::Float | Type::Double => ValueType::Real,
            Type::String => ValueType::Text,
            _ => ValueType::Opaque(name.clone()),
        }
    }

    pub fn of<'db>(db: &'db dyn Db, scope: &Scope<'db>, value: &Literal) -> ValueType {
        match value {
            Literal::Bool(_) => ValueType::Bool,
            Literal::Integer(_) => ValueType::INTEGER,
            Literal::Real(_) => ValueType::Real,
            Literal::Text(_) => ValueType::Text,
            Literal::Member(name) => {
                // An enum's own name is the first that its item declares.
                let owner = scope.get(name).map(|symbol| symbol.member.name(db).clone());
                owner.map_or(ValueType::Unknown, ValueType::Enum)
            }
        }
    }

    pub fn may_be_number(&self) -> bool {
        matches!(self, ValueType::Integer(..) | ValueType::Real | ValueType::Unknown)
    }

    /// Whether something of this type can be given a value of the type `value`. A run checks
    /// ranges.
    pub fn takes(&self, value: &ValueType) -> bool {
        use ValueType::*;
        match (self, value) {
            (Unknown, _) | (_, Unknown) | (Integer(..) | Real, Integer(..)) => true,
            // The names of C++ types may be aliases, which the checks of keys allow for.
            (Opaque(_), Opaque(_)) => true,
            _ => self == value,
        }
    }

    /// With its article, for messages.
    pub fn describe(&self) -> String {
        match self {
            ValueType::Bool => "a Boolean".into(),
            ValueType::Integer(..) => "an integer".into(),
            ValueType::Real => "a real".into(),
            ValueType::Text => "a string".into(),
            ValueType::Enum(name) | ValueType::Opaque(name) => format!("a value of `{name}`"),
            ValueType::Unknown => "a value of no stated type".into(),
        }
    }
}
