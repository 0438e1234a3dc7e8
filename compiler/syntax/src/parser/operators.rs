//! The infix operators of trees: reading them, and grouping their operands.

use chumsky::prelude::*;

use super::primitives::{expect_label, scan, token};
use super::state::{Rule, State};
use crate::ast::{ExprId, ExprKind, Operator, Span};
use crate::error::SyntaxError;
use crate::token::Token;
use crate::token::TokenKind::*;

/// An operator and the term after it.
pub(super) type Link = (Operator, ExprId);

pub(super) fn operator<'a>() -> Rule<'a, Operator> {
    let plain = select_ref! {
        Token { kind: Arrow, .. } => Operator::Sequence,
        Token { kind: Question, .. } => Operator::Fallback,
    };
    choice((
        plain,
        token(Star).ignore_then(expect_label()).map(Operator::Star),
        scan(wrong_operator),
    ))
    .boxed()
}

/// Reports a token that people write by mistake for an operator, such as `&`, or an operator that
/// is missing.
fn wrong_operator(state: &mut State<'_>, at: usize) -> Option<(Operator, usize)> {
    let kind = state.kind(at)?;
    let next_statement = state.in_structure && state.depth == 0 && kind.is_name();
    let back_arrow = state.back_arrow(at);
    let arrow = back_arrow.unwrap_or(1);
    let end_of_arc = if back_arrow.is_some() { Minus } else { Arrow };
    let (length, help) = match kind {
        Minus | BackArrow | Less if state.kind(at + arrow + 1) == Some(end_of_arc) => (
            arrow + 2,
            "arcs join the nodes of a `structure`; in an expression write `->`, `?` or `*label`",
        ),
        Minus if is_hyphen(state, at) => (1, "a name with a hyphen needs backticks"),
        And => (1, "write `->` for a sequence, or put a formula in brackets: `[a & b]`"),
        Or => (1, "write `?` for a fallback, or put a formula in brackets: `[a | b]`"),
        Minus | BackArrow | Implies | Iff | Equals | Colon | Less | Greater | Plus => {
            (arrow, "the operators are `->`, `?` and `*label`")
        }
        _ if !kind.starts_term() || next_statement => return None,
        _ if state.text(at - 1) == "not" => (0, "write `!` for not"),
        // Among children it is more likely a comma that is missing.
        _ if !state.in_children => (0, "join the two with `->`, `?` or `*label`"),
        _ => return None,
    };
    state.unexpected(at, state.expected(at, "an operator").help(help));
    Some((Operator::Sequence, length))
}

/// Whether the `-` at `at` joins two words, as in `go-home`.
fn is_hyphen(state: &State<'_>, at: usize) -> bool {
    let is_word = |at| matches!(state.kind(at), Some(Identifier | Number));
    is_word(at - 1)
        && is_word(at + 1)
        && state.token_range(at - 1).end + 1 == state.token_range(at + 1).start
}

/// Builds `first` and its links into chains. `is_clean` is false if reading them met a mistake,
/// when the operators may be guesses.
pub(super) fn group(
    state: &mut State<'_>,
    first: ExprId,
    links: &[Link],
    is_clean: bool,
) -> ExprId {
    let is_star = |link: &Link| matches!(link.0, Operator::Star(_));
    if let Some(&(star, _)) = links.iter().find(|link| is_star(link)) {
        if is_clean {
            check_unmixed(state, first, links);
        }
        return chain(state, star, first, links.iter().map(|link| link.1));
    }
    let in_sequence = |link: &Link| link.0 == Operator::Sequence;
    let (head, tail) = links.split_at(links.iter().take_while(|link| in_sequence(link)).count());
    let mut sequence = |first, rest: &[Link]| {
        chain(state, Operator::Sequence, first, rest.iter().map(|link| link.1))
    };
    let first = sequence(first, head);
    let runs = tail.chunk_by(|_, next| in_sequence(next));
    let rest: Vec<ExprId> = runs.map(|run| sequence(run[0].1, &run[1..])).collect();
    chain(state, Operator::Fallback, first, rest.into_iter())
}

fn chain(
    state: &mut State<'_>,
    operator: Operator,
    first: ExprId,
    rest: impl ExactSizeIterator<Item = ExprId>,
) -> ExprId {
    if rest.len() == 0 {
        return first;
    }
    let operands: Box<[ExprId]> = [first].into_iter().chain(rest).collect();
    let span = state.expr_span(first).cover(state.expr_span(operands[operands.len() - 1]));
    state.expr(ExprKind::Chain { operator, operands }, span)
}

/// Reports a `*` next to a different operator. `*` has no precedence, so that needs parentheses.
fn check_unmixed(state: &mut State<'_>, first: ExprId, links: &[Link]) {
    let label = |link: &Link| match link.0 {
        Operator::Star(label) => Some(label.symbol()),
        _ => None,
    };
    let mut runs = links.chunk_by(|left, right| label(left) == label(right)).peekable();
    let operand = |index: usize| index.checked_sub(1).map_or(first, |link| links[link].1);
    let between = |index: usize| Span {
        start: state.expr_span(operand(index)).end,
        end: state.expr_span(operand(index + 1)).start,
    };
    let leading = runs.next().map_or(0, <[Link]>::len);
    let Some(second) = runs.peek() else { return };
    // The fix groups the first run of `*`, as if it bound tightest.
    let (from, to) =
        if label(&links[0]).is_some() { (0, leading) } else { (leading, leading + second.len()) };
    let grouped = state.range(state.expr_span(operand(from)).cover(state.expr_span(operand(to))));
    let spell = |span: Span| {
        (span.start..span.end).map(|at| state.text(at as usize)).collect::<std::string::String>()
    };
    let (left, right) = (spell(between(leading - 1)), spell(between(leading)));
    let message = format!("`{left}` and `{right}` need parentheses to say which comes first");
    let error = SyntaxError::new(state.range(between(leading)), message)
        .help("a `*` operator has no precedence over any other")
        .parenthesize(grouped);
    state.report(error);
}
