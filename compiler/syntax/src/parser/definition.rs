//! `tree`, `structure` and `rules`.

use chumsky::prelude::*;

use super::expr::expr;
use super::formula::Formulas;
use super::lists::{block, junk};
use super::path::path;
use super::primitives::*;
use super::signature::ports;
use super::state::{Rule, State};
use crate::ast::{self, Body, Definition, ExprId, FormulaId, ItemKind, Statement};
use crate::error::SyntaxError;
use crate::token::TokenKind;

pub(super) fn definition<'a>(formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
    let expr = expr(formulas.boolean.clone());
    let with_body =
        |keyword, body| group((token(keyword), expect_name("a name"), ports().or_not(), body));
    choice((
        with_body(TokenKind::Tree, tree(expr.clone())),
        with_body(TokenKind::Structure, structure(expr.clone())),
        with_body(TokenKind::Rules, rules(formulas.guard.clone(), expr)),
    ))
    .map(|(keyword, name, ports, body)| {
        ItemKind::Definition(Definition {
            keyword: keyword as u32,
            describes: None,
            name,
            ports,
            variables: Box::default(),
            children: Box::default(),
            body,
        })
    })
    .boxed()
}

fn tree<'a>(expr: Rule<'a, ExprId>) -> Rule<'a, Body> {
    // What follows a stray token is still read, for the sake of its own mistakes and names.
    let stray = token(TokenKind::Semicolon)
        .not()
        .ignore_then(junk("an operator", |token| token.kind.starts_term()));
    let more = stray.then(expr.clone()).map_with(|_, _| ()).repeated().collect::<Vec<()>>();
    expect(TokenKind::Equals, "`=`")
        .ignore_then(expr)
        .then(more)
        .map(|(root, _)| Body::Tree(root))
        .boxed()
}

fn structure<'a>(expr: Rule<'a, ExprId>) -> Rule<'a, Body> {
    let node = token(TokenKind::Node)
        .ignore_then(expect_name("a name for the node"))
        .then_ignore(expect(TokenKind::Equals, "`=`"))
        .then(expr)
        .map_with(|(name, value), extra| Statement::Node { name, value, span: span(extra.span()) });
    let enter = effect(|state, _| state.in_structure = true);
    let statements = block(path().or(node).boxed(), "a node's name or `node`");
    enter.ignore_then(statements).map(|statements| Body::Structure(statements.into())).boxed()
}

fn rules<'a>(guard: Rule<'a, FormulaId>, expr: Rule<'a, ExprId>) -> Rule<'a, Body> {
    let head = token(TokenKind::When)
        .ignore_then(guard)
        .then_ignore(scan(rest_of_guard).or_not())
        .map(Some)
        .or(token(TokenKind::Else).map(|_| None));
    let rule = head
        .then_ignore(expect(TokenKind::Implies, "`=>`"))
        .then(expr)
        .map_with(|(guard, body), extra| ast::Rule { guard, body, span: span(extra.span()) });
    block(rule.boxed(), "`when` or `else`")
        .map_with(|rules, extra| {
            let state: &mut State<'_> = extra.state();
            if let Some(pair) = rules.windows(2).find(|pair| pair[0].guard.is_none()) {
                let range = state.token_range(pair[0].span.start as usize);
                let error = SyntaxError::new(range, "`else` must be the last rule");
                state.report(error.help("no rule after it could be chosen; move it to the end"));
            }
            Body::Rules(rules.into())
        })
        .boxed()
}

/// Reports a guard that needs parentheses, as in `when a => b => Go`, and skips from the end of `a`
/// to the rule's own `=>`.
fn rest_of_guard(state: &mut State<'_>, start: usize) -> Option<((), usize)> {
    use TokenKind::*;
    state.kind(start).filter(|kind| matches!(kind, Implies | Arrow | Iff))?;
    let (mut depth, mut end) = (0, None);
    for (at, token) in state.tokens.iter().enumerate().skip(start + 1) {
        depth += i64::from(token.kind.is_opener()) - i64::from(token.kind.is_closer());
        if depth < 0 || token.starts_line || matches!(token.kind, When | Else | Semicolon) {
            break;
        } else if depth == 0 && token.kind == Implies && at > start + 1 {
            end = Some(at);
        }
    }
    let end = end?;
    let when = (0..start).rfind(|&at| state.kind(at) == Some(When))?;
    let guard = state.token_range(when + 1).cover(state.token_range(end - 1));
    let message = format!("a guard with `{}` needs parentheses", state.text(start));
    let error = SyntaxError::new(state.token_range(start), message)
        .help("outside parentheses, `=>` ends the guard")
        .parenthesize(guard);
    state.unexpected(start, error);
    Some(((), end - start))
}
