//! DOT's tokens.

use std::borrow::Cow;
use std::sync::Arc;

use dstruct_check::Code;
use dstruct_syntax::TextRange;

use crate::problem::{Excerpt, Fallible, Source};
use crate::spelling::is_blank;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier, a keyword or a numeral.
    Word,
    Quoted,
    Html,
    Arrow,
    /// `--`, the edge of an undirected graph.
    Line,
    Symbol(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) range: TextRange,
}

/// The first token at or after `start`.
pub(super) fn next(source: &Arc<Source>, start: usize) -> Fallible<Token> {
    let rest = skip_blanks(&source.text[start..]);
    let start = source.text.len() - rest.len();
    let unclosed = |what: &str| {
        Excerpt::new(source, TextRange::new(start, start + 1))
            .problem(Code::Syntax, format!("this {what} never ends"))
    };
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || is_blank(c));
    let run = |from: usize, keep: &dyn Fn(char) -> bool| {
        rest[from..].find(|c| !keep(c)).map_or(rest.len(), |at| from + at)
    };
    let (kind, length) = match rest.as_bytes() {
        [] => (Kind::End, 0),
        [b'/', b'*', ..] => return Err(unclosed("comment").into()),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'-', b'-', ..] => (Kind::Line, 2),
        [b'"', ..] => (Kind::Quoted, quoted_length(rest).ok_or_else(|| unclosed("string"))?),
        [b'<', ..] => (Kind::Html, html_length(rest).ok_or_else(|| unclosed("HTML label"))?),
        [b'0'..=b'9', ..] | [b'-' | b'.', b'0'..=b'9' | b'.', ..] => {
            (Kind::Word, run(1, &|c| is_word(c) || c == '.'))
        }
        _ if rest.starts_with(is_word) => (Kind::Word, run(0, &is_word)),
        [symbol, ..] => (Kind::Symbol(char::from(*symbol)), 1),
    };
    Ok(Token { kind, range: TextRange::new(start, start + length) })
}

/// Skips white space and comments, but stops at a comment that never ends.
fn skip_blanks(mut rest: &str) -> &str {
    loop {
        rest = rest.trim_start_matches(is_blank);
        if rest.starts_with("//") || rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
        } else if let Some((_, after)) =
            rest.strip_prefix("/*").and_then(|inside| inside.split_once("*/"))
        {
            rest = after;
        } else {
            return rest;
        }
    }
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let closes = |byte: u8| {
        let was_escaped = escaped;
        escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    text.bytes().skip(1).position(closes).map(|at| at + 2)
}

fn html_length(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let closes = |byte: u8| {
        depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
        depth == 0
    };
    text.bytes().position(closes).map(|at| at + 1)
}

impl Token {
    /// The text of an ID, with the escapes and markup that only a label interprets.
    pub(super) fn value(self, text: &str) -> Cow<'_, str> {
        let written = &text[self.range];
        let inner = || &written[1..written.len() - 1];
        match self.kind {
            Kind::Quoted if !written.contains('\\') => inner().into(),
            Kind::Quoted => {
                let unquote = |part: &str| {
                    part.replace("\\\r\n", "")
                        .replace("\\\n", "")
                        .replace("\\\r", "")
                        .replace("\\\"", "\"")
                };
                inner().split("\\\\").map(unquote).collect::<Vec<_>>().join("\\\\").into()
            }
            Kind::Html => inner().into(),
            _ => written.into(),
        }
    }
}
