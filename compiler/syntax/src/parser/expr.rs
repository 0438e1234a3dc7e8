//! The expressions of trees.

use chumsky::prelude::*;

use super::assignment::{assignment, assignments, starts_assignment};
use super::formula::Formulas;
use super::lists::{CHILDREN, PARENS, SQUARE, comma_list, nested, unmatched_closer};
use super::literal::given;
use super::operators::{group, operator};
use super::primitives::*;
use super::state::{Input, Rule, State};
use crate::ast::{Argument, Branch, ExprId, ExprKind};
use crate::error::{Edit, SyntaxError};
use crate::token::{Token, TokenKind};

pub(super) fn expr<'a>(formulas: &Formulas<'a>) -> Rule<'a, ExprId> {
    recursive(|expr| {
        let conditional = conditional(expr.clone().boxed());
        let term = term(expr.boxed(), conditional.clone(), formulas);
        let links = operator().then(term.clone()).repeated().collect::<Vec<_>>();
        let mistakes = effect(|state, _| state.mistakes());
        let chain = mistakes.then(term).then(links).map_with(|((before, first), links), extra| {
            let is_clean = extra.state().mistakes() == before;
            group(extra.state(), first, &links, is_clean)
        });
        conditional.or(chain)
    })
    .boxed()
}

/// Adds the expression to the item's list.
fn stored<'a>(kind: Rule<'a, ExprKind>) -> Rule<'a, ExprId> {
    kind.map_with(|kind, extra| {
        let span = span(extra.span());
        extra.state().expr(kind, span)
    })
    .boxed()
}

/// A whole `else if` chain, flat.
fn conditional<'a>(expr: Rule<'a, ExprId>) -> Rule<'a, ExprId> {
    // Brackets count as nesting themselves; only a bare `if` inside an `if` adds a level.
    let inner = token(TokenKind::If).rewind().ignore_then(nested(expr.clone())).or(expr.clone());
    let branch = token(TokenKind::If)
        .ignore_then(inner.clone())
        .then_ignore(expect(TokenKind::Then, "`then`"))
        .then(inner)
        .map(|(condition, then)| Branch { condition, then });
    let branches = branch.separated_by(token(TokenKind::Else)).at_least(1).collect::<Vec<_>>();
    let no_else = effect(|state, at| {
        let help = "every `if` has an `else`; for one branch alone, write `c -> a`";
        state.unexpected(at, state.expected(at, "`else`").help(help));
        ExprKind::Missing
    });
    let otherwise = token(TokenKind::Else).ignore_then(expr).or(stored(no_else));
    let conditional = branches.then(otherwise);
    stored(
        conditional
            .map(|(branches, otherwise)| ExprKind::If { branches: branches.into(), otherwise })
            .boxed(),
    )
}

fn term<'a>(
    expr: Rule<'a, ExprId>,
    conditional: Rule<'a, ExprId>,
    formulas: &Formulas<'a>,
) -> Rule<'a, ExprId> {
    let call = name()
        .then(PARENS.around(comma_list(argument(formulas), "an argument")).or_not())
        .then(children(expr.clone()).or_not())
        .map(|((name, args), children)| ExprKind::Call {
            name,
            args: args.unwrap_or_default().into(),
            children: children.unwrap_or_default().into(),
        });
    let bare_if = token(TokenKind::If)
        .rewind()
        .ignore_then(nested(conditional_or_missing(conditional)))
        .map_with(|inner, extra| {
            let span = span(extra.span());
            let state: &mut State<'_> = extra.state();
            let error = SyntaxError::new(
                state.token_range(span.start as usize),
                "an `if` needs parentheses here",
            );
            state.report(
                error
                    .help("`if` binds less tightly than any operator")
                    .parenthesize(state.range(span)),
            );
            ExprKind::Parens(inner)
        });
    let assignments = assignments(formulas.value.clone()).map(ExprKind::Assign);
    let bracketed = assignments.or(formulas.boolean.clone().map(ExprKind::Test));
    let primary = stored(
        choice((
            without_brackets(formulas),
            call,
            PARENS.around(expr).map(ExprKind::Parens),
            SQUARE.around(bracketed.boxed()),
            bare_if,
            scan(missing_term),
        ))
        .boxed(),
    );
    let negations = token(TokenKind::Not).repeated().at_least(1).count();
    let negated = negations
        .then(primary.clone())
        .map(|(count, operand)| ExprKind::Not { count: count as u32, operand });
    stored(negated.boxed()).or(primary).boxed()
}

