//! The unary operators of formulas, with and without a bound.

use chumsky::prelude::*;

use super::lists::{SQUARE, nested, unmatched_closer};
use super::primitives::*;
use super::reach::check_operator;
use super::state::{Input, Reach, Rule, State};
use crate::ast::{FormulaId, FormulaKind, Span, UnaryOp};
use crate::error::{Edit, SyntaxError};
use crate::names::is_temporal_prefix;
use crate::token::TokenKind;

const BOUND_HELP: &str = "`F[<=3] p` means `p` in this step or one of the next 3";

/// `operand`, after any number of unary operators. `steps` reads the `N` of `F[<=N]`.
pub(super) fn prefixed<'a>(
    operand: Rule<'a, FormulaId>,
    steps: Rule<'a, FormulaId>,
) -> Rule<'a, FormulaId> {
    recursive(|prefixed| {
        let (prefix, bounded) = (scan(prefix), bound(steps).then(nested(prefixed.boxed())));
        custom(move |input: &mut Input<'a, '_>| {
            let start = position(input);
            let mut ops = input.parse(&prefix)?;
            let at = position(input);
            let inner = if !ops.is_empty() && starts_bound(input.state(), at) {
                let op = ops.pop().expect("the run is not empty");
                let (steps, operand) = input.parse(&bounded)?;
                let span = span((at - 1..position(input)).into());
                input.state().formula(FormulaKind::Bounded { op, steps, operand }, span)
            } else {
                input.parse(&operand)?
            };
            if ops.is_empty() {
                return Ok(inner);
            }
            let span = span((start..position(input)).into());
            Ok(input.state().formula(FormulaKind::Prefix { ops: ops.into(), operand: inner }, span))
        })
    })
    .boxed()
}

/// A run of unary operators, perhaps empty. It ends at one that has a bound.
fn prefix(state: &mut State<'_>, start: usize) -> Option<(Vec<UnaryOp>, usize)> {
    let (mut ops, mut at, before) = (Vec::new(), start, state.mistakes());
    loop {
        if let Some(length) = spin_operators(state, at, &mut ops) {
            at += length;
            continue;
        }
        let letters = match letters(state, at) {
            Some(letters) if !is_meant_as_a_name(state, at) => letters,
            _ if is_not_as_a_word(state, at) => {
                let error = SyntaxError::new(state.token_range(at), "`not` is not an operator");
                state.unexpected(at, error.help("write `!`").replace_with("!"));
                "!"
            }
            _ => return Some((ops, at - start)),
        };
        if letters != "!" && state.mistakes() == before {
            let needs = if letters.contains(['F', 'G']) { Reach::Run } else { Reach::Step };
            check_operator(state, span((at..at + 1).into()), needs);
        }
        ops.extend(letters.chars().map(|letter| match letter {
            'X' => UnaryOp::Next,
            'F' => UnaryOp::Eventually,
            'G' => UnaryOp::Always,
            _ => UnaryOp::Not,
        }));
        at += 1;
    }
}

/// The unary operators that token `at` spells.
fn letters<'a>(state: &State<'a>, at: usize) -> Option<&'a str> {
    match state.kind(at)? {
        TokenKind::Not => Some("!"),
        TokenKind::Circle => Some("X"),
        TokenKind::Diamond => Some("F"),
        TokenKind::Square => Some("G"),
        _ => Some(state.text(at)).filter(|word| is_temporal_prefix(word)),
    }
}

/// Whether the operator at `at` is followed as the name of a value would be, as in `X > 3`.
fn is_meant_as_a_name(state: &State<'_>, at: usize) -> bool {
    use TokenKind::*;
    if state.kind(at) != Some(Identifier) || starts_bound(state, at + 1) {
        return false;
    }
    match state.kind(at + 1) {
        Some(Minus) => state.reach == Reach::State,
        Some(next) if next.joins_values() || matches!(next, Dot | Ordinal) => true,
        Some(OpenBracket | AngleDiamond) => false,
        next => state.reach == Reach::State && !next.is_some_and(TokenKind::starts_operand),
    }
}

