//! Literals in C.

use super::spelling::Spelling;
use crate::code::Expr;

pub(super) fn literal(literal: &Expr, names: &Spelling) -> String {
    match literal {
        Expr::Bool(value) => value.to_string(),
        Expr::Integer(value) => integer(*value),
        Expr::Float(value) => real(format!("{value:?}"), "f"),
        Expr::Double(value) => real(format!("{value:?}"), ""),
        Expr::Text(text) => string(text),
        Expr::Variant(index, value) => names.enums[index].1[*value].clone(),
        _ => unreachable!("it is a literal"),
    }
}

fn integer(value: i128) -> String {
    match i64::try_from(value) {
        // Its digits alone are too large.
        Ok(i64::MIN) => "INT64_MIN".into(),
        Ok(value) => value.to_string(),
        Err(_) => format!("{value}u"),
    }
}

/// `math.h` is no part of a freestanding C.
fn real(digits: String, suffix: &str) -> String {
    let quotient = |dividend| format!("({dividend}{suffix} / 0.0{suffix})");
    match digits.as_str() {
        "inf" => quotient("1.0"),
        "-inf" => quotient("-1.0"),
        "NaN" => quotient("0.0"),
        _ => digits + suffix,
    }
}

/// In UTF-8, whatever the compiler's character sets are.
fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => literal.extend(['\\', byte.into()]),
            b'?' if literal.ends_with('?') => literal += "\\?",
            b'\n' => literal += "\\n",
            b' '..=b'~' => literal.push(byte.into()),
            _ => literal += &format!("\\{byte:03o}"),
        }
    }
    literal + "\""
}
