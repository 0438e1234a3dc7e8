//! Signatures, their ports, and keys.

use chumsky::prelude::*;

use super::lists::{PARENS, comma_list};
use super::literal::value;
use super::primitives::*;
use super::state::{Rule, State};
use crate::ast::{Direction, Ident, Key, Port, Signature};
use crate::error::SyntaxError;
use crate::names::quote_name;
use crate::token::TokenKind;

/// One or more signatures.
pub(super) fn signatures<'a>() -> Rule<'a, Vec<Signature>> {
    let like = token(TokenKind::Like).ignore_then(expect_name("the name of a node type"));
    let signature = group((expect_name("a name"), ports().or_not(), like.or_not())).map_with(
        |(name, ports, like), extra| Signature { name, ports, like, span: span(extra.span()) },
    );
    one_or_more(signature.boxed())
}

pub(super) fn keys<'a>() -> Rule<'a, Vec<Key>> {
    let key =
        expect_name("a key's name").then(annotation().or_not()).map_with(|(name, ty), extra| Key {
            name,
            ty: ty.map(crate::ast::Type::Named),
            span: span(extra.span()),
        });
    one_or_more(key.boxed())
}

/// `(in goal: Pose, speed = 1)`.
pub(super) fn ports<'a>() -> Rule<'a, Box<[Port]>> {
    let directed = |spelling, direction| {
        word(spelling).ignore_then(name()).map(move |name| (Some(direction), name))
    };
    let head = choice((
        token(TokenKind::In)
            .ignore_then(expect_name("a port"))
            .map(|name| (Some(Direction::In), name)),
        directed("out", Direction::Out),
        directed("inout", Direction::InOut),
        name().map(|name| (None, name)),
    ));
    let default = token(TokenKind::Equals).ignore_then(value());
    let port = group((head, annotation().or_not(), default.or_not())).map_with(
        |((direction, name), ty, default), extra| Port {
            direction,
            name,
            ty: ty.map(crate::ast::Type::Named),
            default: default.map(crate::ast::Given::Literal),
            span: span(extra.span()),
        },
    );
    PARENS.around(comma_list(port.boxed(), "a port")).map(Into::into).boxed()
}

/// `: Pose`.
fn annotation<'a>() -> Rule<'a, Ident> {
    token(TokenKind::Colon).ignore_then(scan(qualified_type).or(expect_name("a type"))).boxed()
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

/// Elements with commas between them, outside brackets.
fn one_or_more<'a, T: 'a>(element: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    let no_comma = name().rewind().ignore_then(effect(State::missing_comma));
    element
        .separated_by(token(TokenKind::Comma).ignored().or(no_comma))
        .at_least(1)
        .collect()
        .boxed()
}
