//! `tree`, `structure` and `rules`, and a `control` or `decorator` with a body.

use chumsky::prelude::*;
use dstruct_model::Category;

use super::expr::expr;
use super::formula::{Formulas, implied_number};
use super::lists::{BRACES, block, comma_list, junk, unmatched_closer};
use super::path::path;
use super::primitives::*;
use super::signature::ports;
use super::state::{Rule, State};
use crate::ast::{self, Body, Definition, ExprId, FormulaId, Ident, ItemKind, Statement};
use crate::error::{Edit, SyntaxError};
use crate::token::{Token, TokenKind};

pub(super) fn definition<'a>(formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
    let (expr, ports) = (expr(formulas), ports(formulas));
    let with_body = |keyword, children, body| {
        group((keyword, expect_name("a name"), ports.clone().or_not(), children, body)).boxed()
    };
    let before_equals = children(|next| next.is_some());
    let before_brace = children(|next| next == Some(TokenKind::OpenBrace));
    let node_type =
        ahead(has_body).ignore_then(token(TokenKind::Control).or(token(TokenKind::Decorator)));
    let rules = rules(formulas.guard.clone(), expr.clone());
    choice((
        with_body(token(TokenKind::Tree), before_equals, tree(expr.clone())),
        with_body(token(TokenKind::Structure), before_brace.clone(), structure(expr.clone())),
        with_body(token(TokenKind::Rules), before_brace, rules),
        with_body(node_type.boxed(), child_names().or(scan(no_children)).boxed(), tree(expr)),
    ))
    .map_with(|(keyword, name, ports, children, body), extra| {
        let state: &mut State<'_> = extra.state();
        let describes = match state.kind(keyword) {
            Some(TokenKind::Control) => Some(Category::Control),
            Some(TokenKind::Decorator) => Some(Category::Decorator),
            _ => None,
        };
        if let (Some(Category::Decorator), [_, second, ..]) = (describes, &*children) {
            let error = SyntaxError::new(state.range(second.span()), "a decorator has one child");
            let edit = Edit::replace(state.token_range(keyword), "control");
            let error = error.help("a node type with more is a `control`");
            state.report(error.fix("Make it a control", vec![edit]));
        }
        let (ports, variables) = ports.unzip();
        ItemKind::Definition(Definition {
            keyword: keyword as u32,
            describes,
            name,
            ports,
            variables: variables.unwrap_or_default(),
            children: children.into(),
            body,
        })
    })
    .boxed()
}

/// Whether the name and ports after the keyword at `at` are followed by children or a body.
fn has_body(state: &State<'_>, at: usize) -> bool {
    let has_ports = state.kind(at + 2) == Some(TokenKind::OpenParen);
    let end = if has_ports { unmatched_closer(state, at + 3) + 1 } else { at + 2 };
    matches!(state.kind(end), Some(TokenKind::OpenBrace | TokenKind::Equals))
}

/// The children that a heading names, if any. A body can look the same, so they are told by the
/// token that follows them.
fn children<'a>(may_follow: fn(Option<TokenKind>) -> bool) -> Rule<'a, Vec<Ident>> {
    let are_named = ahead(move |state, at| {
        let is_listed = |token: &&Token| token.kind.is_name() || token.kind == TokenKind::Comma;
        let end = at + 1 + state.tokens.iter().skip(at + 1).take_while(is_listed).count();
        state.kind(end) == Some(TokenKind::CloseBrace) && may_follow(state.kind(end + 1))
    });
    are_named.ignore_then(child_names()).or_not().map(Option::unwrap_or_default).boxed()
}

fn child_names<'a>() -> Rule<'a, Vec<Ident>> {
    let first = expect_name("a name for a child").rewind();
    BRACES.around(first.ignore_then(comma_list(name(), "a name for a child")).boxed())
}

fn no_children(state: &mut State<'_>, at: usize) -> Option<(Vec<Ident>, usize)> {
    let help = "name them in braces, as in `decorator Twice { child } = Sequence { child, child }`";
    state.unexpected(at, state.expected(at, "the node's children").help(help));
    Some((Vec::new(), 0))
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
    if state.kind(start) == Some(Implies)
        && state.kind(start + 1) == Some(Number)
        && end == start + 2
    {
        state.unexpected(start, implied_number(state, start));
        return Some(((), end - start));
    }
    let message = format!("a guard with `{}` needs parentheses", state.text(start));
    let error = SyntaxError::new(state.token_range(start), message)
        .help("outside parentheses, `=>` ends the guard")
        .parenthesize(guard);
    state.unexpected(start, error);
    Some(((), end - start))
}
