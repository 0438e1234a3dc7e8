//! Boolean and temporal formulas.

use chumsky::prelude::*;
use dstruct_model::nearest;

use super::lists::PARENS;
use super::primitives::*;
use super::state::{Rule, State};
use crate::ast::{BinaryOp, Event, FormulaId, FormulaKind, Span, UnaryOp};
use crate::error::{Edit, SyntaxError};
use crate::names::is_temporal_prefix;
use crate::token::TokenKind;

/// The three places where a formula can stand.
pub(super) struct Formulas<'a> {
    pub(super) temporal: Rule<'a, FormulaId>,
    pub(super) boolean: Rule<'a, FormulaId>,
    /// A Boolean formula that ends before `=>`.
    pub(super) guard: Rule<'a, FormulaId>,
}

pub(super) fn formulas<'a>() -> Formulas<'a> {
    let any = recursive(|formula| chain(operand(formula.boxed()), LOOSEST)).boxed();
    let guard = chain(operand(any.clone()), precedence(BinaryOp::Or));
    let mode = |temporal: bool, formula: Rule<'a, FormulaId>| {
        let set = effect(move |state, _| state.temporal = temporal);
        set.ignore_then(formula).boxed()
    };
    Formulas {
        temporal: mode(true, any.clone()),
        boolean: mode(false, any),
        guard: mode(false, guard),
    }
}

const LOOSEST: u8 = 0;

fn precedence(op: BinaryOp) -> u8 {
    match op {
        BinaryOp::Iff => LOOSEST,
        BinaryOp::Implies => 1,
        BinaryOp::Or => 2,
        BinaryOp::And => 3,
        BinaryOp::Until | BinaryOp::Release | BinaryOp::WeakUntil => 4,
    }
}

/// Operands joined by operators of precedence `loosest` or tighter.
fn chain<'a>(operand: Rule<'a, FormulaId>, loosest: u8) -> Rule<'a, FormulaId> {
    let operator =
        scan(move |state, at| binary_op(state, at).filter(|&(op, _)| precedence(op) >= loosest));
    let rest = operator.then(operand.clone()).repeated().collect::<Vec<_>>();
    operand.then(rest).map_with(|(first, rest), extra| group(extra.state(), first, &rest)).boxed()
}

fn binary_op(state: &mut State<'_>, at: usize) -> Option<(BinaryOp, usize)> {
    let op = match (state.kind(at)?, state.text(at)) {
        (TokenKind::And, _) => BinaryOp::And,
        (TokenKind::Or, _) => BinaryOp::Or,
        (TokenKind::Implies | TokenKind::Arrow, _) => BinaryOp::Implies,
        (TokenKind::Iff, _) => BinaryOp::Iff,
        (_, "U") => BinaryOp::Until,
        (_, "R") => BinaryOp::Release,
        (_, "W") => BinaryOp::WeakUntil,
        (_, word @ ("and" | "or")) => {
            let (op, symbol) =
                if word == "and" { (BinaryOp::And, "&") } else { (BinaryOp::Or, "|") };
            let error = state.expected(at, "an operator").help(format!("write `{symbol}`"));
            state.unexpected(at, error.replace_with(symbol));
            op
        }
        _ => return None,
    };
    if precedence(op) == precedence(BinaryOp::Until) {
        check_temporal(state, span((at..at + 1).into()));
    }
    Some((op, 1))
}

/// Groups `first` and the operands after it by precedence. It splits at the loosest operators, so
/// it recurses once for each level of precedence.
fn group(state: &mut State<'_>, first: FormulaId, rest: &[(BinaryOp, FormulaId)]) -> FormulaId {
    let Some(loosest) = rest.iter().map(|&(op, _)| precedence(op)).min() else { return first };
    let is_tighter = |&(op, _): &(BinaryOp, FormulaId)| precedence(op) > loosest;
    let (head, tail) = rest.split_at(rest.iter().take_while(|step| is_tighter(step)).count());
    let span = state.formula_span(first).cover(state.formula_span(rest[rest.len() - 1].1));
    let first = group(state, first, head);
    let runs = tail.chunk_by(|_, next| is_tighter(next));
    let rest = runs.map(|run| (run[0].0, group(state, run[0].1, &run[1..]))).collect();
    state.formula(FormulaKind::Chain { first, rest }, span)
}

