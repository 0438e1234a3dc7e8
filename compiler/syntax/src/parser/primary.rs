//! The operands of formulas and expressions that hold no operator outside brackets.

use chumsky::prelude::*;
use dstruct_model::nearest;

use super::lists::{PARENS, SQUARE, comma_list};
use super::literal::literal;
use super::primitives::*;
use super::reach::check_in_claim;
use super::state::{Rule, State};
use crate::ast::{Event, FormulaId, FormulaKind, Function, Ident, PathStep, Span, Value};
use crate::error::{Edit, SyntaxError};
use crate::names::is_temporal_prefix;
use crate::token::TokenKind;

pub(super) fn primary<'a>(formula: Rule<'a, FormulaId>) -> Rule<'a, FormulaId> {
    let event = scan(event)
        .then(PARENS.around(node_path(expect_name("the name of a node"))))
        .map(|(event, path)| FormulaKind::Event { event, path: path.into() });
    let literal = scan(|state, at| literal(state, at)).map(|value| match value {
        Value::Bool(truth) => FormulaKind::Constant(truth),
        value => FormulaKind::Literal(value),
    });
    let kinds = choice((
        call(formula.clone()),
        event.boxed(),
        named(),
        literal.boxed(),
        PARENS.around(formula.clone()).map(FormulaKind::Parens).boxed(),
        bracketed(formula),
        scan(missing_operand).boxed(),
    ));
    stored_formula(kinds.boxed())
}

/// `min(a, b)`, `max(a, b)`, `abs(a)` or `next(a)`. Without the `(` each word is a name.
fn call<'a>(formula: Rule<'a, FormulaId>) -> Rule<'a, FormulaKind> {
    let callee = scan(|state, at| {
        state.kind(at + 1).filter(|&kind| kind == TokenKind::OpenParen)?;
        let word = state.text(at);
        let function = Function::NAMED.into_iter().find(|it| it.symbol() == word);
        (function.is_some() || word == "next").then_some((function, 1))
    });
    let goes_on = ahead(|state, at| state.kind(at).is_some_and(TokenKind::starts_operand));
    let operands = comma_list(goes_on.ignore_then(as_value(formula)).boxed(), "a value");
    let mistakes = effect(|state, _| state.mistakes());
    group((callee, mistakes, PARENS.around(operands)))
        .map_with(|(function, before, operands), extra| {
            let span = span(extra.span());
            let state: &mut State<'_> = extra.state();
            let arity = function.map_or(1, Function::arity);
            if operands.len() != arity {
                if state.mistakes() == before {
                    state.report(wrong_arity(state, span, arity, operands.len()));
                }
                return FormulaKind::Missing;
            }
            if let Some(function) = function {
                return FormulaKind::Apply { function, operands: operands.into() };
            }
            let word = Span { end: span.start + 1, ..span };
            check_in_claim(state, word, "`next`", "this is about one state");
            FormulaKind::Next(operands[0])
        })
        .boxed()
}

fn wrong_arity(state: &State<'_>, call: Span, arity: usize, given: usize) -> SyntaxError {
    let word = state.text(call.start as usize);
    let takes = if arity == 1 { "one value" } else { "two values" };
    let error =
        SyntaxError::new(state.range(call), format!("`{word}` takes {takes}, but has {given}"));
    match (arity, given) {
        (1, _) => error.help(format!("write `{word}(a)`")),
        (_, 0 | 1) => error.help(format!("write `{word}(a, b)`")),
        _ => error.help(format!("nest the calls: `{word}(a, {word}(b, c))`")),
    }
}

/// Reads a word such as `running` before `(`, and reports a misspelling of one. Anywhere else such
/// a word is a name.
fn event(state: &mut State<'_>, at: usize) -> Option<(Event, usize)> {
    if (state.kind(at)?, state.kind(at + 1)?) != (TokenKind::Identifier, TokenKind::OpenParen) {
        return None;
    }
    let written = state.text(at);
    let meant = nearest(written, Event::ALL.map(Event::word))?;
    if meant != written {
        let message = format!("a formula cannot ask `{written}` of a node");
        let error = SyntaxError::new(state.token_range(at), message);
        state.report(error.help(format!("did you mean `{meant}`?")).replace_with(meant));
    }
    Some((Event::ALL.into_iter().find(|event| event.word() == meant)?, 1))
}

