//! Tokens, brackets and lists, with their recovery.

use chumsky::prelude::*;

use super::{Extra, Input, Rule, State, Tokens};
use crate::TokenKind::{self, *};
use crate::ast::{Ident, Span};
use crate::names::is_integer;
use crate::{ErrorKind, MAX_NESTING, SyntaxError};

pub(super) fn span(span: SimpleSpan) -> Span {
    Span { start: span.start as u32, end: span.end as u32 }
}

pub(super) fn position(input: &Input<'_, '_>) -> usize {
    *input.cursor().inner()
}

fn skip_to(input: &mut Input<'_, '_>, end: usize) {
    (position(input)..end).for_each(|_| input.skip());
}

/// A parser that looks at the tokens from a position on. If it accepts them, it gives its output
/// and how many it takes.
pub(super) fn scan<'a, T>(
    read: impl Fn(&mut State<'a>, usize) -> Option<(T, usize)> + Clone,
) -> impl Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone {
    custom(move |input: &mut Input<'a, '_>| {
        let at = position(input);
        let (output, length) = read(input.state(), at).ok_or(EmptyErr::default())?;
        skip_to(input, at + length);
        Ok(output)
    })
}

/// One token of this kind. Gives its number.
pub(super) fn token<'a>(kind: TokenKind) -> Rule<'a, usize> {
    scan(move |state, at| (state.kind(at) == Some(kind)).then_some((at, 1))).boxed()
}

/// Reports that `what` is missing, takes nothing, and gives the position.
pub(super) fn missing<'a>(what: &'static str) -> Rule<'a, usize> {
    scan(move |state, at| {
        state.unexpected(at, state.expected(at, what));
        Some((at, 0))
    })
    .boxed()
}

/// A token that must come next. One stray token before it is skipped.
pub(super) fn expect<'a>(kind: TokenKind, what: &'static str) -> Rule<'a, usize> {
    let recover = scan(move |state, at| {
        state.unexpected(at, state.expected(at, what));
        let is_substitute = matches!(state.kind(at), Some(Equals | Arrow | Implies | AtMost));
        Some((at, if state.kind(at + 1) == Some(kind) { 2 } else { is_substitute.into() }))
    });
    token(kind).or(recover).boxed()
}

pub(super) fn name<'a>() -> Rule<'a, Ident> {
    scan(|state, at| state.kind(at)?.is_name().then(|| (state.name(at), 1))).boxed()
}

fn missing_ident<'a>(what: &'static str) -> Rule<'a, Ident> {
    missing(what).map(|at| Ident { symbol: Ident::MISSING, token: at as u32 }).boxed()
}

pub(super) fn expect_name<'a>(what: &'static str) -> Rule<'a, Ident> {
    name().or(missing_ident(what)).boxed()
}

pub(super) fn expect_label<'a>() -> Rule<'a, Ident> {
    let label = scan(|state, at| {
        (state.kind(at)?.is_name() || is_integer(state.text(at))).then(|| (state.label(at), 1))
    });
    label.or(scan(keyword_as_label)).or(missing_ident("a label such as `s` or `f`")).boxed()
}

/// As in `a -true-> b`.
fn keyword_as_label(state: &mut State<'_>, at: usize) -> Option<(Ident, usize)> {
    if !state.kind(at)?.is_keyword() || !matches!(state.kind(at + 1), Some(Arrow | Comma)) {
        return None;
    }
    let (word, range) = (state.text(at), state.token_range(at));
    let help = match state.kind(at) {
        Some(True | False) => "a condition returns `s` when true and `f` when false",
        _ => "put it in backticks",
    };
    let fix = match state.kind(at) {
        Some(True) => "s".into(),
        Some(False) => "f".into(),
        _ => format!("`{word}`"),
    };
    let error = SyntaxError::new(range, format!("`{word}` is a keyword, so it cannot be a label"));
    state.unexpected(at, error.help(help).replace_with(&fix));
    Some((state.label(at), 1))
}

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
            state.report(SyntaxError { kind: ErrorKind::Limit, ..error });
            state.give_up();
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
}

pub(super) const PARENS: Brackets = Brackets { open: OpenParen, close: CloseParen, closer: "`)`" };
pub(super) const SQUARE: Brackets =
    Brackets { open: OpenBracket, close: CloseBracket, closer: "`]`" };
pub(super) const BRACES: Brackets = Brackets { open: OpenBrace, close: CloseBrace, closer: "`}`" };

impl Brackets {
    /// `inner` between these brackets, if the opening one comes next.
    pub(super) fn around<'a, T: 'a>(self, inner: Rule<'a, T>) -> Rule<'a, T> {
        self.after(token(self.open), nested(inner))
    }

    /// The body of an item, which does not count as nesting and need not open to be read.
    pub(super) fn body<'a, T: 'a>(self, inner: Rule<'a, T>) -> Rule<'a, T> {
        self.after(expect(self.open, if self.open == OpenBrace { "`{`" } else { "`(`" }), inner)
    }

    fn after<'a, T: 'a>(self, opener: Rule<'a, usize>, inner: Rule<'a, T>) -> Rule<'a, T> {
        custom(move |input: &mut Input<'a, '_>| {
            let opened = input.parse(&opener)?;
            let output = input.parse(&inner)?;
            let at = position(input);
            let end = self.close(input.state(), opened, at);
            skip_to(input, end);
            Ok(output)
        })
        .boxed()
    }

    /// Where parsing goes on, given that the closing bracket should be token `at`.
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
        // A closer of the wrong kind is a slip if it is not needed to close an outer bracket.
        let is_slip = closer == at
            && state.depth == 0
            && state.tokens.len() - at > usize::from(state.in_structure);
        if state.kind(closer) == Some(self.close) || is_slip { closer + 1 } else { at }
    }
}

/// The first closing bracket from `start` on whose opener is not also from there on, or the end.
pub(super) fn unmatched_closer(state: &State<'_>, start: usize) -> usize {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += i64::from(state.tokens[at].kind.is_opener());
        depth -= i64::from(state.tokens[at].kind.is_closer());
        depth < 0
    };
    (start..state.tokens.len()).find(closes).unwrap_or(state.tokens.len())
}

/// Elements with commas between them, and perhaps after them. `element` may fail on its first
/// token.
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
            if !separated && state.kind(at).is_some_and(TokenKind::is_name) {
                state.unexpected(at, state.expected(at, "`,`"));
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

/// Reports the next token, and skips to one where `resumes` says that parsing can go on.
/// Bracketed groups are skipped whole. Fails at the end of the item.
pub(super) fn junk<'a>(what: &'static str, resumes: fn(&crate::Token) -> bool) -> Rule<'a, ()> {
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
    let resumes = |token: &crate::Token| {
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
