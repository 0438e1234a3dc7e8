//! `@require` and `@allow`.

use chumsky::prelude::*;

use super::primitives::*;
use super::{Rule, State};
use crate::ast::{Attribute, AttributeKind, Requirement};
use crate::names::is_integer;
use crate::{SyntaxError, TokenKind, nearest};

pub(super) fn attribute<'a>() -> Rule<'a, Attribute> {
    let word =
        |word: &'static str| scan(move |state, at| (state.text(at) == word).then_some(((), 1)));
    let code =
        scan(|state, at| (state.kind(at)? == TokenKind::Code).then(|| (state.name(at), 1))).boxed();
    let first_code =
        token(TokenKind::Code).rewind().or(missing("a diagnostic's code, such as `not-a-bt`"));
    let codes = first_code.ignore_then(comma_list(code, "a code"));
    choice((
        word("@require").ignore_then(PARENS.body(scan(requirement).boxed())),
        word("@allow").ignore_then(
            PARENS.body(codes.map(|codes| AttributeKind::Allow(codes.into())).boxed()),
        ),
        scan(unknown),
    ))
    .map_with(|kind, extra| Attribute { kind, span: span(extra.span()) })
    .boxed()
}

fn requirement(state: &mut State<'_>, at: usize) -> Option<(AttributeKind, usize)> {
    let bound = state.text(at + 2);
    let bound = (state.kind(at + 1) == Some(TokenKind::AtMost) && is_integer(bound))
        .then(|| bound.parse().unwrap_or(usize::MAX));
    let (requirement, length) = match (state.text(at), bound) {
        ("bt", _) => (Requirement::Bt, 1),
        ("kbt", _) => (Requirement::Kbt, 1),
        ("dt", _) => (Requirement::Dt, 1),
        ("tr", _) => (Requirement::Tr, 1),
        ("essential", Some(bound)) => (Requirement::Essential(bound), 3),
        ("cyclomatic", Some(bound)) => (Requirement::Cyclomatic(bound), 3),
        _ => {
            let help = "write `bt`, `kbt`, `dt`, `tr`, `essential <= N` or `cyclomatic <= N`";
            state.unexpected(at, state.expected(at, "a requirement").help(help));
            return Some((AttributeKind::Invalid, 0));
        }
    };
    let comma = state.kind(at + length) == Some(TokenKind::Comma)
        && state.kind(at + length + 1) == Some(TokenKind::CloseParen);
    Some((AttributeKind::Require(requirement), length + usize::from(comma)))
}

fn unknown(state: &mut State<'_>, at: usize) -> Option<(AttributeKind, usize)> {
    state.kind(at).filter(|&kind| kind == TokenKind::Attribute)?;
    let word = state.text(at);
    let mut error =
        SyntaxError::new(state.token_range(at), format!("there is no attribute `{word}`"))
            .help("the attributes are `@require` and `@allow`");
    if let Some(meant) = nearest(word, ["@require", "@allow"]) {
        error = error.replace_with(meant);
    }
    state.report(error);
    let ends = |kind: TokenKind| kind == TokenKind::Attribute || kind.is_item_keyword();
    let rest = state.tokens[at + 1..].iter().take_while(|token| !ends(token.kind));
    Some((AttributeKind::Invalid, 1 + rest.count()))
}