fn operand<'a>(formula: Rule<'a, FormulaId>) -> Rule<'a, FormulaId> {
    let event =
        scan(event).then(PARENS.around(expect_name("the name of a node"))).map(|(event, node)| {
            FormulaKind::Event {
                event,
                path: [crate::ast::PathStep { name: node, ordinal: None }].into(),
            }
        });
    let primary = choice((
        event,
        name().map(FormulaKind::Atom),
        token(TokenKind::True).to(FormulaKind::Constant(true)),
        token(TokenKind::False).to(FormulaKind::Constant(false)),
        PARENS.around(formula).map(FormulaKind::Parens),
        scan(missing_operand),
    ))
    .map_with(|kind, extra| {
        let span = span(extra.span());
        extra.state().formula(kind, span)
    });
    scan(prefix)
        .then(primary)
        .map_with(|(ops, operand), extra| {
            let span: Span = span(extra.span());
            if ops.is_empty() {
                operand
            } else {
                extra.state().formula(FormulaKind::Prefix { ops, operand }, span)
            }
        })
        .boxed()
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

/// A run of unary operators, perhaps empty.
fn prefix(state: &mut State<'_>, start: usize) -> Option<(Box<[UnaryOp]>, usize)> {
    let (mut ops, mut at, mut checked) = (Vec::new(), start, false);
    loop {
        if let Some(length) = spin_operators(state, at, &mut ops) {
            at += length;
            continue;
        }
        let letters = match state.kind(at) {
            Some(TokenKind::Not) => "!",
            Some(TokenKind::Circle) => "X",
            Some(TokenKind::Diamond) => "F",
            Some(TokenKind::Square) => "G",
            _ if is_temporal_prefix(state.text(at)) => state.text(at),
            _ if is_not_as_a_word(state, at) => {
                let error = SyntaxError::new(state.token_range(at), "`not` is not an operator");
                state.unexpected(at, error.help("write `!`").replace_with("!"));
                "!"
            }
            _ => return Some((ops.into(), at - start)),
        };
        if letters != "!" && !std::mem::replace(&mut checked, true) {
            check_temporal(state, span((at..at + 1).into()));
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
    if state.temporal {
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
        check_temporal(state, run);
    }
    Some(end - start)
}

/// Whether token `at` is a `not` with an operand, where a condition of that name could not stand.
fn is_not_as_a_word(state: &State<'_>, at: usize) -> bool {
    state.text(at) == "not"
        && !matches!(state.text(at + 1), "U" | "R" | "W")
        && state.kind(at + 1).is_some_and(|kind| kind.is_name() || kind == TokenKind::OpenParen)
}

fn missing_operand(state: &mut State<'_>, at: usize) -> Option<(FormulaKind, usize)> {
    let mut error = state.expected(at, "a condition");
    if is_temporal_prefix(state.text(at - 1)) {
        let word = state.text(at - 1);
        error = error.help(format!(
            "in a formula `{word}` is an operator; put it in backticks if it is a name"
        ));
    }
    state.unexpected(at, error);
    Some((FormulaKind::Missing, 0))
}

fn check_temporal(state: &mut State<'_>, operator: Span) {
    if !state.temporal {
        let message =
            format!("the temporal operator `{}` cannot stand here", state.source(operator));
        let error = SyntaxError::new(state.range(operator), message).help(
            "this formula is about one state; temporal operators belong in `ensures`, \
             `initially`, `always`, `spec` and `satisfies`",
        );
        state.report(error);
        // If the letter was meant as a name, its missing operand must not be reported as a second
        // mistake.
        state.stay_quiet(operator.end as usize);
    }
}
