//! The types that expressions compute with, whether the language or C++ names them.

use crate::{Domain, Enum, Literal, MAX_INTEGER, World};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarType<'a> {
    Bool,
    /// With the least and the greatest value.
    Integer(i64, i64),
    Float,
    Double,
    Text,
    Enum(&'a Enum),
}

/// Whether the C++ integer type of this name is signed, and its bits. `long` has 64, as on the
/// systems that ROS runs on.
pub fn cpp_integer(name: &str) -> Option<(bool, u32)> {
    Some(match name {
        "int8" | "int8_t" | "signed char" => (true, 8),
        "int16" | "int16_t" | "short" | "short int" => (true, 16),
        "int32" | "int32_t" | "int" | "signed" | "signed int" => (true, 32),
        "int64" | "int64_t" | "long" | "long int" => (true, 64),
        "uint8" | "uint8_t" | "unsigned char" => (false, 8),
        "uint16" | "uint16_t" | "unsigned short" | "unsigned short int" => (false, 16),
        "uint32" | "uint32_t" | "uint" | "unsigned" | "unsigned int" => (false, 32),
        "uint64" | "uint64_t" | "size_t" | "unsigned long" | "unsigned long int" => (false, 64),
        _ => return None,
    })
}

impl<'a> ScalarType<'a> {
    /// The type of a port, key or variable. `None` if only C++ can read its values.
    pub fn named(ty: &str, world: &'a World) -> Option<ScalarType<'a>> {
        Some(match (world.domain(ty), ty.trim_start_matches("std::")) {
            (Some(Domain::Bool), _) => ScalarType::Bool,
            (Some(Domain::Enum(declared)), _) => ScalarType::Enum(declared),
            (None, "float") => ScalarType::Float,
            (None, "double") => ScalarType::Double,
            (None, "string") => ScalarType::Text,
            _ => ScalarType::bounds(ty).map(|(least, most)| ScalarType::Integer(least, most))?,
        })
    }

    /// The least and the greatest value of a range or a C++ integer type.
    pub fn bounds(ty: &str) -> Option<(i64, i64)> {
        Domain::read_range(ty).or_else(|| {
            let (is_signed, bits) = cpp_integer(ty.trim_start_matches("std::"))?;
            let least = if is_signed { -(1_i128 << (bits - 1)) } else { 0 };
            let fit = |bound: i128| bound.clamp((-MAX_INTEGER).into(), MAX_INTEGER.into()) as i64;
            Some((fit(least), fit(least + (1 << bits) - 1)))
        })
    }

    /// `value` as a key of this type holds it. `None` if it is no value of the type.
    pub fn admit(self, value: &Literal) -> Option<Literal> {
        match (self, value) {
            (ScalarType::Bool, Literal::Bool(_)) | (ScalarType::Text, Literal::Text(_)) => {
                Some(value.clone())
            }
            (ScalarType::Bool, Literal::Integer(bit @ (0 | 1))) => Some(Literal::Bool(*bit == 1)),
            (ScalarType::Integer(least, greatest), _) => value
                .to_integer()
                .filter(|it| (least..=greatest).contains(it))
                .map(Literal::Integer),
            (ScalarType::Float, _) => Some(Literal::real((value.to_real()? as f32).into())),
            (ScalarType::Double, _) => value.to_real().map(Literal::real),
            (ScalarType::Text, Literal::Member(name)) => Some(Literal::Text(name.clone())),
            (ScalarType::Enum(declared), Literal::Text(name) | Literal::Member(name)) => {
                declared.values.contains(name).then(|| Literal::Member(name.clone()))
            }
            _ => None,
        }
        .filter(|held| !matches!(held, Literal::Real(_)) || held.to_real().is_some())
    }
}

impl World {
    /// What a key or variable holds when a run starts: its first value, else the lowest of its
    /// [`Domain`], else what C++ starts its type with.
    pub fn first_value(&self, key: &str) -> Option<Literal> {
        let initial = self.variables.get(key).and_then(|variable| variable.initial.clone());
        initial.or_else(|| self.start_of(self.type_of(key)?))
    }

    /// What an entry of this type starts with, if nothing gives it a first value.
    pub fn start_of(&self, ty: &str) -> Option<Literal> {
        Some(match ScalarType::named(ty, self)? {
            ScalarType::Bool => Literal::Bool(false),
            ScalarType::Integer(..) => {
                Literal::Integer(Domain::read_range(ty).unwrap_or_default().0)
            }
            ScalarType::Float | ScalarType::Double => Literal::real(0.0),
            ScalarType::Text => Literal::Text("".into()),
            ScalarType::Enum(declared) => Literal::Member(declared.values.first()?.clone()),
        })
    }
}
