//! Assignments, in a leaf and in an action's effect.

use chumsky::prelude::*;
use dstruct_model::nearest;

use super::lists::{comma_list, unmatched_closer};
use super::primitives::*;
use super::state::{Input, Rule, State};
use crate::ast::{Assignment, Effect, FormulaId, FormulaKind, Function, Ident, Occasion};
use crate::error::{Edit, SyntaxError};
use crate::token::TokenKind::*;

/// What stands between the brackets of `[a := 1, b := 2]`. It fails if they hold a formula.
pub(super) fn assignments<'a>(value: Rule<'a, FormulaId>) -> Rule<'a, Box<[Assignment]>> {
    let is_meant = ahead(|state, at| {
        let has_commas = || {
            let inside = &state.tokens[at..unmatched_closer(state, at)];
            inside
                .windows(3)
                .any(|it| it[0].kind == Comma && matches!(it[2].kind, Equals | ColonEquals))
        };
        starts_assignment(state, at) || state.kind(at + 1) == Some(Equals) && has_commas()
    });
    let list = comma_list(assignment(name(), value), "an assignment");
    is_meant.ignore_then(list).map(Into::into).boxed()
}

/// Whether token `at` is a name that is followed by `:=`, or by an operator such as `+=`.
pub(super) fn starts_assignment(state: &State<'_>, at: usize) -> bool {
    state.kind(at).is_some_and(|kind| kind.is_name())
        && (state.kind(at + 1) == Some(ColonEquals) || update(state, at + 1).is_some())
}

/// `on success a := 1, b := 2`.
pub(super) fn action_effect<'a>(value: Rule<'a, FormulaId>) -> Rule<'a, Effect> {
    let separator = scan(|state, at| match state.kind(at)? {
        Comma if state.text(at + 1) == "on" && state.kind(at + 2) == Some(Identifier) => {
            let removal = Edit::replace(state.token_range(at), "");
            let error = SyntaxError::new(removal.range, "no comma stands between two effects");
            state.report(error.fix("Remove the comma", vec![removal]));
            Some((false, 1))
        }
        Comma => Some((true, 1)),
        _ if starts_assignment(state, at) => {
            state.missing_comma(at);
            Some((true, 0))
        }
        _ => Some((false, 0)),
    });
    let assignment = assignment(expect_name("a variable to assign"), value);
    let separator = separator.or_not();
    let assignments = custom(move |input: &mut Input<'a, '_>| {
        let mut all = vec![input.parse(&assignment)?];
        while input.parse(&separator)? == Some(true) {
            all.push(input.parse(&assignment)?);
        }
        Ok(all)
    });
    word("on")
        .ignore_then(scan(occasion))
        .then(assignments)
        .map_with(|(occasion, assignments), extra| Effect {
            occasion,
            assignments: assignments.into(),
            span: span(extra.span()),
        })
        .boxed()
}

fn occasion(state: &mut State<'_>, at: usize) -> Option<(Occasion, usize)> {
    let written = state.text(at);
    let named = |word: &str| Occasion::ALL.into_iter().find(|it| it.word() == word);
    if let Some(occasion) = named(written) {
        return Some((occasion, 1));
    }
    let mut error = state.expected(at, "`success`, `failure` or `halt`");
    let is_word = state.kind(at) == Some(Identifier) && !starts_assignment(state, at);
    let words = Occasion::ALL.map(Occasion::word);
    // `s`, `failed` and `halted` are too far for a misspelling, but start alike.
    let starts_alike = |word: &&str| word.starts_with(written) || written.starts_with(&word[..4]);
    let meant =
        nearest(written, words).or(words.into_iter().find(starts_alike)).filter(|_| is_word);
    if let Some(meant) = meant {
        error = error.help(format!("did you mean `{meant}`?")).replace_with(meant);
    }
    state.unexpected(at, error);
    Some((meant.and_then(named).unwrap_or(Occasion::Success), is_word.into()))
}

/// `target := value`.
pub(super) fn assignment<'a>(
    target: Rule<'a, Ident>,
    value: Rule<'a, FormulaId>,
) -> Rule<'a, Assignment> {
    let updated = scan(|state, at| update(state, at).filter(|it| it.has_operand).map(|it| (it, 2)))
        .then(value.clone())
        .map_with(|(update, operand), extra| {
            let at = extra.span().start;
            report_update(extra.state(), at, update.function, Some(operand));
            operand
        });
    let stepped = scan(|state, at| {
        report_update(state, at, update(state, at)?.function, None);
        Some((FormulaKind::Missing, 2))
    });
    let operator = scan(wrong_operator).or(expect(ColonEquals, "`:=`").ignored());
    target
        .then(choice((
            updated.boxed(),
            stored_formula(stepped.boxed()),
            operator.ignore_then(value).boxed(),
        )))
        .map_with(|(target, value), extra| Assignment { target, value, span: span(extra.span()) })
        .boxed()
}

fn wrong_operator(state: &mut State<'_>, at: usize) -> Option<((), usize)> {
    let message = match state.kind(at)? {
        Equals => "`=` does not assign",
        Equal => "`==` compares, but an assignment must stand here",
        _ => return None,
    };
    let error = SyntaxError::new(state.token_range(at), message);
    state.unexpected(at, error.help("write `:=`").replace_with(":="));
    Some(((), 1))
}

/// An operator of other languages that changes a variable, such as `+=` or `++`.
struct Update {
    function: Function,
    has_operand: bool,
}

fn update(state: &State<'_>, at: usize) -> Option<Update> {
    let (first, second) = (state.kind(at)?, state.kind(at + 1)?);
    let function = first.arithmetic()?;
    let is_step = second == first
        && matches!(first, Plus | Minus)
        && (state.text(at + 2) == "on" && state.kind(at + 3) == Some(Identifier)
            || !state.kind(at + 2).is_some_and(|next| next.starts_operand()));
    (second == Equals || is_step).then_some(Update { function, has_operand: !is_step })
}

/// Reports the `+=` or `++` at token `at`.
fn report_update(state: &mut State<'_>, at: usize, function: Function, operand: Option<FormulaId>) {
    let operator = span((at..at + 2).into());
    let (target, symbol, range) = (state.text(at - 1), function.symbol(), state.range(operator));
    let space = if state.is_glued(at) { " " } else { "" };
    let mut start = format!("{space}:= {target} {symbol}");
    let mut edits = Vec::new();
    match operand {
        None => start += " 1",
        Some(operand) => {
            let span = state.formula_span(operand);
            let is_sum = matches!(state.formula_kind(operand), FormulaKind::Apply { function, .. } if !Function::NAMED.contains(function));
            if is_sum && function != Function::Add {
                let range = state.range(span);
                edits = vec![Edit::insert(range.start, "("), Edit::insert(range.end, ")")];
            }
            start += if state.is_glued(at + 2) { " " } else { "" };
        }
    }
    edits.push(Edit::replace(range, start));
    let error =
        SyntaxError::new(range, format!("there is no operator `{}`", state.source(operator)))
            .help(format!("write it out, as in `{target} := {target} {symbol} 1`"));
    state.unexpected(at, error.fix("Write it out", edits));
}
