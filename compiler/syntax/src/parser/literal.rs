//! Literals, and what is given to ports.

use chumsky::prelude::*;

use super::primitives::scan;
use super::state::{Rule, State};
use crate::ast::{FormulaId, Given, Value};
use crate::lexer::string;
use crate::names::without_leading_zeros;
use crate::token::TokenKind::*;

/// An argument's value or a port's default. `value` reads one that is more than a literal.
pub(super) fn given<'a>(value: Rule<'a, FormulaId>) -> Rule<'a, Given> {
    let alone = scan(|state, at| {
        let goes_on =
            |length| state.kind(at + length).is_some_and(|next| next != Comma && !next.is_closer());
        literal(state, at).filter(|&(_, length)| !goes_on(length))
    });
    alone.map(Given::Literal).or(value.map(Given::Computed)).boxed()
}

/// The literal at token `at`, and how many tokens it has.
pub(super) fn literal(state: &State<'_>, at: usize) -> Option<(Value, usize)> {
    let number =
        |sign, at| Value::Number([sign, without_leading_zeros(state.text(at))].concat().into());
    Some(match state.kind(at)? {
        String => (Value::String(string::value(state.text(at)).into()), 1),
        Number => (number("", at), 1),
        Minus if state.kind(at + 1) == Some(Number) => (number("-", at + 1), 2),
        True => (Value::Bool(true), 1),
        False => (Value::Bool(false), 1),
        _ => return None,
    })
}
