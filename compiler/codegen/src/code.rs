//! The statements and expressions that Rust and C share.

mod operators;

use dstruct_machine::Status;
use dstruct_model::Name;

pub(crate) use self::operators::{Builtin, Helper, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Bool,
    Integer {
        is_signed: bool,
        bits: u32,
    },
    Float,
    Double,
    Text,
    Status,
    /// Start, tick or halt.
    Call,
    Enum(usize),
    Opaque(usize),
}

impl Ty {
    pub(crate) const MILLISECONDS: Ty = Ty::Integer { is_signed: false, bits: 32 };
    /// Holds any port that a library's node counts with.
    pub(crate) const WIDE: Ty = Ty::Integer { is_signed: true, bits: 64 };

    /// The smallest that holds `greatest`, up to 32 bits.
    pub(crate) fn holding(greatest: u64) -> Ty {
        let bits = [8, 16].into_iter().find(|bits| greatest >> bits == 0).unwrap_or(32);
        Ty::Integer { is_signed: false, bits }
    }

    /// Whether it is passed by value.
    pub(crate) fn is_scalar(self) -> bool {
        !matches!(self, Ty::Text | Ty::Opaque(_))
    }
}

/// A function of a tree. It also takes the tree's state and the user's.
pub(crate) struct Function {
    /// An identifier in both languages.
    pub name: String,
    pub doc: String,
    pub params: Vec<(&'static str, Ty)>,
    pub returns: Option<Ty>,
    pub body: Block,
    pub linkage: Linkage,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Linkage {
    Public,
    Private,
    /// Kept from being inlined, since optimisers take more than linear time on a huge function.
    Apart,
}

pub(crate) type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stmt {
    Let {
        name: Name,
        ty: Ty,
        value: Expr,
        is_mutable: bool,
    },
    Set(Expr, Expr),
    Do(Expr),
    If(Expr, Block, Block),
    /// Has arms for some numbers, and one for the rest. No arm breaks or continues.
    Switch(Expr, Vec<(u32, Block)>, Block),
    /// Endless without a condition.
    While(Option<Expr>, Block),
    /// A block that `Break` leaves.
    Once(Block),
    Break,
    Continue,
    Return(Expr),
    /// Calls the hook that never returns.
    Throw(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Bool(bool),
    Integer(i128),
    Float(f32),
    Double(f64),
    Text(Name),
    /// Labels are numbered as in the unit.
    Status(Status),
    /// An enum and one of its values.
    Variant(usize, usize),
    Halt,
    Zero(Ty),
    Local(Name),
    Key(usize),
    /// An element of an array: the one at this index, plus the local if there is one.
    Slot(usize, u32, Option<Name>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Box<Expr>, Op, Box<Expr>),
    /// An order of two doubles. It is false of NaN, and so is its opposite.
    Partial(Box<Expr>, Op, Box<Expr>),
    /// With `&&` if true, else with `||`.
    Join(bool, Vec<Expr>),
    /// A conversion that loses nothing.
    Widen(Box<Expr>, Ty),
    Cast(Box<Expr>, Ty),
    Own(String, Vec<Expr>),
    Hook(usize, Vec<Expr>),
    Helper(Helper, Vec<Expr>),
    /// Its operands and its result have this type.
    Apply(Builtin, Ty, Vec<Expr>),
    Wrap(Wrap, Box<Expr>),
    /// An optional port that is not set.
    Absent,
}

/// How a value is handed over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wrap {
    Borrow,
    BorrowMut,
    /// A pointer or text, for an optional port.
    Some,
    /// A scalar in a variable, for an optional port.
    SomeScalar,
    /// The text in a variable, as a literal is passed.
    View,
    /// A literal, as a variable holds text.
    Keep,
    /// A copy of what is no scalar.
    Copy,
}

impl Op {
    /// Whether its left or right operand needs parentheses.
    pub(crate) fn encloses(self, operand: &Expr, is_right: bool) -> bool {
        match operand {
            Expr::Binary(_, inner, _) => match self.precedence().zip(inner.precedence()) {
                Some((own, inner)) => inner < own || (inner == own && is_right),
                None => true,
            },
            _ => operand.is_compound(),
        }
    }
}

impl Expr {
    pub(crate) fn local(name: &str) -> Expr {
        Expr::Local(name.into())
    }

    pub(crate) fn number(value: u32) -> Expr {
        Expr::Integer(value.into())
    }

    pub(crate) fn op(self, op: Op, right: Expr) -> Expr {
        Expr::Binary(Box::new(self), op, Box::new(right))
    }

    pub(crate) fn partial(self, op: Op, right: Expr) -> Expr {
        Expr::Partial(Box::new(self), op, Box::new(right))
    }

    pub(crate) fn widen(self, ty: Ty) -> Expr {
        Expr::Widen(Box::new(self), ty)
    }

    pub(crate) fn cast(self, ty: Ty) -> Expr {
        Expr::Cast(Box::new(self), ty)
    }

    /// Whether it has an operator between its operands.
    pub(crate) fn is_compound(&self) -> bool {
        matches!(self, Expr::Binary(..) | Expr::Partial(..) | Expr::Join(..))
    }

    pub(crate) fn wrap(self, wrap: Wrap) -> Expr {
        Expr::Wrap(wrap, Box::new(self))
    }

    pub(crate) fn negated(self) -> Expr {
        match self {
            Expr::Bool(value) => Expr::Bool(!value),
            Expr::Not(inner) => *inner,
            Expr::Binary(left, op, right) => Expr::Binary(left, op.opposite(), right),
            Expr::Join(is_all, parts) => {
                Expr::Join(!is_all, parts.into_iter().map(Expr::negated).collect())
            }
            _ => Expr::Not(Box::new(self)),
        }
    }

    pub(crate) fn join(is_all: bool, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Expr::Bool(value) if value == is_all => {}
                Expr::Bool(_) => return part,
                Expr::Join(inner, parts) if inner == is_all => flat.extend(parts),
                _ => flat.push(part),
            }
        }
        match flat.len() {
            0 => Expr::Bool(is_all),
            1 => flat.remove(0),
            _ => Expr::Join(is_all, flat),
        }
    }
}

impl Stmt {
    pub(crate) fn when(cond: Expr, then: Block) -> Stmt {
        Stmt::If(cond, then, Block::new())
    }
}