/// `Recharge.FollowPath#2`, whose first name `first` reads.
fn node_path<'a>(first: Rule<'a, Ident>) -> Rule<'a, Vec<PathStep>> {
    let step = |name: Rule<'a, _>| {
        name.then(scan(ordinal).or_not()).map(|(name, ordinal)| PathStep { name, ordinal })
    };
    let later = token(TokenKind::Dot).ignore_then(step(expect_name("a name")));
    step(first)
        .map(|first| vec![first])
        .foldl(later.repeated(), |mut path, step| {
            path.push(step);
            path
        })
        .boxed()
}

fn ordinal(state: &mut State<'_>, at: usize) -> Option<(u32, usize)> {
    state.kind(at).filter(|&kind| kind == TokenKind::Ordinal)?;
    let range = state.token_range(at);
    let error = match state.text(at)[1..].parse() {
        Ok(0) => SyntaxError::new(range, "nodes are counted from 1").replace_with("#1"),
        Ok(ordinal) => return Some((ordinal, 1)),
        Err(_) => SyntaxError::new(range, "no tree has this many nodes"),
    };
    state.report(error);
    Some((1, 1))
}

/// A name, or the key of a subtree.
fn named<'a>() -> Rule<'a, FormulaKind> {
    node_path(name())
        .map_with(|mut path, extra| {
            let span = span(extra.span());
            let state: &mut State<'_> = extra.state();
            check_not_an_operator(state, span.start as usize);
            let last = path.pop().expect("a path has a step");
            if last.ordinal.is_some() {
                let node = state.source(span);
                let error = SyntaxError::new(state.range(span), "this is a node, not a value");
                let help = format!("ask something of it, as in `running({node})` or `{node}.key`");
                state.report(error.help(help));
                FormulaKind::Missing
            } else if path.is_empty() {
                FormulaKind::Atom(last.name)
            } else {
                let reason = "a tree sees only its own blackboard and the outermost one";
                check_in_claim(state, span, "the key of a subtree", reason);
                FormulaKind::Member { subtree: path.into(), key: last.name }
            }
        })
        .boxed()
}

/// Reports a name such as `X` without its backticks.
fn check_not_an_operator(state: &mut State<'_>, at: usize) {
    let word = state.text(at);
    if is_temporal_prefix(word) {
        let message = format!("`{word}` is a temporal operator, so it cannot be a name here");
        let error = SyntaxError::new(state.token_range(at), message)
            .help("choose another name, or put this one in backticks");
        state.unexpected(at, error.replace_with(&format!("`{word}`")));
    }
}

/// Reports the square brackets of `always [x < 3]`.
fn bracketed<'a>(formula: Rule<'a, FormulaId>) -> Rule<'a, FormulaKind> {
    let mistakes = effect(|state, _| state.mistakes());
    mistakes
        .then(SQUARE.around(formula))
        .map_with(|(before, inner), extra| {
            let SimpleSpan { start, end, .. } = extra.span();
            let state: &mut State<'_> = extra.state();
            if state.mistakes() == before {
                let (open, close) = (state.token_range(start), state.token_range(end - 1));
                let edits = vec![Edit::replace(open, "("), Edit::replace(close, ")")];
                let error = SyntaxError::new(open, "a formula is grouped with parentheses")
                    .help("square brackets only make a formula a leaf of a tree");
                state.report(error.fix("Replace with parentheses", edits));
            }
            FormulaKind::Parens(inner)
        })
        .boxed()
}

fn missing_operand(state: &mut State<'_>, at: usize) -> Option<(FormulaKind, usize)> {
    use TokenKind::*;
    let is_item_body = matches!(state.kind(at.saturating_sub(3)), Some(Condition | Spec));
    let needs_value = state.kind(at - 1).is_some_and(|previous| {
        previous.joins_values() || previous == Colon || previous == Equals && !is_item_body
    });
    let mut error = state.expected(at, if needs_value { "a value" } else { "a condition" });
    let word = state.text(at - 1);
    if is_temporal_prefix(word) {
        error = error.help(format!(
            "in a formula `{word}` is an operator; put it in backticks if it is a name"
        ));
    } else if needs_value && state.kind(at) == Some(OpenBrace) {
        error = error.help("write a key by its bare name, or as a string: \"{key}\"");
    } else if needs_value && state.kind(at) == Some(Not) {
        error = error.help("put the negation in parentheses");
    }
    state.unexpected(at, error);
    Some((FormulaKind::Missing, 0))
}
