//! The values of arguments and defaults.

use chumsky::prelude::*;

use super::primitives::{scan, token};
use super::state::{Rule, State};
use crate::ast::Value;
use crate::lexer::string;
use crate::names::without_leading_zeros;
use crate::token::TokenKind;

pub(super) fn value<'a>() -> Rule<'a, Value> {
    let string = token(TokenKind::String)
        .map_with(|at, extra| Value::String(string::value(extra.state().text(at)).into()));
    let sign = token(TokenKind::Minus).to("-").or_not();
    let number = sign.then(token(TokenKind::Number)).map_with(|(sign, at), extra| {
        let digits = without_leading_zeros(extra.state().text(at));
        Value::Number([sign.unwrap_or_default(), digits].concat().into())
    });
    choice((
        string,
        number,
        token(TokenKind::True).to(Value::Bool(true)),
        token(TokenKind::False).to(Value::Bool(false)),
        scan(missing_value),
    ))
    .boxed()
}

fn missing_value(state: &mut State<'_>, at: usize) -> Option<(Value, usize)> {
    let mut error = state.expected(at, "a string, a number, `true` or `false`");
    let is_word = state.kind(at) == Some(TokenKind::Identifier);
    if is_word {
        let quoted = format!("\"{}\"", state.text(at));
        error = error.help(format!("text needs quotes: {quoted}")).replace_with(&quoted);
    } else if state.kind(at) == Some(TokenKind::OpenBrace) {
        error = error.help("a blackboard key is a string: \"{key}\"");
    }
    state.unexpected(at, error);
    Some((Value::Bool(false), is_word.into()))
}
