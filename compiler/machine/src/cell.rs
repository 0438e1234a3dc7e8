//! One entry of a blackboard, and the engine's three ways to write it.
//!
//! Who made an entry decides its type, and the type decides what each later write does.

use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::script::operators;
use dstruct_tree::{Scalar, Type};

use crate::data::SetRule;
use crate::key::Key;
use crate::throw::{Throw, refusal};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    value: Option<Scalar>,
    /// The C++ type of `value`, which need not be the entry's.
    held: Type,
    writes: u64,
    typing: Typing,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Typing {
    /// It has no type yet, so SetBlackboard's text empties it.
    #[default]
    Open,
    /// SetBlackboard has given it the type `BT::Any`, for which text throws.
    Boxed,
    /// [`Type::Any`] here is a type that we do not know, and is taken to fit.
    Fixed(Type),
}

/// Who writes to an entry.
#[derive(Clone, Debug)]
pub enum WrittenBy {
    Script,
    /// A node's output port.
    Port,
    /// SetBlackboard, with a value of the C++ type `held`.
    SetBlackboard {
        held: Type,
        rule: SetRule,
    },
}

impl Cell {
    /// The key's entry when the tree has been loaded, if it has one.
    pub fn at_load(key: &Key) -> Option<Cell> {
        match &key.ty.at_load {
            AtLoad::Absent => None,
            AtLoad::Untyped => Some(Cell::default()),
            AtLoad::Typed if key.ty.is_checked => Some(Cell::typed(key.ty.declared.clone())),
            AtLoad::Typed => Some(Cell::typed(key.ty.of_ports.clone())),
            AtLoad::Open(value) => {
                Some(Cell::assumed(key.ty.declared.clone()).holding(Some(value.clone())))
            }
            AtLoad::Literal(value) | AtLoad::First(value) => {
                let (typing, held) = match Type::of_literal(value) {
                    _ if key.ty.is_checked => {
                        (Typing::Fixed(key.ty.declared.clone()), key.ty.declared.clone())
                    }
                    Type::Any => (Typing::Open, Type::String),
                    ty => (Typing::Fixed(ty.clone()), ty),
                };
                Some(Cell { value: Some(value.clone()), held, writes: 1, typing })
            }
        }
    }

    pub fn typed(ty: Type) -> Cell {
        Cell { typing: Typing::Fixed(ty), ..Cell::default() }
    }

    /// An entry that the host or a leaf has written, without its value.
    pub fn assumed(ty: Type) -> Cell {
        Cell { held: ty.clone(), ..Cell::typed(ty) }
    }

    /// The same entry with another value, and with its count of writes forgotten.
    pub fn holding(&self, value: Option<Scalar>) -> Cell {
        Cell { value, writes: 0, held: self.held.clone(), typing: self.typing.clone() }
    }

    /// A new entry of its type.
    pub fn emptied(&self) -> Cell {
        Cell { typing: self.typing.clone(), ..Cell::default() }
    }

    pub fn value(&self) -> Option<&Scalar> {
        self.value.as_ref()
    }

    /// The type that text is converted to, if any is.
    pub fn ty(&self) -> Option<&Type> {
        match &self.typing {
            Typing::Open => Some(&Type::Any),
            Typing::Boxed => None,
            Typing::Fixed(ty) => Some(ty),
        }
    }

    pub fn held(&self) -> &Type {
        &self.held
    }

    pub fn writes(&self) -> u64 {
        self.writes
    }

    pub fn write(&mut self, key: &Key, by: &WrittenBy, value: Scalar) -> Result<(), Throw> {
        let name = key.name();
        match by {
            _ if key.ty.is_checked => {
                self.store(key, Cell::convert(key, &value).map_err(Throw::Other)?);
                Ok(())
            }
            WrittenBy::Script => {
                self.assign(&value).ok_or_else(|| Throw::Assignment(name.clone(), value))
            }
            WrittenBy::Port => self.output(key, &value).map_err(Throw::Other),
            WrittenBy::SetBlackboard { held, rule: SetRule::Verbatim } => {
                self.set_verbatim(key, value, held);
                Ok(())
            }
            WrittenBy::SetBlackboard { held, rule } => {
                let throw = |cause| Throw::Other(format!("cannot write the key `{name}`: {cause}"));
                self.set(value, held.clone(), *rule).map_err(throw)
            }
        }
    }

    /// `value` as the host or an output port would store it in this key.
    pub(crate) fn convert(key: &Key, value: &Scalar) -> Result<Scalar, String> {
        if key.ty.is_checked {
            return key.ty.admit(value).ok_or_else(|| refusal(key, value));
        }
        let unfit = || format!("the key `{}` has a type that cannot hold `{value}`", key.name());
        key.ty.declared.read(value).ok_or_else(unfit)
    }

    /// Writes what [`Cell::convert`] gave.
    pub(crate) fn store(&mut self, key: &Key, value: Scalar) {
        let ty = match &key.ty.declared {
            Type::Any => type_of(&value, Type::INT),
            ty => ty.clone(),
        };
        self.typing = Typing::Fixed(ty.clone());
        self.put(Some(value), ty);
    }

    fn output(&mut self, key: &Key, value: &Scalar) -> Result<(), String> {
        let has_become_text = self.ty() == Some(&Type::String) && key.ty.declared != Type::String;
        if has_become_text && !value.is_text() {
            let name = key.name();
            return Err(format!(
                "cannot write a number to the key `{name}`, which is now a string"
            ));
        }
        let value = Cell::convert(key, value).map_err(|fault| format!("cannot write: {fault}"))?;
        self.store(key, value);
        Ok(())
    }

    fn assign(&mut self, value: &Scalar) -> Option<()> {
        let stored = operators::assigned(self.ty(), self.value(), value.clone())?;
        if value.is_text() && !stored.is_text() {
            let ty = self.ty().filter(|&ty| *ty != Type::Any).cloned();
            self.held = ty.unwrap_or_else(|| type_of(&stored, Type::INT));
        } else if self.value.is_none() {
            self.held = type_of(&stored, Type::LONG);
        }
        self.value = Some(stored);
        self.writes += 1;
        Some(())
    }

    /// Version 3 converts only when it reads. Where no port could tell, we convert at once, so that
    /// a key with a type mostly holds one kind of value.
    fn set_verbatim(&mut self, key: &Key, value: Scalar, held: &Type) {
        let ty = &key.ty.declared;
        let is_lossless = |converted: &Scalar| {
            *ty != Type::Any
                && converted.to_text() == value.to_text()
                && !matches!((&value, converted), (Scalar::Real(_), Scalar::Text(_)))
        };
        match ty.read(&value).filter(is_lossless) {
            Some(converted) => self.put(Some(converted), ty.clone()),
            None => self.put(Some(value), held.clone()),
        }
    }

    fn set(&mut self, value: Scalar, held: Type, rule: SetRule) -> Result<(), String> {
        let is_text = value.is_text();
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
        if rule == SetRule::Direct && self.typing == Typing::Open {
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

fn type_of(value: &Scalar, integer: Type) -> Type {
    match value {
        Scalar::Integer(_) => integer,
        Scalar::Real(_) => Type::Double,
        Scalar::Text(_) => Type::String,
    }
}
