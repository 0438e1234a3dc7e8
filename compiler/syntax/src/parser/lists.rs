//! Brackets and lists, with their recovery.

use chumsky::prelude::*;
use either::Either;

use super::primitives::{effect, expect, name, position, scan, skip_to, token};
use super::state::{Input, Rule, State};
use crate::error::SyntaxError;
use crate::limits::MAX_NESTING;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

/// Parses `inner` one level deeper. Past the limit, it gives up the rest of the item.
pub(super) fn nested<'a, T: 'a>(inner: Rule<'a, T>) -> Rule<'a, T> {
    custom(move |input: &mut Input<'a, '_>| {
        let at = position(input);
        let state: &mut State<'_> = input.state();
        state.depth += 1;
        if state.depth > MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            let error = SyntaxError::new(state.token_range(at - 1), message)
                .help("move the inner part into a definition of its own");
            state.exceed_limit(error);
        }
        if state.has_given_up() {
            let end = state.tokens.len();
            skip_to(input, end);
        }
        let output = dstruct_model::deep(|| input.parse(&inner));
        input.state().depth -= 1;
        output
    })
    .boxed()
}

#[derive(Clone, Copy)]
pub(super) struct Brackets {
    open: TokenKind,
    close: TokenKind,
    closer: &'static str,
    holds_children: bool,
}

pub(super) const PARENS: Brackets =
    Brackets { open: OpenParen, close: CloseParen, closer: "`)`", holds_children: false };
pub(super) const SQUARE: Brackets =
    Brackets { open: OpenBracket, close: CloseBracket, closer: "`]`", holds_children: false };
pub(super) const BRACES: Brackets =
    Brackets { open: OpenBrace, close: CloseBrace, closer: "`}`", holds_children: false };
pub(super) const CHILDREN: Brackets = Brackets { holds_children: true, ..BRACES };

impl Brackets {
    /// `inner` between these brackets, if the opening one comes next.
    pub(super) fn around<'a, T: 'a>(self, inner: Rule<'a, T>) -> Rule<'a, T> {
        self.after(token(self.open), nested(inner))
    }

    /// Parses the body of an item. Its brackets do not count as nesting, and it is read even if the
    /// opening bracket is missing.
    pub(super) fn body<'a, T: 'a>(self, inner: Rule<'a, T>) -> Rule<'a, T> {
        self.after(expect(self.open, if self.open == OpenBrace { "`{`" } else { "`(`" }), inner)
    }

    fn after<'a, T: 'a>(self, opener: Rule<'a, usize>, inner: Rule<'a, T>) -> Rule<'a, T> {
        custom(move |input: &mut Input<'a, '_>| {
            let opened = input.parse(&opener)?;
            let state: &mut State<'_> = input.state();
            let outer = std::mem::replace(&mut state.in_children, self.holds_children);
            let output = input.parse(&inner)?;
            input.state().in_children = outer;
            let at = position(input);
            let end = self.close(input.state(), opened, at);
            skip_to(input, end);
            Ok(output)
        })
        .boxed()
    }

    /// Expects the closing bracket at token `at`, and reports it if it is missing. Gives the token
    /// at which parsing goes on.
    fn close(self, state: &mut State<'_>, opened: usize, at: usize) -> usize {
        if state.kind(at) == Some(self.close) {
            return at + 1;
        }
        if state.kind(opened) == Some(self.open) {
            let related = Some((state.token_range(opened), "to close this".into()));
            state.unexpected(at, SyntaxError { related, ..state.expected(at, self.closer) });
        }
        if state.has_given_up() {
            return state.tokens.len();
        }
        let closer = unmatched_closer(state, at);
        // A closing bracket of the wrong kind is taken for a typo, unless it is needed to close an
        // outer bracket.
        let is_slip = closer == at
            && state.depth == 0
            && state.tokens.len() - at > usize::from(state.in_structure);
        if state.kind(closer) == Some(self.close) || is_slip { closer + 1 } else { at }
    }
}

/// The first closing bracket from `start` on that closes a bracket opened before `start`, or else
/// the end of the item.
pub(super) fn unmatched_closer(state: &State<'_>, start: usize) -> usize {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += i64::from(state.tokens[at].kind.is_opener());
        depth -= i64::from(state.tokens[at].kind.is_closer());
        depth < 0
    };
    (start..state.tokens.len()).find(closes).unwrap_or(state.tokens.len())
}

/// Elements with commas between them, and perhaps after them. `element` must fail on its first
/// token or take it.
pub(super) fn comma_list<'a, T: 'a>(element: Rule<'a, T>, what: &'static str) -> Rule<'a, Vec<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        let (mut elements, mut separated) = (Vec::new(), true);
        loop {
            let (at, checkpoint) = (position(input), input.save());
            let state: &mut State<'_> = input.state();
            if state.kind(at) == Some(Comma) {
                if std::mem::replace(&mut separated, true) {
                    state.unexpected(at, state.expected(at, what));
                }
                input.skip();
                continue;
            }
            let starts_element = |kind: TokenKind| match state.in_children {
                true => kind.starts_term(),
                false => kind.is_name() || kind == In,
            };
            if !separated && state.kind(at).is_some_and(starts_element) {
                state.missing_comma(at);
            } else if !separated {
                return Ok(elements);
            }
            let Ok(parsed) = input.parse(&element) else {
                input.rewind(checkpoint);
                return Ok(elements);
            };
            elements.push(parsed);
            separated = false;
        }
    })
    .boxed()
}

/// Elements with commas between them, outside brackets.
pub(super) fn one_or_more<'a, T: 'a>(element: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    let no_comma = name().rewind().ignore_then(effect(State::missing_comma));
    element.separated_by(token(Comma).ignored().or(no_comma)).at_least(1).collect().boxed()
}

/// Reports the next token, and skips to one where `resumes` says that parsing can go on.
/// Bracketed groups are skipped whole. Fails at the end of the item.
pub(super) fn junk<'a>(what: &'static str, resumes: fn(&Token) -> bool) -> Rule<'a, ()> {
    scan(move |state, start| {
        state.kind(start)?;
        state.unexpected(start, state.expected(start, what));
        let mut at = start;
        while at == start
            || state.tokens.get(at).is_some_and(|token| state.has_given_up() || !resumes(token))
        {
            let is_group = state.tokens[at].kind.is_opener();
            at = if is_group { unmatched_closer(state, at + 1) } else { at } + 1;
        }
        let end = at.min(state.tokens.len());
        state.stay_quiet(end);
        Some(((), end - start))
    })
    .boxed()
}

/// `{ element ; element … }`, where the semicolons are optional.
pub(super) fn block<'a, T: 'a>(element: Rule<'a, T>, what: &'static str) -> Rule<'a, Vec<T>> {
    let resumes = |token: &Token| {
        token.starts_line
            || matches!(token.kind, CloseBrace | Semicolon | Node | When | Returns | Ensures)
    };
    let junk = token(CloseBrace).not().ignore_then(junk(what, resumes)).map(|()| None);
    let entry = choice((element.map(Some), token(Semicolon).map(|_| None), junk));
    let entries = empty().map(|()| Vec::new()).foldl(entry.repeated(), |mut elements, entry| {
        elements.extend(entry);
        elements
    });
    BRACES.body(entries.boxed())
}

/// Sorts a list that mixes two kinds of element.
pub(super) fn separate<L, R>(mixed: Vec<Either<L, R>>) -> (Box<[L]>, Box<[R]>) {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    mixed.into_iter().for_each(|it| it.either(|it| left.push(it), |it| right.push(it)));
    (left.into(), right.into())
}
