//! Ranges of integers, and the types that hold them.

use dstruct_model::{Domain, MAX_INTEGER, Port};
use dstruct_tree::Type;

use crate::code::Ty;

/// The least and the greatest value.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bounds(pub i128, pub i128);

impl Bounds {
    /// The integers that the language computes with, and the engine too.
    pub(super) const EXACT: Bounds = Bounds(-MAX_INTEGER as i128, MAX_INTEGER as i128);

    pub(super) fn new(least: i64, greatest: i64) -> Bounds {
        Bounds(least.into(), greatest.into())
    }

    /// Those of an integer type, or else of a truth value.
    pub(super) fn of(ty: Ty) -> Bounds {
        match ty {
            Ty::Integer { is_signed: true, bits } => {
                Bounds(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
            }
            Ty::Integer { is_signed: false, bits } => Bounds(0, (1 << bits) - 1),
            _ => Bounds(0, 1),
        }
    }

    /// `None` unless its type is a range.
    pub(super) fn of_port(port: &Port) -> Option<Bounds> {
        let (least, greatest) = Domain::read_range(port.ty.as_deref()?)?;
        Some(Bounds::new(least, greatest))
    }

    /// The closest around some values.
    pub(super) fn around(values: impl IntoIterator<Item = i128>) -> Bounds {
        let points = values.into_iter().map(|value| Bounds(value, value));
        points.reduce(Bounds::hull).expect("there is a value")
    }

    pub(super) fn hull(self, other: Bounds) -> Bounds {
        Bounds(self.0.min(other.0), self.1.max(other.1))
    }

    /// Moves each end into `limits`. That gives the intersection, if there is one.
    pub(super) fn clamp(self, limits: Bounds) -> Bounds {
        Bounds(self.0.clamp(limits.0, limits.1), self.1.clamp(limits.0, limits.1))
    }

    pub(super) fn includes(self, other: Bounds) -> bool {
        self.0 <= other.0 && other.1 <= self.1
    }

    pub(super) fn contains(self, value: i128) -> bool {
        self.includes(Bounds(value, value))
    }

    /// The smallest type that holds them.
    pub(super) fn smallest(self) -> Ty {
        let types = [8, 16, 32, 64].map(|bits| Ty::Integer { is_signed: self.0 < 0, bits });
        types.into_iter().find(|&ty| Bounds::of(ty).includes(self)).unwrap_or(Ty::WIDE)
    }

    /// The same as a type of the source.
    pub(super) fn smallest_type(self) -> Type {
        let Ty::Integer { is_signed, bits } = self.smallest() else { unreachable!("it is one") };
        Type::Integer { is_signed, bits }
    }

    /// `None` unless it is an integer type.
    pub(super) fn of_type(ty: &Type) -> Option<Bounds> {
        let Type::Integer { is_signed, bits } = *ty else { return None };
        Some(Bounds::of(Ty::Integer { is_signed, bits }))
    }
}

impl std::fmt::Display for Bounds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}..{}", self.0, self.1)
    }
}
