//! Signatures and their ports.

use chumsky::prelude::*;
use either::Either;

use super::formula::Formulas;
use super::lists::{PARENS, comma_list, one_or_more, separate};
use super::literal::given;
use super::primitives::*;
use super::state::{Rule, State};
use super::values::{annotation, equals, variable};
use crate::ast::{Direction, Port, Signature, Variable};
use crate::error::SyntaxError;
use crate::token::TokenKind;

/// One or more signatures.
pub(super) fn signatures<'a>(formulas: &Formulas<'a>) -> Rule<'a, Vec<Signature>> {
    let like = token(TokenKind::Like).ignore_then(expect_name("the name of a node type"));
    let ports = ports(formulas).map_with(|(ports, variables), extra| {
        let state: &mut State<'_> = extra.state();
        if let Some(variable) = variables.first() {
            let range = state.token_range(variable.span.start as usize);
            let error = SyntaxError::new(range, "only a definition has private variables");
            state.report(
                error.help("write a port here, or declare the `var` as an item of its own"),
            );
        }
        ports
    });
    let signature = group((expect_name("a name"), ports.or_not(), like.or_not())).map_with(
        |(name, ports, like), extra| Signature { name, ports, like, span: span(extra.span()) },
    );
    one_or_more(signature.boxed())
}

/// What stands between the parentheses of a heading.
type PortsAndVariables = (Box<[Port]>, Box<[Variable]>);

/// `(in goal: Pose, speed = 1, var used: 0..2)`.
pub(super) fn ports<'a>(formulas: &Formulas<'a>) -> Rule<'a, PortsAndVariables> {
    let variable = word("var").then(name().rewind()).ignore_then(variable(formulas)).map_with(
        |variable, extra| Either::Right(Variable { span: span(extra.span()), ..variable }),
    );
    let entry = variable.or(port(formulas).map(Either::Left));
    PARENS.around(comma_list(entry.boxed(), "a port")).map(separate).boxed()
}

fn port<'a>(formulas: &Formulas<'a>) -> Rule<'a, Port> {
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
    let default = equals().ignore_then(given(formulas.value.clone()));
    group((head, annotation(formulas).or_not(), default.or_not()))
        .map_with(|((direction, name), ty, default), extra| Port {
            direction,
            name,
            ty,
            default,
            span: span(extra.span()),
        })
        .boxed()
}
