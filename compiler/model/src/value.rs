//! The arguments of calls.

use std::fmt::{self, Write};

use smol_str::SmolStr;

use crate::Name;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    String(SmolStr),
    /// A number as it was written, which is also valid JSON.
    Number(SmolStr),
    Bool(bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub name: Name,
    pub value: Value,
}

impl Value {
    /// The value as an XML attribute would hold it, where every value is text.
    pub fn text(&self) -> &str {
        match self {
            Value::String(text) | Value::Number(text) => text,
            Value::Bool(true) => "true",
            Value::Bool(false) => "false",
        }
    }
}

/// Writes the value as source text does, which is also valid JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Value::Number(number) => return f.write_str(number),
            Value::Bool(value) => return write!(f, "{value}"),
            Value::String(text) => text,
        };
        f.write_char('"')?;
        for c in text.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                '\n' => f.write_str("\\n")?,
                '\r' => f.write_str("\\r")?,
                '\t' => f.write_str("\\t")?,
                c if c.is_control() => write!(f, "\\u{:04x}", u32::from(c))?,
                c => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}
