//! The paths of a structure.

use chumsky::prelude::*;

use super::primitives::*;
use super::state::{Input, Rule, State};
use crate::ast::{self, Ident, Span, Statement};
use crate::error::{Edit, SyntaxError};
use crate::token::TokenKind;

/// `a -s-> b -s,f-> c`.
pub(super) fn path<'a>() -> Rule<'a, Statement> {
    let labels =
        expect_label().separated_by(token(TokenKind::Comma)).at_least(1).collect::<Vec<_>>();
    let arc =
        token(TokenKind::Minus).ignore_then(labels).then_ignore(expect(TokenKind::Arrow, "`->`"));
    let target = name().or(scan(expression_as_node)
        .or_not()
        .ignore_then(expect_name("the node that the arc leads to")));
    let step = choice((arc, scan(unlabelled_arc), scan(backward_arc))).then(target).or_not();
    let first = name();
    custom(move |input: &mut Input<'a, '_>| {
        let (first, start) = (input.parse(&first)?, input.state().arcs.len() as u32);
        let mut source = first;
        while let Some((labels, target)) = input.parse(&step)? {
            input.state().arcs.extend(labels.into_iter().map(|label| ast::Arc {
                source,
                label,
                target,
            }));
            source = target;
        }
        let end = position(input);
        if input.state().tokens.get(end).is_some_and(|token| !token.starts_line) {
            expression_as_node(input.state(), end);
        }
        let span = Span { start: first.token, end: end as u32 };
        Ok(Statement::Path { first, arcs: start..input.state().arcs.len() as u32, span })
    })
    .boxed()
}

/// Reports an expression where only a node's name may stand, and takes nothing.
fn expression_as_node(state: &mut State<'_>, at: usize) -> Option<((), usize)> {
    use TokenKind::*;
    state.kind(at).filter(|kind| matches!(kind, Not | OpenParen | OpenBracket | OpenBrace))?;
    let error = SyntaxError::new(state.token_range(at), "an arc joins names, not expressions")
        .help("declare the expression as `node n = …`, and write `n` here");
    state.unexpected(at, error);
    Some(((), 0))
}

fn unlabelled_arc(state: &mut State<'_>, at: usize) -> Option<(Vec<Ident>, usize)> {
    let arc = match state.kind(at)? {
        TokenKind::Arrow => "-s->",
        TokenKind::Question => "-f->",
        _ => return None,
    };
    let error =
        SyntaxError::new(state.token_range(at), "an arc between a structure's nodes needs a label")
            .help(format!("write `{arc}`"))
            .replace_with(arc);
    state.unexpected(at, error);
    Some((vec![Ident { symbol: Ident::MISSING, token: at as u32 }], 1))
}

/// Reports the arc of `a <-f- d`, and takes it up to `d`.
fn backward_arc(state: &mut State<'_>, at: usize) -> Option<(Vec<Ident>, usize)> {
    use TokenKind::*;
    let after = at + state.back_arrow(at)?;
    let is_label = |kind: TokenKind| kind.is_name() || matches!(kind, Number | Comma);
    let count = state.tokens[after..].iter().take_while(|token| is_label(token.kind)).count();
    let has_labels = state.kind(after + count) == Some(Minus)
        && state.kind(after + count + 1).is_some_and(TokenKind::is_name)
        && !matches!(state.kind(after + count + 2), Some(Arrow | Comma));
    let source = if has_labels { after + count + 1 } else { after };
    let labels = match has_labels && count > 0 {
        true => state.source(span((after..source - 1).into())),
        false => "s",
    };
    let arrow = state.range(span((at..source).into()));
    let mut error = SyntaxError::new(arrow, "an arc points to the right");
    if state.kind(source).is_some_and(TokenKind::is_name) {
        let turned = format!("{} -{labels}-> {}", state.text(source), state.text(at - 1));
        // What the path has before and after this arc becomes a statement of its own.
        let before = match state.kind(at - 2) {
            Some(Arrow | Minus | BackArrow | Question) => format!("{}; ", state.text(at - 1)),
            _ => std::string::String::new(),
        };
        let after = match state.kind(source + 1) {
            Some(Minus | BackArrow | Less) => format!("; {}", state.text(source)),
            _ => std::string::String::new(),
        };
        let range = state.range(span((at - 1..source + 1).into()));
        let edit = Edit::replace(range, format!("{before}{turned}{after}"));
        error = error.help(format!("write `{turned}`")).fix("Turn the arc round", vec![edit]);
    }
    state.unexpected(at, error);
    Some((vec![Ident { symbol: Ident::MISSING, token: at as u32 }], source - at))
}
