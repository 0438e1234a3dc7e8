//! The arithmetic of integers.

use std::fmt;

/// The greatest magnitude of an integer. Up to here doubles are exact, so JSON and the scripts of
/// BehaviorTree.CPP can hold every integer of the language.
pub const MAX_INTEGER: i64 = (1 << f64::MANTISSA_DIGITS) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Negate,
    Add,
    Subtract,
    Multiply,
    /// It rounds toward zero.
    Divide,
    /// It has the sign of its left operand.
    Remainder,
    Min,
    Max,
    Abs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithmeticError {
    DivisionByZero,
    /// The result is beyond [`MAX_INTEGER`].
    Overflow,
}

impl Function {
    /// Those that are written as a call, such as `min(a, b)`.
    pub const NAMED: [Function; 3] = [Function::Min, Function::Max, Function::Abs];

    /// Its operator or its name.
    pub fn symbol(self) -> &'static str {
        match self {
            Function::Add => "+",
            Function::Negate | Function::Subtract => "-",
            Function::Multiply => "*",
            Function::Divide => "/",
            Function::Remainder => "%",
            Function::Min => "min",
            Function::Max => "max",
            Function::Abs => "abs",
        }
    }

    pub fn arity(self) -> usize {
        if matches!(self, Function::Negate | Function::Abs) { 1 } else { 2 }
    }

    /// # Panics
    /// If there are fewer operands than its [`Function::arity`].
    pub fn apply(self, operands: &[i64]) -> Result<i64, ArithmeticError> {
        let (left, right) = (operands[0], || operands[1]);
        let result = match self {
            Function::Divide | Function::Remainder if right() == 0 => {
                return Err(ArithmeticError::DivisionByZero);
            }
            Function::Negate => left.checked_neg(),
            Function::Add => left.checked_add(right()),
            Function::Subtract => left.checked_sub(right()),
            Function::Multiply => left.checked_mul(right()),
            Function::Divide => left.checked_div(right()),
            Function::Remainder => left.checked_rem(right()),
            Function::Min => Some(left.min(right())),
            Function::Max => Some(left.max(right())),
            Function::Abs => left.checked_abs(),
        };
        result
            .filter(|it| (-MAX_INTEGER..=MAX_INTEGER).contains(it))
            .ok_or(ArithmeticError::Overflow)
    }
}

impl fmt::Display for ArithmeticError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ArithmeticError::DivisionByZero => f.write_str("division by zero"),
            ArithmeticError::Overflow => write!(f, "an integer is beyond ±{MAX_INTEGER}"),
        }
    }
}
