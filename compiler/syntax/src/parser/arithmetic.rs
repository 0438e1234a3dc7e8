//! Arithmetic and comparisons.

use chumsky::prelude::*;

use super::primitives::*;
use super::state::{Rule, State};
use crate::ast::{FormulaId, FormulaKind, Function, Relation, Span};
use crate::error::{Edit, SyntaxError};
use crate::token::TokenKind::*;

/// Operands with signs, joined by `+ - * / %`.
pub(super) fn sum<'a>(primary: Rule<'a, FormulaId>) -> Rule<'a, FormulaId> {
    // The `-` before a number is part of it.
    let sign = scan(|state, at| {
        (state.kind(at)? == Minus && state.kind(at + 1) != Some(Number)).then_some((at, 1))
    });
    let signed = sign.repeated().foldr_with(primary, |sign, operand, extra| {
        apply(extra.state(), Function::Negate, span((sign..sign + 1).into()), &[operand])
    });
    let is_additive = |function| matches!(function, Function::Add | Function::Subtract);
    let product = left_to_right(signed.boxed(), move |function| !is_additive(function));
    left_to_right(product, is_additive)
}

fn left_to_right<'a>(
    operand: Rule<'a, FormulaId>,
    joins: impl Fn(Function) -> bool + Clone + 'a,
) -> Rule<'a, FormulaId> {
    let operator = scan(move |state, at| {
        let function = state.kind(at)?.arithmetic().filter(|&function| joins(function))?;
        check_star(state, at);
        Some((function, 1))
    });
    operand
        .clone()
        .foldl_with(operator.then(operand).repeated(), |left, (function, right), extra| {
            let state: &mut State<'_> = extra.state();
            apply(state, function, state.formula_span(left), &[left, right])
        })
        .boxed()
}

/// Reports `a*_b`, which the lexer reads as `a`, `*_` and `b`.
fn check_star(state: &mut State<'_>, at: usize) {
    if state.text(at) == "*_" {
        let error = SyntaxError::new(state.token_range(at), "`*_` joins trees, not numbers")
            .help("put a space between `*` and a name that starts with `_`");
        state.unexpected(at, error.replace_with(if state.is_glued(at + 1) { "* _" } else { "*" }));
    }
}

fn apply(
    state: &mut State<'_>,
    function: Function,
    start: Span,
    operands: &[FormulaId],
) -> FormulaId {
    let span = start.cover(state.formula_span(operands[operands.len() - 1]));
    let operands = operands.iter().map(|&operand| state.use_as_value(operand)).collect();
    state.formula(FormulaKind::Apply { function, operands }, span)
}

/// A sum, or a comparison of two.
pub(super) fn comparison<'a>(sum: Rule<'a, FormulaId>) -> Rule<'a, FormulaId> {
    let rest = scan(relation).then(as_value(sum.clone())).repeated().collect::<Vec<_>>();
    sum.then(rest)
        .map_with(|(left, rest), extra| {
            let Some(&(relation, right)) = rest.first() else { return left };
            let span = span(extra.span());
            let state: &mut State<'_> = extra.state();
            if rest.len() > 1 {
                report_chain(state, span, &rest[..rest.len() - 1]);
            }
            state.use_as_value(left);
            state.formula(FormulaKind::Compare { left, relation, right }, span)
        })
        .boxed()
}

/// Reads `==` or one of its kin, and reports what people write by mistake for one.
fn relation(state: &mut State<'_>, at: usize) -> Option<(Relation, usize)> {
    let kind = state.kind(at)?;
    if let Some(relation) = kind.relation() {
        return Some((relation, 1));
    }
    let error = |message| SyntaxError::new(state.token_range(at), message);
    let (relation, error) = match kind {
        Equals if state.kind(at - 1)?.is_name() && state.kind(at - 2) == Some(OpenBracket) => {
            let (test, assignment) = ("==", ":=");
            let rest =
                (at + 1..state.tokens.len()).take_while(|&it| state.kind(it) != Some(CloseBracket));
            let is_update = rest.take(MAX_LOOKAHEAD).any(|it| state.text(it) == state.text(at - 1));
            let [first, second] = if is_update { [assignment, test] } else { [test, assignment] };
            let error = error("`=` neither compares nor assigns")
                .help("write `==` to compare, or `:=` to assign");
            (Relation::Equal, error.replace_with(first).replace_with(second))
        }
        Equals => {
            (Relation::Equal, error("`=` does not compare").help("write `==`").replace_with("=="))
        }
        ColonEquals => {
            let error = error("a formula cannot assign").help(
                "write `==` to compare; an assignment is a leaf of its own, as in `[x := 1]`",
            );
            (Relation::Equal, error.replace_with("=="))
        }
        AngleDiamond => {
            let error = error("there is no operator `<>`").help("write `!=`");
            (Relation::NotEqual, error.replace_with("!="))
        }
        _ => return None,
    };
    state.unexpected(at, error);
    Some((relation, 1))
}

/// Reports `a < b < c`. `middles` has the operands that stand between two relations.
fn report_chain(state: &mut State<'_>, chain: Span, middles: &[(Relation, FormulaId)]) {
    let (start, end) = (chain.start as usize, chain.end as usize);
    let repeat = |&(_, middle): &(Relation, FormulaId)| {
        let middle = state.formula_span(middle);
        Edit::insert(state.range(middle).end, format!(" & {}", state.source(middle)))
    };
    let mut edits: Vec<Edit> = middles.iter().map(repeat).collect();
    let binds_tighter_than_and = matches!(state.text(end), "U" | "R" | "W")
        || matches!(state.kind(start - 1), Some(Not | Identifier | CloseBracket))
        || matches!(state.kind(start - 1), Some(Square | Diamond | Circle));
    if binds_tighter_than_and {
        let range = state.range(chain);
        edits.extend([Edit::insert(range.start, "("), Edit::insert(range.end, ")")]);
    }
    let second = state.formula_span(middles[0].1).end as usize;
    let error = SyntaxError::new(state.token_range(second), "comparisons cannot be chained")
        .help("join them with `&`, as in `0 < x & x < 9`");
    state.unexpected(second, error.fix("Join them with &", edits));
}
