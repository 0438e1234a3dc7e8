//! Boolean and temporal formulas. Their operands are comparisons, which [`arithmetic`] reads.
//!
//! [`arithmetic`]: super::arithmetic

use chumsky::prelude::*;

use super::arithmetic::{comparison, sum};
use super::prefix::prefixed;
use super::primary::primary;
use super::primitives::*;
use super::reach::check_operator;
use super::state::{Reach, Rule, State};
use crate::ast::{BinaryOp, FormulaId, FormulaKind, Value};
use crate::error::SyntaxError;
use crate::token::TokenKind;

/// The places where a formula or an expression can stand.
pub(super) struct Formulas<'a> {
    pub(super) temporal: Rule<'a, FormulaId>,
    /// After `reaches`.
    pub(super) goal: Rule<'a, FormulaId>,
    pub(super) boolean: Rule<'a, FormulaId>,
    /// A Boolean formula that ends before `=>`.
    pub(super) guard: Rule<'a, FormulaId>,
    /// What is given to a constant, a variable or a port.
    pub(super) value: Rule<'a, FormulaId>,
    /// An end of a range, which has no comparison outside parentheses.
    pub(super) bound: Rule<'a, FormulaId>,
}

pub(super) fn formulas<'a>() -> Formulas<'a> {
    let operand = |sum: Rule<'a, FormulaId>| prefixed(comparison(sum.clone()), sum);
    let any = recursive(|formula| chain(operand(sum(primary(formula.boxed()))), LOOSEST)).boxed();
    let sum = sum(primary(any.clone()));
    let guard = chain(operand(sum.clone()), precedence(BinaryOp::Or));
    let within = |reach: Reach, formula: Rule<'a, FormulaId>| {
        let set = effect(move |state, _| state.reach = reach);
        set.ignore_then(formula).boxed()
    };
    Formulas {
        temporal: within(Reach::Run, any.clone()),
        goal: within(Reach::Step, any.clone()),
        boolean: within(Reach::State, any.clone()),
        guard: within(Reach::State, guard),
        value: within(Reach::State, as_value(any)),
        bound: within(Reach::State, as_value(sum)),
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
    let link = operator.then(operand.clone()).map_with(|(op, operand), extra| {
        if op == BinaryOp::Implies {
            let at = extra.span().start;
            check_consequence(extra.state(), at, operand);
        }
        (op, operand)
    });
    let rest = link.repeated().collect::<Vec<_>>();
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
        check_operator(state, span((at..at + 1).into()), Reach::Run);
    }
    Some((op, 1))
}

/// Reports `x => 3`, whose `=>` is token `at`.
fn check_consequence(state: &mut State<'_>, at: usize, consequence: FormulaId) {
    let is_number =
        matches!(state.formula_kind(consequence), FormulaKind::Literal(Value::Number(_)));
    if is_number && state.text(at) == "=>" {
        state.report(implied_number(state, at));
    }
}

pub(super) fn implied_number(state: &State<'_>, arrow: usize) -> SyntaxError {
    SyntaxError::new(state.token_range(arrow), "`=>` means \"implies\", so no number can follow it")
        .help("\"at least\" is written `>=`")
        .replace_with(">=")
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