/// Whether a bound, right or wrong, starts at `at` and follows an `F` or a `G`.
fn starts_bound(state: &State<'_>, at: usize) -> bool {
    use TokenKind::*;
    let starts_operand = |at| {
        state.kind(at).is_some_and(|kind| kind.starts_operand() && kind != Minus)
            && !matches!(state.text(at), "U" | "R" | "W")
    };
    let is_written = match (state.kind(at), state.kind(at + 1)) {
        (Some(OpenBracket), Some(AtMost)) => true,
        (Some(OpenBracket), Some(next)) if next != CloseBracket => {
            starts_operand(unmatched_closer(state, at + 1) + 1)
        }
        (Some(AtMost), Some(Number | Identifier)) => starts_operand(at + 2),
        _ => false,
    };
    is_written && letters(state, at - 1).is_some_and(|letters| letters.ends_with(['F', 'G']))
}

/// `[<=N]`.
fn bound<'a>(steps: Rule<'a, FormulaId>) -> Rule<'a, FormulaId> {
    let opens = ahead(|state, at| state.kind(at + 1) == Some(TokenKind::AtMost));
    let inner = token(TokenKind::AtMost).or_not().ignore_then(as_value(steps));
    opens
        .ignore_then(SQUARE.around(inner.boxed()))
        .or(stored_formula(scan(wrong_bound).boxed()))
        .boxed()
}

/// Reports a bound such as those of `F<=3 p` and `F[0, 3] p`, and skips it.
fn wrong_bound(state: &mut State<'_>, at: usize) -> Option<(FormulaKind, usize)> {
    use TokenKind::*;
    let is_bracketed = state.kind(at) == Some(OpenBracket);
    let end = if is_bracketed { unmatched_closer(state, at + 1) + 1 } else { at + 2 };
    let inside = if is_bracketed { at + 1..end - 1 } else { at + 1..end };
    let written = Span { start: at as u32, end: end as u32 };
    let mut error =
        SyntaxError::new(state.range(written), "a bound is written `[<=N]`").help(BOUND_HELP);
    let is_from_zero = inside.len() == 3
        && state.text(at + 1) == "0"
        && matches!(state.kind(at + 2), Some(Comma | DotDot | Colon));
    if (inside.len() == 1 || is_from_zero)
        && matches!(state.kind(inside.end - 1), Some(Number | Identifier))
    {
        error = error.replace_with(&format!("[<={}]", state.text(inside.end - 1)));
    }
    state.unexpected(at, error);
    Some((FormulaKind::Missing, end - at))
}

/// Reads a run of `[]` and `<>`, as Spin writes `G` and `F`, and reports it. Gives its length.
fn spin_operators(state: &mut State<'_>, start: usize, ops: &mut Vec<UnaryOp>) -> Option<usize> {
    let (mut letters, mut end) = (Vec::new(), start);
    loop {
        let (op, letter, length) = match (state.kind(end), state.kind(end + 1)) {
            (Some(TokenKind::OpenBracket), Some(TokenKind::CloseBracket)) => {
                (UnaryOp::Always, "G", 2)
            }
            (Some(TokenKind::AngleDiamond), _) => (UnaryOp::Eventually, "F", 1),
            _ if end == start => return None,
            _ => break,
        };
        ops.push(op);
        letters.push(letter);
        end += length;
    }
    let (run, letters) = (span((start..end).into()), letters.join(" "));
    if state.reach == Reach::Run {
        let is_word = |at| state.kind(at).is_some_and(|kind| kind.is_name() || kind.is_keyword());
        let before = if state.is_glued(start) && is_word(start - 1) { " " } else { "" };
        let after = if state.is_glued(end) { " " } else { "" };
        let edit = Edit::replace(state.range(run), [before, &letters, after].concat());
        let error =
            SyntaxError::new(edit.range, "\"always\" is written `G`, and \"eventually\" `F`")
                .help(format!("write `{letters}`"))
                .fix(format!("Replace with {letters}"), vec![edit]);
        state.report(error);
    } else {
        check_operator(state, run, Reach::Run);
    }
    Some(end - start)
}

/// Whether token `at` is a `not` with an operand, where a condition of that name could not stand.
fn is_not_as_a_word(state: &State<'_>, at: usize) -> bool {
    state.text(at) == "not"
        && !matches!(state.text(at + 1), "U" | "R" | "W")
        && state.kind(at + 1).is_some_and(|kind| kind.is_name() || kind == TokenKind::OpenParen)
}
