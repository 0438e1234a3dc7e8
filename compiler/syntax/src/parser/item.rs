//! Imports, declarations and `verify` lines.

use chumsky::prelude::*;
use either::Either;

use super::assignment::action_effect;
use super::attribute::{attribute, check_places, followers};
use super::definition::definition;
use super::formula::{Formulas, formulas};
use super::lists::{BRACES, block, comma_list, junk, one_or_more, separate};
use super::primitives::*;
use super::signature::signatures;
use super::state::{Input, Rule, State};
use super::values::{constant, key, variable};
use crate::ast::{Claim, Clause, ItemKind, Signature};
use crate::error::SyntaxError;
use crate::lexer::string;
use crate::split::ITEM_HELP;
use crate::token::TokenKind;

pub(super) fn item<'a>() -> Rule<'a, ItemKind> {
    let formulas = formulas();
    let temporal = || formulas.temporal.clone();
    let spec = expect_name("a name").then_ignore(expect(TokenKind::Equals, "`=`")).then(temporal());
    let invalid = scan(|state, at| {
        state.unexpected(at, state.expected(at, "an item").help(ITEM_HELP));
        Some((ItemKind::Invalid, state.tokens.len() - at))
    });
    let signatures = signatures(&formulas);
    let node_types = |keyword, kind: fn(Box<[Signature]>) -> ItemKind| {
        token(keyword).ignore_then(signatures.clone()).map(move |all| kind(all.into())).boxed()
    };
    let takes_attributes = choice((
        definition(&formulas),
        token(TokenKind::Action).ignore_then(action(signatures.clone(), &formulas)).boxed(),
        token(TokenKind::Condition).ignore_then(condition(signatures.clone(), &formulas)).boxed(),
        node_types(TokenKind::Control, ItemKind::Controls),
        node_types(TokenKind::Decorator, ItemKind::Decorators),
        token(TokenKind::Verify).ignore_then(verify(&formulas)).boxed(),
    ))
    .boxed();
    let library = expect_name("a library's name").map(|library| ItemKind::Use { library });
    let kind = choice((
        takes_attributes.clone(),
        attributed(takes_attributes),
        token(TokenKind::Import).ignore_then(import()).boxed(),
        token(TokenKind::Use).ignore_then(library).boxed(),
        listed(TokenKind::Key, key(&formulas), ItemKind::Keys),
        listed(TokenKind::Var, variable(&formulas), ItemKind::Variables),
        listed(TokenKind::Const, constant(&formulas), ItemKind::Constants),
        token(TokenKind::Enum).ignore_then(enumeration()).boxed(),
        token(TokenKind::Initially).ignore_then(temporal()).map(ItemKind::Initially).boxed(),
        token(TokenKind::Always).ignore_then(temporal()).map(ItemKind::Always).boxed(),
        token(TokenKind::Spec)
            .ignore_then(spec)
            .map(|(name, formula)| ItemKind::Spec { name, formula })
            .boxed(),
        invalid,
    ));
    let rest = token(TokenKind::Semicolon)
        .repeated()
        .then(junk("the end of this item", |_| false).or_not());
    kind.then_ignore(rest).boxed()
}

/// A keyword, and one or more declarations.
fn listed<'a, T: 'a>(
    keyword: TokenKind,
    declaration: Rule<'a, T>,
    kind: fn(Box<[T]>) -> ItemKind,
) -> Rule<'a, ItemKind> {
    token(keyword).ignore_then(one_or_more(declaration)).map(move |all| kind(all.into())).boxed()
}

fn import<'a>() -> Rule<'a, ItemKind> {
    let path = token(TokenKind::String).map_with(|at, extra| ItemKind::Import {
        path: string::value(extra.state().text(at)).into(),
        span: span(extra.span()),
    });
    path.or(missing("a path in double quotes").to(ItemKind::Invalid)).boxed()
}

/// Attributes, and the item that they stand before.
fn attributed<'a>(item: Rule<'a, ItemKind>) -> Rule<'a, ItemKind> {
    let attributes = attribute().repeated().at_least(1).collect::<Vec<_>>();
    let item = item.or_not();
    custom(move |input: &mut Input<'a, '_>| {
        let mut attributes = input.parse(&attributes)?;
        let mut kind = input.parse(&item)?;
        if let (None, Some(last)) = (&kind, attributes.last()) {
            let at = position(input);
            let state: &mut State<'_> = input.state();
            state.unexpected(at, state.expected(at, followers(&last.kind)));
            let stray = state.tokens[at..].iter().take_while(|it| !it.kind.is_item_keyword());
            skip_to(input, at + stray.count());
            kind = input.parse(&item)?;
        }
        let Some(kind) = kind else { return Ok(ItemKind::Invalid) };
        check_places(input.state(), &mut attributes, &kind);
        input.state().attributes = attributes;
        Ok(kind)
    })
    .boxed()
}

fn action<'a>(signatures: Rule<'a, Vec<Signature>>, formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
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
    let part =
        clause.map(Either::Left).or(action_effect(formulas.value.clone()).map(Either::Right));
    let body = token(TokenKind::OpenBrace)
        .rewind()
        .ignore_then(block(part.boxed(), "`returns`, `ensures` or `on`"));
    signatures
        .then(body.or_not())
        .map_with(|(mut signatures, body), extra| match body {
            Some(parts) if signatures.len() == 1 => {
                let (clauses, effects) = separate(parts);
                ItemKind::ModelledAction { signature: signatures.remove(0), clauses, effects }
            }
            _ => {
                if body.is_some() {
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

fn condition<'a>(
    signatures: Rule<'a, Vec<Signature>>,
    formulas: &Formulas<'a>,
) -> Rule<'a, ItemKind> {
    let defined = name()
        .then_ignore(token(TokenKind::Equals))
        .then(formulas.boolean.clone())
        .map(|(name, formula)| ItemKind::DefinedCondition { name, formula });
    defined.or(signatures.map(|signatures| ItemKind::Conditions(signatures.into()))).boxed()
}

fn enumeration<'a>() -> Rule<'a, ItemKind> {
    let first = name().rewind().ignored().or(missing("a value").ignored());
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
        token(TokenKind::Reaches).ignore_then(formulas.goal.clone()).map(Claim::Reaches),
        missing("`satisfies`, `reaches` or `refines`").map(|_| Claim::Missing),
    ));
    definition().then(claim).map(|(subject, claim)| ItemKind::Verify { subject, claim }).boxed()
}