/// Reports a comparison or an assignment that lacks its brackets, as in `x < 3 -> Go`.
fn without_brackets<'a>(formulas: &Formulas<'a>) -> Rule<'a, ExprKind> {
    // A guard ends before `->`, which here joins the next term.
    let assignment = assignment(name(), as_value(formulas.guard.clone()));
    let assignment = ahead(starts_assignment).ignore_then(assignment);
    let test = formulas.guard.clone();
    let mistakes = scan(|state, at| {
        (starts_assignment(state, at) || starts_comparison(state, at))
            .then(|| (state.mistakes(), 0))
    });
    mistakes
        .then(assignment.map(|it| ExprKind::Assign([it].into())).or(test.map(ExprKind::Test)))
        .map_with(|(before, kind), extra| {
            let span = span(extra.span());
            let state: &mut State<'_> = extra.state();
            let what =
                if matches!(kind, ExprKind::Test(_)) { "a comparison" } else { "an assignment" };
            let range = state.range(span);
            let edits = vec![Edit::insert(range.start, "["), Edit::insert(range.end, "]")];
            let error =
                SyntaxError::new(range, format!("in a tree, {what} stands in square brackets"))
                    .help(format!("write `[{}]`", state.source(span)));
            if state.mistakes() == before {
                state.unexpected(span.start as usize, error.fix("Add brackets", edits));
            }
            kind
        })
        .boxed()
}

/// Whether operands and arithmetic lead from token `start` to a relation.
fn starts_comparison(state: &State<'_>, start: usize) -> bool {
    let is_operand = |at| state.kind(at).is_some_and(|it| it.is_name() || it == TokenKind::Number);
    let is_arithmetic = |at| state.kind(at).is_some_and(|it| it.arithmetic().is_some());
    let mut operands = (start..start + MAX_LOOKAHEAD).step_by(2).take_while(|&at| is_operand(at));
    operands.find(|&at| !is_arithmetic(at + 1)).is_some_and(|last| {
        state.kind(last + 1).and_then(TokenKind::relation).is_some()
            && (state.back_arrow(last + 1).is_none()
                || state.kind(last + 3) == Some(TokenKind::Number))
    })
}

/// Falls back on a missing term, because `nested` skips the `if` when it gives up at the nesting
/// limit.
fn conditional_or_missing<'a>(conditional: Rule<'a, ExprId>) -> Rule<'a, ExprId> {
    conditional.or(stored(scan(missing_term).boxed())).boxed()
}

fn missing_term(state: &mut State<'_>, at: usize) -> Option<(ExprKind, usize)> {
    let error = state.expected(at, "an action, a condition or `(`");
    let (error, length) = match state.kind(at) {
        Some(TokenKind::True | TokenKind::False) => {
            let test = format!("[{}]", state.text(at));
            (error.help(format!("a formula stands in brackets: `{test}`")).replace_with(&test), 1)
        }
        Some(TokenKind::String | TokenKind::Number) => {
            (error.help("a name like this needs backticks"), 1)
        }
        _ => (error, 0),
    };
    state.unexpected(at, error);
    Some((ExprKind::Missing, length))
}

fn children<'a>(expr: Rule<'a, ExprId>) -> Rule<'a, Vec<ExprId>> {
    let starts = any_ref().filter(|token: &&Token| token.kind.starts_term()).rewind();
    let list = comma_list(starts.ignore_then(expr).boxed(), "a child");
    let at_least_one = custom(move |input: &mut Input<'a, '_>| {
        let children = input.parse(&list)?;
        if children.is_empty() {
            let (at, state) = (position(input), input.state());
            let error = state
                .expected(at, "a child")
                .help("a host node has at least one; an action needs no braces");
            state.unexpected(at, error);
        }
        Ok(children)
    });
    CHILDREN.around(at_least_one.boxed())
}

fn argument<'a>(formulas: &Formulas<'a>) -> Rule<'a, Argument> {
    name()
        .then_ignore(scan(child_as_argument).or_not())
        .then_ignore(expect(TokenKind::Equals, "`=` and a value"))
        .then(given(formulas.value.clone()))
        .map_with(|(name, value), extra| Argument { name, value, span: span(extra.span()) })
        .boxed()
}

/// Reports children written as arguments, as in `Sequence(a, b)`, once for the entire list. It
/// consumes nothing.
fn child_as_argument(state: &mut State<'_>, at: usize) -> Option<((), usize)> {
    use TokenKind::*;
    let is_first = state.kind(at - 2) == Some(OpenParen);
    state
        .kind(at)
        .filter(|kind| is_first && matches!(kind, Comma | CloseParen | Arrow | Question))?;
    let error = state.expected(at, "`=` and a value");
    state.unexpected(
        at,
        error.help(
            "an argument is `port = value`; children go in braces, as in `Parallel { a, b }`",
        ),
    );
    state.stay_quiet(unmatched_closer(state, at));
    Some(((), 0))
}
