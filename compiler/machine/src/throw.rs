//! Why the engine throws while it evaluates an expression.

use dstruct_model::Name;
use dstruct_tree::Scalar;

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
        let shown = |value: &Scalar| match value {
            Scalar::Text(text) => format!("'{}'", text.escape_debug()),
            number => number.to_string(),
        };
        let in_script = match self {
            Throw::Syntax(message) => return format!("has a syntax error in `{port}`: {message}"),
            Throw::Unreadable(port, value) => {
                return format!("cannot read `{value}` as its `{port}`");
            }
            Throw::NotAStatus(value) => {
                return format!("cannot return `{value}`, which its `{port}` holds");
            }
            Throw::Other(reason) => return reason.clone(),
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
        format!("throws in `{port}`: {in_script}")
    }
}
