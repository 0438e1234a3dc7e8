//! Why the engine throws while it evaluates an expression.

use dstruct_model::{ArithmeticError, Function, MAX_INTEGER, Name};
use dstruct_tree::Scalar;
use dstruct_tree::blackboard::{Clause, KeyDomain};

use crate::key::Key;

/// The length of the longest string that a script may build.
pub const MAX_TEXT_BYTES: usize = 1 << 20;

/// What was written before the throw stays written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Throw {
    MissingKey(Name),
    /// An empty entry, or `..` of two numbers, is used as a value.
    NoValue,
    /// An operator does not apply to these values.
    Operands(Vec<Scalar>),
    /// The key cannot take a value of this kind.
    Assignment(Name, Scalar),
    /// The function has no result for these operands.
    Arithmetic(ArithmeticError, Function, Vec<i64>),
    BadTarget,
    NotBoolean(Scalar),
    /// A string grew past [`MAX_TEXT_BYTES`]. This limit is ours.
    TooLong,
    Syntax(String),
    /// The port cannot convert this value.
    Unreadable(Name, Scalar),
    NotAStatus(Scalar),
    /// Any other reason, with the node as its subject.
    Other(String),
}

impl Throw {
    /// A sentence without its subject, which is the node. `port` is that of the computation.
    pub fn describe(&self, port: &str) -> String {
        let in_script = match self {
            Throw::Syntax(message) => return format!("has a syntax error in `{port}`: {message}"),
            Throw::Unreadable(port, value) => {
                return format!("cannot read `{value}` as its `{port}`");
            }
            Throw::NotAStatus(value) => {
                return format!("cannot return `{value}`, which its `{port}` holds");
            }
            Throw::Other(reason) => return reason.clone(),
            Throw::Arithmetic(error, function, operands) => {
                let (symbol, left) = (function.symbol(), operands[0]);
                let term = match operands.get(1) {
                    Some(right) => format!("{left} {symbol} {right}"),
                    None => format!("{symbol}({left})"),
                };
                return match error {
                    ArithmeticError::DivisionByZero => format!("divides by zero, in {term}"),
                    ArithmeticError::Overflow => {
                        format!("overflows, since {term} is outside -{MAX_INTEGER}..{MAX_INTEGER}")
                    }
                };
            }
            Throw::MissingKey(key) => format!("the key `{key}` does not exist"),
            Throw::NoValue => "an operand has no value".into(),
            Throw::Operands(values) => {
                let values: Vec<String> = values.iter().map(shown).collect();
                format!("an operator does not apply to {}", values.join(" and "))
            }
            Throw::Assignment(key, value) => {
                format!("the key `{key}` keeps its type, and cannot take {}", shown(value))
            }
            Throw::BadTarget => "the left side of an assignment is not a key".into(),
            Throw::NotBoolean(value) => format!("{} is neither true nor false", shown(value)),
            Throw::TooLong => format!("a string is longer than {MAX_TEXT_BYTES} bytes"),
        };
        match Clause::of_port(port) {
            Some(Clause::Test | Clause::Assignments) => format!("throws: {in_script}"),
            _ => format!("throws in `{port}`: {in_script}"),
        }
    }
}

/// Why a checked key does not admit a value, as a sentence without its subject.
pub(crate) fn refusal(key: &Key, value: &Scalar) -> String {
    let reason = match &key.ty.domain {
        Some(range @ KeyDomain::Range(..))
            if value.to_real().is_some_and(|it| it.fract() == 0.0) =>
        {
            format!("is outside its range {range}")
        }
        Some(range @ KeyDomain::Range(..)) => format!("is no integer of its range {range}"),
        Some(KeyDomain::Bool) => "is neither true nor false".into(),
        Some(KeyDomain::Enum(declared)) => {
            format!("is no value of `{}` ({})", declared.name, declared.values.join(", "))
        }
        None => format!("is no `{}`", key.ty.declared),
    };
    format!("cannot set `{}` to {}, which {reason}", key.name(), shown(value))
}

fn shown(value: &Scalar) -> String {
    match value {
        Scalar::Text(text) => format!("'{}'", text.escape_debug()),
        number => number.to_string(),
    }
}
