//! What is known of one entry before the tree runs.

use dstruct_model::Value;

use crate::blackboard::domain::KeyDomain;
use crate::script::Kinds;
use crate::{Conversion, Scalar, Type};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KeyType {
    pub at_load: AtLoad,
    /// The type that the first typed port, or a subtree's number, gives the entry.
    pub of_ports: Type,
    /// `of_ports`, or else the type in the host's `key` declaration or on the outermost tree's port.
    /// What the host and the nodes write is converted to it.
    pub declared: Type,
    /// The type that the source gives it, which the engine ignores: that in its `key` declaration or
    /// on a port of its tree, or else that of the first typed port that is not a Switch's.
    pub stated: Type,
    /// Its subtree's literal, or the default on the outermost tree's port, as it is written.
    pub literal: Option<Value>,
    /// What it may hold. It is empty if nothing that we know of writes to it.
    pub kinds: Kinds,
    /// Whether the host sets it: it is declared with `key`, or is a port of the outermost tree.
    pub is_hosts: bool,
    /// Whether it is declared with `var`, in the file or among the ports of a definition.
    pub is_variable: bool,
    /// Whether whatever is written to it, by anyone, goes through [`KeyType::admit`].
    pub is_checked: bool,
    /// The values that it may hold, if it is checked and holds no reals or free text.
    pub domain: Option<KeyDomain>,
    /// Whether scripts only read it, and it is spelled like the value of an enum.
    pub may_be_enum: bool,
    /// Whether its entry may at some time have no type. Only then does it matter whether
    /// SetBlackboard writes to it directly, or through a subtree's remapping.
    pub may_lack_type: bool,
}

/// An entry when the tree has been loaded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum AtLoad {
    /// Only scripts and ports without braces name it.
    #[default]
    Absent,
    /// The first port that names it is one that takes any value, and gives it no type.
    Untyped,
    /// It is empty, and has the type [`KeyType::of_ports`].
    Typed,
    /// An argument of its subtree gives it this value.
    Literal(Scalar),
    /// It is a variable with this first value.
    First(Scalar),
    /// It is a key of the host, or a variable without a first value. A run starts with this value
    /// unless the host gives another, and a proof covers them all.
    Open(Scalar),
}

impl AtLoad {
    /// What the entry holds when a run starts.
    pub fn value(&self) -> Option<&Scalar> {
        match self {
            AtLoad::Literal(value) | AtLoad::First(value) | AtLoad::Open(value) => Some(value),
            AtLoad::Absent | AtLoad::Untyped | AtLoad::Typed => None,
        }
    }
}

impl KeyType {
    /// `value` converted to the declared type. `None` if it is none of that type, or of the domain.
    pub fn admit(&self, value: &Scalar) -> Option<Scalar> {
        let is_within = |value: &Scalar| self.domain.as_ref().is_none_or(|it| it.contains(value));
        // The engine reads the text `2.5` as the integer 2, and any positive real as true.
        let loses_nothing = |stored: &Scalar| match value {
            _ if self.domain.is_none() => true,
            Scalar::Text(text) => self.declared.convert(text) == Conversion::Exact,
            number => number.to_real() == stored.to_real(),
        };
        self.declared.read(value).filter(is_within).filter(loses_nothing)
    }

    /// A value of `offered` that it is sure not to take, if there is one.
    pub fn refused(&self, offered: &KeyDomain) -> Option<Scalar> {
        let extremes = match offered.bounds() {
            Some((least, greatest)) => vec![Scalar::Integer(greatest), Scalar::Integer(least)],
            None => offered.values().collect(),
        };
        extremes.into_iter().find(|value| self.is_checked && self.admit(value).is_none())
    }

    /// Whether its domain is a range or an enum that leaves out values of the declared type.
    pub fn narrows_its_type(&self) -> bool {
        let narrows = |domain: &KeyDomain| {
            *domain != KeyDomain::Bool
                && Some(domain) != KeyDomain::of_integers(&self.declared).as_ref()
        };
        self.domain.as_ref().is_some_and(narrows)
    }

    /// Whether it holds a value of its declared type from the start.
    pub fn is_always_set(&self) -> bool {
        self.is_checked && self.at_load.value().is_some()
    }

    /// A value of it as people and JSON read it, where a Boolean is `true` or `false`.
    pub fn show(&self, value: &Scalar) -> String {
        self.as_bool(value).map_or_else(|| value.to_string(), |truth| truth.to_string())
    }

    /// `None` unless it is declared as a Boolean, and the value is one.
    pub fn as_bool(&self, value: &Scalar) -> Option<bool> {
        match (&self.declared, value) {
            (Type::Bool, Scalar::Integer(_)) => value.to_bool(),
            _ => None,
        }
    }

    /// The one type of all that it holds, or [`Type::Any`] if there is none.
    pub fn ty(&self) -> Type {
        match (&self.declared, self.kinds) {
            (Type::Any, Kinds::INTEGER) => Type::LONG,
            (Type::Any, Kinds::REAL) => Type::Double,
            (Type::Any, Kinds::TEXT) => Type::String,
            (declared, _) => declared.clone(),
        }
    }

    /// The kinds that it gains when a script assigns a value of these kinds to it.
    pub(super) fn after_script(&self, value: Kinds, may_be_first: bool) -> Kinds {
        let from_text = match &self.declared {
            _ if !value.overlaps(Kinds::TEXT) => Kinds::NONE,
            // Text that replaces a number is read as a real.
            Type::Any if self.kinds.overlaps(Kinds::NUMBER) => Kinds::REAL,
            Type::Any => Kinds::NONE,
            ty => Kinds::of_type(ty),
        };
        let unconverted = if self.declared == Type::Any { value } else { value & Kinds::NUMBER };
        from_text | if may_be_first { unconverted } else { Kinds::NONE }
    }
}
