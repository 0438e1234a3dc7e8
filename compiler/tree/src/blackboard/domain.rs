//! The values that an entry may hold.

use std::fmt;

use dstruct_model::{Domain, Enum, Literal, MAX_INTEGER};

use crate::{Scalar, Type};

/// A [`Domain`] as a blackboard has it: a Boolean is 0 or 1, and an enum's value is its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeyDomain {
    Bool,
    /// The least and the greatest.
    Range(i64, i64),
    Enum(Enum),
}

impl From<Domain<'_>> for KeyDomain {
    fn from(domain: Domain<'_>) -> KeyDomain {
        match domain {
            Domain::Bool => KeyDomain::Bool,
            Domain::Range(least, greatest) => KeyDomain::Range(least, greatest),
            Domain::Enum(declared) => KeyDomain::Enum(declared.clone()),
        }
    }
}

impl KeyDomain {
    /// The values of a C++ integer type that the language can compute with.
    pub(super) fn of_integers(ty: &Type) -> Option<KeyDomain> {
        let Type::Integer { is_signed, bits } = *ty else { return None };
        let least = if is_signed { -(1_i128 << (bits - 1)) } else { 0 };
        let fit = |bound: i128| bound.clamp((-MAX_INTEGER).into(), MAX_INTEGER.into()) as i64;
        Some(KeyDomain::Range(fit(least), fit(least + (1 << bits) - 1)))
    }

    /// The least and the greatest, unless its values are text.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        match *self {
            KeyDomain::Bool => Some((0, 1)),
            KeyDomain::Range(least, greatest) => Some((least, greatest)),
            KeyDomain::Enum(_) => None,
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            KeyDomain::Bool => 2,
            KeyDomain::Range(least, greatest) => greatest.abs_diff(*least) + 1,
            KeyDomain::Enum(declared) => declared.values.len() as u64,
        }
    }

    /// From the lowest up. A range may have more than can be gone through.
    pub fn values(&self) -> impl Iterator<Item = Scalar> {
        let integers = self.bounds().into_iter().flat_map(|(least, greatest)| least..=greatest);
        let declared = if let KeyDomain::Enum(declared) = self { Some(declared) } else { None };
        let names = declared.into_iter().flat_map(|it| it.values.iter().cloned());
        integers.map(Scalar::Integer).chain(names.map(Scalar::Text))
    }

    pub fn contains(&self, value: &Scalar) -> bool {
        match (self, value) {
            (KeyDomain::Enum(declared), Scalar::Text(name)) => declared.values.contains(name),
            (_, Scalar::Integer(value)) => {
                self.bounds().is_some_and(|(least, greatest)| (least..=greatest).contains(value))
            }
            _ => false,
        }
    }
}

/// As the source spells the type.
impl fmt::Display for KeyDomain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            KeyDomain::Bool => f.write_str("bool"),
            KeyDomain::Range(least, greatest) => write!(f, "{least}..{greatest}"),
            KeyDomain::Enum(declared) => f.write_str(&declared.name),
        }
    }
}

/// As a blackboard holds it.
impl From<&Literal> for Scalar {
    fn from(literal: &Literal) -> Scalar {
        match literal {
            Literal::Bool(truth) => Scalar::Integer((*truth).into()),
            Literal::Integer(integer) => Scalar::Integer(*integer),
            Literal::Real(text) => Scalar::Real(text.parse().unwrap_or(f64::NAN)),
            Literal::Text(text) | Literal::Member(text) => Scalar::Text(text.clone()),
        }
    }
}
