//! One entry of a blackboard. Who made it decides its type, and so what SetBlackboard does to it.

use dstruct_tree::{Scalar, Type};

const LONG: Type = Type::Integer { is_signed: true, bits: 64 };

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slot {
    value: Option<Scalar>,
    /// The C++ type of `value`, which need not be the entry's.
    held: Type,
    writes: u64,
    typing: Typing,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Typing {
    /// It has no type yet, so SetBlackboard's text empties it.
    #[default]
    Open,
    /// SetBlackboard has given it the type `BT::Any`, for which text throws.
    Boxed,
    /// [`Type::Any`] here is a type that we do not know, and is taken to fit.
    Fixed(Type),
}

impl Slot {
    pub fn typed(ty: Type) -> Slot {
        Slot { typing: Typing::Fixed(ty), ..Slot::default() }
    }

    /// An entry that the host or a leaf has written, without its value.
    pub fn assumed(ty: Type) -> Slot {
        Slot { held: ty.clone(), ..Slot::typed(ty) }
    }

    /// The same entry with another value, and with its writes forgotten.
    pub fn holding(&self, value: Option<Scalar>) -> Slot {
        Slot { value, writes: 0, ..self.clone() }
    }

    /// Whether it has a type that we know, and that no write changes.
    pub fn has_type(&self) -> bool {
        matches!(&self.typing, Typing::Fixed(ty) if *ty != Type::Any)
    }

    /// What a literal on a subtree makes.
    pub fn literal(value: Scalar) -> Slot {
        let typing = literal_type(&value).map_or(Typing::Open, Typing::Fixed);
        let held = literal_type(&value).unwrap_or(Type::String);
        Slot { value: Some(value), held, writes: 1, typing }
    }

    /// A new entry of its type.
    pub fn emptied(&self) -> Slot {
        Slot { typing: self.typing.clone(), ..Slot::default() }
    }

    pub fn value(&self) -> Option<&Scalar> {
        self.value.as_ref()
    }

    /// The type that text is converted to, if any is.
    pub fn ty(&self) -> Option<Type> {
        match &self.typing {
            Typing::Open => Some(Type::Any),
            Typing::Boxed => None,
            Typing::Fixed(ty) => Some(ty.clone()),
        }
    }

    pub fn held(&self) -> Type {
        self.held.clone()
    }

    pub fn writes(&self) -> u64 {
        self.writes
    }

    /// Writes as a node or the host does. `ty` is that of the entry's ports.
    pub fn store(&mut self, ty: Type, value: Scalar) {
        let ty = if ty == Type::Any { type_of(&value, Type::INT) } else { ty };
        self.typing = Typing::Fixed(ty.clone());
        self.put(Some(value), ty);
    }

    pub fn set_by_script(&mut self, value: Scalar) {
        let held = if self.value.is_some() { self.held() } else { type_of(&value, LONG) };
        self.put(Some(value), held);
    }

    pub fn set_converted(&mut self, value: Scalar) {
        let ty = self.ty().filter(|ty| *ty != Type::Any);
        let held = ty.unwrap_or_else(|| type_of(&value, Type::INT));
        self.put(Some(value), held);
    }

    /// Writes as SetBlackboard does. A write through a subtree's remapping is not `is_direct`, and
    /// leaves the entry's type alone.
    pub fn assign(&mut self, value: Scalar, held: Type, is_direct: bool) -> Result<(), String> {
        let is_text = matches!(value, Scalar::Text(_));
        let (value, held) = match &self.typing {
            Typing::Open if is_text => (None, Type::Any),
            Typing::Boxed if is_text => return Err("its type cannot be read from text".into()),
            Typing::Open | Typing::Boxed => (Some(value), held),
            Typing::Fixed(ty) => {
                let ty = match (ty, &self.value) {
                    (Type::Any, Some(old)) if is_text => &type_of(old, Type::INT),
                    _ => ty,
                };
                let is_known = |ty: &Type| !matches!(ty, Type::Any | Type::Other(_));
                if !is_text && is_known(ty) && is_known(&held) && held != *ty {
                    return Err(format!("its type is `{ty}`, and that of the value is `{held}`"));
                }
                let unfit = || format!("its type `{ty}` cannot hold `{value}`");
                (Some(ty.read(&value).ok_or_else(unfit)?), ty.clone())
            }
        };
        if is_direct && matches!(self.typing, Typing::Open) {
            self.typing = Typing::Boxed;
        }
        self.put(value, held);
        Ok(())
    }

    fn put(&mut self, value: Option<Scalar>, held: Type) {
        (self.value, self.held) = (value, held);
        self.writes += 1;
    }
}

/// The type that a literal on a subtree gives its entry. Text gives none.
pub fn literal_type(value: &Scalar) -> Option<Type> {
    match *value {
        Scalar::Integer(number) if i32::try_from(number).is_err() => Some(LONG),
        Scalar::Text(_) => None,
        _ => Some(type_of(value, Type::INT)),
    }
}

fn type_of(value: &Scalar, integer: Type) -> Type {
    match value {
        Scalar::Integer(_) => integer,
        Scalar::Real(_) => Type::Double,
        Scalar::Text(_) => Type::String,
    }
}
