//! The operators and the functions that generated code has in both languages.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    Unequal,
    Less,
    AtLeast,
    Greater,
    AtMost,
}

/// What every file may call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Helper {
    /// Tick if the flag is set, else start.
    NextCall,
    /// The milliseconds from the second argument to the first.
    Since,
    SameText,
    /// Whether two doubles are equal to the engine, which allows a small difference.
    IsClose,
    /// Whether a double is an integer that 64 bits can hold.
    IsWhole,
    /// Whether an integer is between two bounds, which are included.
    IsWithin,
}

/// A function on integers that Rust has, and that every header defines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Builtin {
    Min,
    Max,
    Abs,
    SaturatingMultiply,
}

impl Helper {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Helper::NextCall => "next_call",
            Helper::Since => "since",
            Helper::SameText => "same_text",
            Helper::IsClose => "is_close",
            Helper::IsWhole => "is_whole",
            Helper::IsWithin => "is_within",
        }
    }
}

impl Builtin {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Builtin::Min => "min",
            Builtin::Max => "max",
            Builtin::Abs => "abs",
            Builtin::SaturatingMultiply => "saturating_mul",
        }
    }
}

impl Op {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Op::Add => "+",
            Op::Subtract => "-",
            Op::Multiply => "*",
            Op::Divide => "/",
            Op::Remainder => "%",
            Op::BitAnd => "&",
            Op::BitOr => "|",
            Op::BitXor => "^",
            Op::Equal => "==",
            Op::Unequal => "!=",
            Op::Less => "<",
            Op::AtLeast => ">=",
            Op::Greater => ">",
            Op::AtMost => "<=",
        }
    }

    /// Whether it gives a number, and not a truth value.
    pub(crate) fn computes(self) -> bool {
        self.precedence() != Some(0)
    }

    /// `None` for the bitwise operators, which Rust and C rank differently.
    pub(super) fn precedence(self) -> Option<u8> {
        match self {
            Op::BitAnd | Op::BitOr | Op::BitXor => None,
            Op::Multiply | Op::Divide | Op::Remainder => Some(2),
            Op::Add | Op::Subtract => Some(1),
            _ => Some(0),
        }
    }

    pub(crate) fn opposite(self) -> Op {
        match self {
            Op::Equal => Op::Unequal,
            Op::Unequal => Op::Equal,
            Op::Less => Op::AtLeast,
            Op::AtLeast => Op::Less,
            Op::Greater => Op::AtMost,
            Op::AtMost => Op::Greater,
            _ => unreachable!("a number is no test"),
        }
    }
}
