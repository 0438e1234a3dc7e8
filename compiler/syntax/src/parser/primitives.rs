//! Tokens, names and labels, with their recovery.

use chumsky::prelude::*;

use super::state::{Extra, Extras, Input, Rule, State, Tokens};
use crate::ast::{FormulaId, FormulaKind, Ident, Span};
use crate::error::SyntaxError;
use crate::names::is_integer;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

/// How many tokens the parser looks at to guess what a mistake was meant to be.
pub(super) const MAX_LOOKAHEAD: usize = 32;

pub(super) fn span(span: SimpleSpan) -> Span {
    Span { start: span.start as u32, end: span.end as u32 }
}

pub(super) fn position(input: &Input<'_, '_>) -> usize {
    *input.cursor().inner()
}

pub(super) fn skip_to(input: &mut Input<'_, '_>, end: usize) {
    (position(input)..end).for_each(|_| input.skip());
}

/// A parser that looks at the tokens from a position on. If it accepts them, it gives its output
/// and how many it takes.
pub(super) fn scan<'a, T>(
    read: impl Fn(&mut State<'a>, usize) -> Option<(T, usize)> + Clone,
) -> impl Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone {
    custom(move |input: &mut Input<'a, '_>| {
        let at = position(input);
        let (output, length) = read(input.state(), at).ok_or(EmptyErr::default())?;
        skip_to(input, at + length);
        Ok(output)
    })
}

/// Takes nothing, and acts on the state at its position. Unlike a `map_with`, it runs even where
/// its output is ignored.
pub(super) fn effect<'a, T: 'a>(act: impl Fn(&mut State<'a>, usize) -> T + 'a) -> Rule<'a, T> {
    empty()
        .validate(move |(), extra: &mut Extras<'a, '_>, _| {
            let at = extra.span().start;
            act(extra.state(), at)
        })
        .boxed()
}

/// Takes nothing, and fails unless `holds` at its position.
pub(super) fn ahead<'a>(holds: impl Fn(&State<'a>, usize) -> bool + Clone + 'a) -> Rule<'a, ()> {
    scan(move |state, at| holds(state, at).then_some(((), 0))).boxed()
}

/// Adds the formula to the item's list.
pub(super) fn stored_formula<'a>(kind: Rule<'a, FormulaKind>) -> Rule<'a, FormulaId> {
    kind.map_with(|kind, extra| {
        let span = span(extra.span());
        extra.state().formula(kind, span)
    })
    .boxed()
}

/// A formula that stands where a value is needed.
pub(super) fn as_value<'a>(formula: Rule<'a, FormulaId>) -> Rule<'a, FormulaId> {
    formula.map_with(|id, extra| extra.state().use_as_value(id)).boxed()
}

/// One token of this kind. Gives its number.
pub(super) fn token<'a>(kind: TokenKind) -> Rule<'a, usize> {
    token_where(move |found| found == kind).boxed()
}

fn token_where<'a>(
    accepts: impl Fn(TokenKind) -> bool + Clone,
) -> impl Parser<'a, Tokens<'a>, usize, Extra<'a>> + Clone {
    select_ref! { Token { kind, .. } = extra if accepts(*kind) => { let span: SimpleSpan = extra.span(); span.start } }
}

/// One token with this text.
pub(super) fn word<'a>(text: &'static str) -> Rule<'a, ()> {
    scan(move |state, at| (state.text(at) == text).then_some(((), 1))).boxed()
}

/// Reports that `what` is missing, takes nothing, and gives the position.
pub(super) fn missing<'a>(what: &'static str) -> Rule<'a, usize> {
    effect(move |state, at| {
        state.unexpected(at, state.expected(at, what));
        at
    })
}

/// A token that must come next. One stray token before it is skipped.
pub(super) fn expect<'a>(kind: TokenKind, what: &'static str) -> Rule<'a, usize> {
    let recover = scan(move |state, at| {
        let found = state.kind(at);
        let mut error = state.expected(at, what);
        if kind == Equals && matches!(found, Some(Equal | ColonEquals)) {
            error = error.replace_with("=");
        }
        state.unexpected(at, error);
        let is_substitute = found.is_some_and(|found| {
            matches!(found, Equals | Arrow | Implies | Colon | ColonEquals)
                || found.relation().is_some()
        });
        Some((at, if state.kind(at + 1) == Some(kind) { 2 } else { is_substitute.into() }))
    });
    token(kind).or(recover).boxed()
}

pub(super) fn name<'a>() -> Rule<'a, Ident> {
    token_where(TokenKind::is_name).map_with(|at, extra| extra.state().name(at)).boxed()
}

fn missing_ident<'a>(what: &'static str) -> Rule<'a, Ident> {
    missing(what).map(|at| Ident { symbol: Ident::MISSING, token: at as u32 }).boxed()
}

pub(super) fn expect_name<'a>(what: &'static str) -> Rule<'a, Ident> {
    name().or(missing_ident(what)).boxed()
}

pub(super) fn expect_label<'a>() -> Rule<'a, Ident> {
    let label = scan(|state, at| {
        (state.kind(at)?.is_name() || is_integer(state.text(at))).then(|| (state.label(at), 1))
    });
    label.or(scan(keyword_as_label)).or(missing_ident("a label such as `s` or `f`")).boxed()
}

/// Reports a keyword that is used as a label, as in `a -true-> b`, and reads it as one.
fn keyword_as_label(state: &mut State<'_>, at: usize) -> Option<(Ident, usize)> {
    if !state.kind(at)?.is_keyword() || !matches!(state.kind(at + 1), Some(Arrow | Comma)) {
        return None;
    }
    let (word, range) = (state.text(at), state.token_range(at));
    let help = match state.kind(at) {
        Some(True | False) => "a condition returns `s` when true and `f` when false",
        _ => "put it in backticks",
    };
    let fix = match state.kind(at) {
        Some(True) => "s".into(),
        Some(False) => "f".into(),
        _ => format!("`{word}`"),
    };
    let error = SyntaxError::new(range, format!("`{word}` is a keyword, so it cannot be a label"));
    state.unexpected(at, error.help(help).replace_with(&fix));
    Some((state.label(at), 1))
}
