//! Attributes, and the items that each may stand before.

use chumsky::prelude::*;
use dstruct_model::{Category, nearest};

use super::lists::{PARENS, comma_list};
use super::primitives::*;
use super::state::{Rule, State};
use crate::ast::{Attribute, AttributeKind, Claim, ItemKind, Requirement};
use crate::error::{Edit, SyntaxError};
use crate::names::is_integer;
use crate::range::TextRange;
use crate::token::TokenKind;

/// Every attribute, as it is written.
pub const ATTRIBUTES: [&str; 8] = [
    "@require",
    "@allow",
    "@instant",
    "@lasting",
    "@volatile",
    "@children",
    "@required",
    "@cancel",
];

pub(super) fn attribute<'a>() -> Rule<'a, Attribute> {
    let code = token(TokenKind::Code).map_with(|at, extra| extra.state().name(at));
    let first_code =
        token(TokenKind::Code).rewind().or(missing("a diagnostic's code, such as `not-a-bt`"));
    let codes = first_code.ignore_then(comma_list(code.boxed(), "a code"));
    let ports = expect_name("a port").rewind().ignore_then(comma_list(name(), "a port"));
    let with = |name, arguments| word(name).ignore_then(PARENS.body(arguments));
    choice((
        with("@require", scan(requirement).then_ignore(last_comma()).boxed()),
        with("@allow", codes.map(|codes| AttributeKind::Allow(codes.into())).boxed()),
        with("@required", ports.map(|ports| AttributeKind::Required(ports.into())).boxed()),
        with("@children", children()),
        word("@instant").to(AttributeKind::Instant),
        word("@lasting").to(AttributeKind::Lasting),
        word("@volatile").to(AttributeKind::Volatile),
        word("@cancel").to(AttributeKind::Cancel),
        scan(unknown),
    ))
    .map_with(|kind, extra| Attribute { kind, span: span(extra.span()) })
    .boxed()
}

fn last_comma<'a>() -> Rule<'a, ()> {
    token(TokenKind::Comma).then(token(TokenKind::CloseParen).rewind()).or_not().ignored().boxed()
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
    Some((AttributeKind::Require(requirement), length))
}

/// `2`, `2, 3` or `2, many`.
fn children<'a>() -> Rule<'a, AttributeKind> {
    let count = scan(|state, at| Some((state.text(at).parse::<u32>().ok()?, 1)));
    let max =
        token(TokenKind::Comma).ignore_then(count.clone().map(Some).or(word("many").to(None)));
    let range =
        count.clone().then(max.or_not()).then_ignore(last_comma()).map_with(|(min, max), extra| {
            let max = max.unwrap_or(Some(min));
            if max.is_none_or(|max| min <= max) {
                return AttributeKind::Children { min, max };
            }
            let span = span(extra.span());
            let state: &mut State<'_> = extra.state();
            let error =
                SyntaxError::new(state.range(span), "no number of children is in this range");
            state.report(error.help("write the smaller number first"));
            AttributeKind::Invalid
        });
    let wrong = count.then(token(TokenKind::Comma)).or_not().ignore_then(effect(|state, at| {
        let help = "write `@children(2)`, `@children(2, 3)` or `@children(2, many)`";
        state.unexpected(at, state.expected(at, "a number of children").help(help));
        AttributeKind::Invalid
    }));
    range.then_ignore(token(TokenKind::Comma).not()).or(wrong).boxed()
}

fn unknown(state: &mut State<'_>, at: usize) -> Option<(AttributeKind, usize)> {
    state.kind(at).filter(|&kind| kind == TokenKind::Attribute)?;
    let word = state.text(at);
    let mut error =
        SyntaxError::new(state.token_range(at), format!("there is no attribute `{word}`")).help(
            "the attributes are `@require`, `@allow`, `@instant`, `@lasting`, `@volatile`, \
             `@children`, `@required` and `@cancel`",
        );
    if let Some(meant) = nearest(word, ATTRIBUTES) {
        error = error.replace_with(meant);
    }
    state.report(error);
    let ends = |kind: TokenKind| kind == TokenKind::Attribute || kind.is_item_keyword();
    let rest = state.tokens[at + 1..].iter().take_while(|token| !ends(token.kind));
    Some((AttributeKind::Invalid, 1 + rest.count()))
}

/// The keywords that may follow an attribute, for messages.
pub(super) fn followers(attribute: &AttributeKind) -> &'static str {
    match attribute {
        AttributeKind::Require(_) => "`tree`, `structure` or `rules`",
        AttributeKind::Instant | AttributeKind::Lasting => "`action`",
        AttributeKind::Volatile => "`condition`",
        AttributeKind::Cancel => "`verify`",
        AttributeKind::Children { .. } => "`control`",
        AttributeKind::Required(_) => "`action`, `condition`, `control` or `decorator`",
        AttributeKind::Allow(_) | AttributeKind::Invalid => "a definition or a node type",
    }
}

fn fits(attribute: &AttributeKind, item: &ItemKind) -> bool {
    use ItemKind::*;
    let is_action = matches!(item, Actions(_) | ModelledAction { .. });
    let describes = if let Definition(definition) = item { definition.describes } else { None };
    match attribute {
        AttributeKind::Require(_) => matches!(item, Definition(_)),
        AttributeKind::Instant | AttributeKind::Lasting => is_action,
        AttributeKind::Volatile => matches!(item, Conditions(_)),
        AttributeKind::Cancel => {
            matches!(
                item,
                Verify { claim: Claim::Satisfies(_) | Claim::Reaches(_) | Claim::Missing, .. }
            )
        }
        AttributeKind::Children { .. } => {
            matches!(item, Controls(_)) || describes == Some(Category::Control)
        }
        AttributeKind::Required(_) => {
            is_action
                || describes.is_some()
                || matches!(item, Conditions(_) | Controls(_) | Decorators(_))
        }
        AttributeKind::Allow(_) | AttributeKind::Invalid => true,
    }
}

/// Reports each attribute that does not fit `item` or contradicts an earlier one, and makes it
/// invalid.
pub(super) fn check_places(state: &mut State<'_>, attributes: &mut [Attribute], item: &ItemKind) {
    use AttributeKind::*;
    let mut settled: Option<(AttributeKind, TextRange)> = None;
    for Attribute { kind, span } in attributes {
        let (name, range) = (state.text(span.start as usize), state.range(*span));
        let error = if !fits(kind, item) {
            let help = match (&kind, item) {
                (Required(_), ItemKind::Definition(_)) => "a definition takes `@require`".into(),
                (Required(_), ItemKind::DefinedCondition { .. }) => {
                    "a condition with a formula has no ports".into()
                }
                (Volatile, ItemKind::DefinedCondition { .. }) => {
                    "a condition with a formula follows from the conditions in it".into()
                }
                (Cancel, ItemKind::Verify { .. }) => {
                    "`refines` compares single states, so there is no run to cancel".into()
                }
                _ => format!("it belongs before {}", followers(kind)),
            };
            SyntaxError::new(range, format!("`{name}` cannot stand before this item")).help(help)
        } else if !matches!(kind, Instant | Lasting | Children { .. }) {
            continue;
        } else if let (first, place) = settled.get_or_insert((kind.clone(), range))
            && first != kind
        {
            let error =
                SyntaxError::new(range, format!("`{name}` contradicts an earlier attribute"));
            SyntaxError { related: Some((*place, "the earlier one".into())), ..error }
        } else {
            continue;
        };
        let removal = Edit::replace(state.range_with_space_after(*span), "");
        state.report(error.fix(format!("Remove {name}"), vec![removal]));
        *kind = Invalid;
    }
}
