//! Imports, declarations and `verify` lines.

use chumsky::prelude::*;

use super::Rule;
use super::definition::definition;
use super::formula::{Formulas, formulas};
use super::primitives::*;
use crate::ast::{Claim, Clause, ItemKind, Signature, Span};
use crate::lexer::string;
use crate::split::ITEM_HELP;
use crate::{SyntaxError, TokenKind};

pub(super) fn item<'a>() -> Rule<'a, ItemKind> {
    let formulas = formulas();
    let temporal = || formulas.temporal.clone();
    let spec = expect_name("a name").then_ignore(expect(TokenKind::Equals, "`=`")).then(temporal());
    let invalid = scan(|state, at| {
        state.unexpected(at, state.expected(at, "an item").help(ITEM_HELP));
        Some((ItemKind::Invalid, state.tokens.len() - at))
    });
    let kind = choice((
        definition(&formulas),
        token(TokenKind::Import).ignore_then(import()).boxed(),
        token(TokenKind::Action).ignore_then(action(&formulas)).boxed(),
        token(TokenKind::Condition).ignore_then(condition(&formulas)).boxed(),
        token(TokenKind::Enum).ignore_then(enumeration()).boxed(),
        token(TokenKind::Initially).ignore_then(temporal()).map(ItemKind::Initially).boxed(),
        token(TokenKind::Always).ignore_then(temporal()).map(ItemKind::Always).boxed(),
        token(TokenKind::Spec)
            .ignore_then(spec)
            .map(|(name, formula)| ItemKind::Spec { name, formula })
            .boxed(),
        token(TokenKind::Verify).ignore_then(verify(&formulas)).boxed(),
        invalid,
    ));
    let rest = token(TokenKind::Semicolon)
        .repeated()
        .then(junk("the end of this item", |_| false).or_not());
    kind.then_ignore(rest).boxed()
}

fn import<'a>() -> Rule<'a, ItemKind> {
    scan(|state, at| {
        if state.kind(at) != Some(TokenKind::String) {
            state.unexpected(at, state.expected(at, "a path in double quotes"));
            return Some((ItemKind::Invalid, 0));
        }
        let span = Span { start: at as u32, end: at as u32 + 1 };
        Some((ItemKind::Import { path: string::value(state.text(at)).into(), span }, 1))
    })
    .boxed()
}

/// One or more signatures.
fn signatures<'a>() -> Rule<'a, Vec<Signature>> {
    let signature = expect_name("a name")
        .then(PARENS.around(comma_list(name(), "a port")).or_not())
        .map_with(|(name, ports), extra| Signature {
            name,
            ports: ports.map(Into::into),
            span: span(extra.span()),
        });
    let no_comma = scan(|state, at| {
        state
            .kind(at)?
            .is_name()
            .then_some((at, 0))
            .inspect(|_| state.unexpected(at, state.expected(at, "`,`")))
    });
    signature.separated_by(token(TokenKind::Comma).or(no_comma)).at_least(1).collect().boxed()
}

fn action<'a>(formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
    let returns = token(TokenKind::Returns)
        .ignore_then(expect_label().map(Some))
        .then_ignore(expect(TokenKind::When, "`when`"))
        .then(formulas.boolean.clone());
    let ensures = token(TokenKind::Ensures).map(|_| None).then(formulas.temporal.clone());
    let clause = returns.or(ensures).map_with(|(returns, formula), extra| Clause {
        returns,
        formula,
        span: span(extra.span()),
    });
    let body = token(TokenKind::OpenBrace)
        .rewind()
        .ignore_then(block(clause.boxed(), "`returns` or `ensures`"));
    signatures()
        .then(body.or_not())
        .map_with(|(mut signatures, clauses), extra| match clauses {
            Some(clauses) if signatures.len() == 1 => ItemKind::ModelledAction {
                signature: signatures.remove(0),
                clauses: clauses.into(),
            },
            _ => {
                if clauses.is_some() {
                    let error = SyntaxError::new(
                        extra.state().range(signatures[1].span),
                        "a body describes one action",
                    );
                    extra.state().report(error.help("declare each in an `action` item of its own"));
                }
                ItemKind::Actions(signatures.into())
            }
        })
        .boxed()
}

fn condition<'a>(formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
    let is_defined =
        scan(|state, at| (state.kind(at + 1)? == TokenKind::Equals).then_some(((), 0)));
    let defined = is_defined
        .ignore_then(name())
        .then_ignore(token(TokenKind::Equals))
        .then(formulas.boolean.clone())
        .map(|(name, formula)| ItemKind::DefinedCondition { name, formula });
    defined.or(signatures().map(|signatures| ItemKind::Conditions(signatures.into()))).boxed()
}

fn enumeration<'a>() -> Rule<'a, ItemKind> {
    let first =
        scan(|state, at| state.kind(at)?.is_name().then_some((at, 0))).or(missing("a value"));
    let values = BRACES.body(first.ignore_then(comma_list(name(), "a value")).boxed());
    expect_name("a name")
        .then(values)
        .map(|(name, values)| ItemKind::Enum { name, values: values.into() })
        .boxed()
}

fn verify<'a>(formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
    let definition = || expect_name("a definition's name");
    let refines = definition()
        .then(token(TokenKind::In).ignore_then(definition()).or_not())
        .map(|(original, within)| Claim::Refines { original, within });
    let claim = choice((
        token(TokenKind::Satisfies).ignore_then(formulas.temporal.clone()).map(Claim::Satisfies),
        token(TokenKind::Refines).ignore_then(refines),
        missing("`satisfies` or `refines`").map(|_| Claim::Missing),
    ));
    definition().then(claim).map(|(subject, claim)| ItemKind::Verify { subject, claim }).boxed()
}
