//! Keys, variables and constants, and their types.

use chumsky::prelude::*;

use super::formula::Formulas;
use super::literal::literal;
use super::primitives::*;
use super::state::{Rule, State};
use crate::ast::{Constant, Ident, Key, Type, Value, Variable};
use crate::error::{Edit, SyntaxError};
use crate::names::{is_integer, quote_name};
use crate::token::TokenKind;

/// `home: Pose`.
pub(super) fn key<'a>(formulas: &Formulas<'a>) -> Rule<'a, Key> {
    let start = token(TokenKind::Equals).then(formulas.value.clone()).map_with(|(at, _), extra| {
        let state: &mut State<'_> = extra.state();
        let error = SyntaxError::new(state.token_range(at), "a key has no starting value");
        state.unexpected(at, error.help("the host sets a key; what the tree owns is a `var`"));
    });
    group((expect_name("a key's name"), annotation(formulas).or_not(), start.or_not()))
        .map_with(|(name, ty, _), extra| Key { name, ty, span: span(extra.span()) })
        .boxed()
}

/// `ammo: 0..6 = 6`.
pub(super) fn variable<'a>(formulas: &Formulas<'a>) -> Rule<'a, Variable> {
    let ty = annotation(formulas).or(scan(missing_type));
    group((
        expect_name("a variable's name"),
        ty,
        equals().ignore_then(formulas.value.clone()).or_not(),
    ))
    .map_with(|(name, ty, initial), extra| Variable { name, ty, initial, span: span(extra.span()) })
    .boxed()
}

/// `FLEE = 30`.
pub(super) fn constant<'a>(formulas: &Formulas<'a>) -> Rule<'a, Constant> {
    let is_typed = ahead(|state, at| {
        let rest = state.tokens.iter().skip(at).take(MAX_LOOKAHEAD);
        rest.take_while(|it| it.kind != TokenKind::Comma).any(|it| it.kind == TokenKind::Equals)
    });
    let typed = is_typed.ignore_then(annotation(formulas)).map_with(|_, extra| {
        let span = span(extra.span());
        let state: &mut State<'_> = extra.state();
        let removal = Edit::replace(state.range(span), "");
        let error = SyntaxError::new(removal.range, "a constant takes its type from its value");
        state.unexpected(span.start as usize, error.fix("Remove the type", vec![removal]));
    });
    let equals = expect(TokenKind::Equals, "`=` and a value");
    group((expect_name("a constant's name"), typed.or_not(), equals, formulas.value.clone()))
        .map_with(|(name, _, _, value), extra| Constant { name, value, span: span(extra.span()) })
        .boxed()
}

/// The `=` before a starting value or a default, or a slip for it.
pub(super) fn equals<'a>() -> Rule<'a, usize> {
    use TokenKind::{ColonEquals, Equal, Equals};
    ahead(|state, at| matches!(state.kind(at), Some(Equals | Equal | ColonEquals)))
        .ignore_then(expect(Equals, "`=`"))
        .boxed()
}

/// `: Pose` or `: 0..N`.
pub(super) fn annotation<'a>(formulas: &Formulas<'a>) -> Rule<'a, Type> {
    let dots = token(TokenKind::DotDot).ignored().or(scan(missing_dots));
    let range = ahead(starts_range)
        .ignore_then(formulas.bound.clone())
        .then_ignore(dots)
        .then(formulas.bound.clone())
        .map(|(least, greatest)| Type::Range(least, greatest));
    let named = scan(qualified_type).or(expect_name("a type")).map(Type::Named);
    token(TokenKind::Colon).ignore_then(range.or(named)).boxed()
}

fn starts_range(state: &State<'_>, at: usize) -> bool {
    use TokenKind::*;
    match state.kind(at) {
        Some(Identifier | QuotedName) => state.kind(at + 1).is_some_and(|next| {
            next.arithmetic().is_some() || matches!(next, DotDot | OpenParen | Dot | Ordinal)
        }),
        kind => kind.is_some_and(|kind| kind.starts_operand()),
    }
}

fn missing_dots(state: &mut State<'_>, at: usize) -> Option<((), usize)> {
    let help = "a range of integers has its least and its greatest value, as in `0..9`";
    state.unexpected(at, state.expected(at, "`..`").help(help));
    Some(((), 0))
}

/// Reports `var x = 0`, and offers the type of the value.
fn missing_type(state: &mut State<'_>, at: usize) -> Option<(Type, usize)> {
    let name = state.token_range(at - 1);
    let mut error = SyntaxError::new(name, "a variable needs a type")
        .help("write `: bool`, a range such as `: 0..9`, or the name of an enum after its name");
    let ty = literal(state, at + 1).map(|(value, _)| match value {
        Value::Bool(_) => "bool",
        Value::Number(number) if is_integer(number.trim_start_matches('-')) => "int",
        Value::Number(_) => "double",
        Value::String(_) => "string",
    });
    if let Some(ty) = ty.filter(|_| state.kind(at) == Some(TokenKind::Equals)) {
        let edit = Edit::insert(name.end, format!(": {ty}"));
        error = error.fix(format!("Add the type {ty}"), vec![edit]);
    }
    state.unexpected(at, error);
    Some((Type::Named(Ident { symbol: Ident::MISSING, token: at as u32 }), 0))
}

/// Reports `std::string` without its backticks.
fn qualified_type(state: &mut State<'_>, at: usize) -> Option<(Ident, usize)> {
    use TokenKind::{Colon, Identifier};
    state.kind(at).filter(|&kind| kind == Identifier)?;
    let parts = state.tokens[at + 1..].chunks_exact(3);
    let parts =
        parts.take_while(|part| part.iter().map(|it| it.kind).eq([Colon, Colon, Identifier]));
    let last = at + 3 * parts.count();
    if last == at {
        return None;
    }
    let spelling: String = (at..=last).map(|part| state.text(part)).collect();
    let range = state.token_range(at).cover(state.token_range(last));
    let error = SyntaxError::new(range, "a type with `::` needs backticks");
    state.report(error.replace_with(&quote_name(&spelling)));
    Some((state.name(at), last + 1 - at))
}
