//! `tree`, `structure` and `rules`.

use chumsky::prelude::*;

use super::attribute::attribute;
use super::expr::expr;
use super::formula::Formulas;
use super::operators::starts_term;
use super::primitives::*;
use super::{Input, Rule, State};
use crate::ast::{self, Body, Definition, ExprId, FormulaId, Ident, ItemKind, Statement};
use crate::{SyntaxError, TokenKind};

pub(super) fn definition<'a>(formulas: &Formulas<'a>) -> Rule<'a, ItemKind> {
    let expr = expr(formulas.boolean.clone());
    let form = |keyword, body: Rule<'a, Body>| {
        token(keyword).then(expect_name("a name")).then_ignore(scan(parameters).or_not()).then(body)
    };
    let forms = choice((
        form(TokenKind::Tree, tree(expr.clone())),
        form(TokenKind::Structure, structure(expr.clone())),
        form(TokenKind::Rules, rules(formulas.guard.clone(), expr)),
    ))
    .boxed();
    let not_a_form = |token: &crate::Token| token.kind.is_item_keyword();
    let stray = junk("`tree`, `structure` or `rules`", not_a_form);
    let after_attributes = forms.clone().or(stray.ignore_then(forms.clone()));
    let no_form = missing("`tree`, `structure` or `rules`").map(|_| None);
    let attributes = attribute().repeated().at_least(1).collect::<Vec<_>>();
    attributes
        .then(after_attributes.map(Some).or(no_form))
        .or(forms.map(|form| (Vec::new(), Some(form))))
        .map(|(attributes, form)| {
            form.map_or(ItemKind::Invalid, |((keyword, name), body)| {
                let (attributes, keyword) = (attributes.into(), keyword as u32);
                ItemKind::Definition(Definition { attributes, keyword, name, body })
            })
        })
        .boxed()
}

fn parameters(state: &mut State<'_>, at: usize) -> Option<((), usize)> {
    state.kind(at).filter(|&kind| kind == TokenKind::OpenParen)?;
    let end = unmatched_closer(state, at + 1) + 1;
    state.kind(end).filter(|kind| matches!(kind, TokenKind::Equals | TokenKind::OpenBrace))?;
    let range = state.token_range(at).cover(state.token_range(end - 1));
    state.report(SyntaxError::new(range, "a definition takes no arguments"));
    Some(((), end - at))
}

fn tree<'a>(expr: Rule<'a, ExprId>) -> Rule<'a, Body> {
    // What follows a stray token is still read, for the sake of its own mistakes and names.
    let stray = token(TokenKind::Semicolon)
        .not()
        .ignore_then(junk("an operator", |token| starts_term(token.kind)));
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
    let enter = scan(|state, _| Some((state.in_structure = true, 0)));
    let statements = block(path().or(node).boxed(), "a node's name or `node`");
    enter.ignore_then(statements).map(|statements| Body::Structure(statements.into())).boxed()
}

/// `a -s-> b -s,f-> c`.
fn path<'a>() -> Rule<'a, Statement> {
    let labels =
        expect_label().separated_by(token(TokenKind::Comma)).at_least(1).collect::<Vec<_>>();
    let arc =
        token(TokenKind::Minus).ignore_then(labels).then_ignore(expect(TokenKind::Arrow, "`->`"));
    let target = name().or(scan(expression_as_node)
        .or_not()
        .ignore_then(expect_name("the node that the arc leads to")));
    let step = arc.or(scan(unlabelled_arc)).then(target).or_not();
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
        let span = ast::Span { start: first.token, end: end as u32 };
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

/// In `when a => b => Go`, what lies between `a` and the rule's own `=>`.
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
