//! Turns text into tokens and comments. Anything else is reported and left out.

mod bump;
pub(crate) mod string;

use bump::{bump_line, bump_while};
use logos::{Lexer, Logos};

use crate::error::SyntaxError;
use crate::range::TextRange;
use crate::token::{Comment, Token, TokenKind};

#[derive(Default)]
pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Token>,
    pub(crate) comments: Vec<Comment>,
    pub(crate) errors: Vec<SyntaxError>,
}

/// A file with more bad characters than this is not a program, and listing them helps nobody.
const MAX_ERRORS: usize = 1000;

pub(crate) fn lex(text: &str) -> Lexed {
    let mut lexed = Lexed::default();
    let mut lexer = TokenKind::lexer(text);
    let (mut starts_line, mut previous_end, mut in_allow) = (true, 0, false);
    while let Some(found) = lexer.next() {
        let gap = &text.as_bytes()[previous_end..lexer.span().start];
        starts_line |= gap.iter().any(|byte| matches!(byte, b'\n' | b'\r'));
        let (kind, error) = finish(&mut lexer, found.ok(), in_allow);
        let range = TextRange::from(lexer.span());
        previous_end = range.end;
        match kind {
            Some(TokenKind::LineComment | TokenKind::BlockComment) => {
                lexed.comments.push(Comment { range, starts_line });
                starts_line |= lexer.slice().contains(['\n', '\r']);
            }
            Some(kind) => {
                in_allow = match kind {
                    TokenKind::Attribute => lexer.slice() == "@allow",
                    TokenKind::OpenParen | TokenKind::Comma | TokenKind::Code => in_allow,
                    _ => false,
                };
                let (start, end, damaged) = (range.start as u32, range.end as u32, error.is_some());
                let token = Token { kind, starts_line, damaged, precedes_junk: false, start, end };
                lexed.tokens.push(token);
                starts_line = false;
            }
            None => {
                lexed.tokens.iter_mut().rev().take(1).for_each(|last| last.precedes_junk = true)
            }
        }
        if let Some(error) = error.filter(|_| lexed.errors.len() < MAX_ERRORS) {
            lexed.errors.push(*error);
        }
    }
    lexed
}

type Finished = (Option<TokenKind>, Option<Box<SyntaxError>>);

/// Reads the rest of the token that logos has started.
fn finish(lexer: &mut Lexer<'_, TokenKind>, found: Option<TokenKind>, in_allow: bool) -> Finished {
    let is_word = |kind: TokenKind| kind == TokenKind::Identifier || kind.is_keyword();
    match found {
        // An `@allow(` that is never closed must not swallow its definition's keyword.
        Some(TokenKind::Tree | TokenKind::Structure | TokenKind::Rules) if in_allow => {
            (found, None)
        }
        Some(kind) if is_word(kind) && in_allow => {
            bump_while(lexer, |c| c == '-' || c.is_ascii_alphanumeric());
            (Some(TokenKind::Code), None)
        }
        Some(kind) if is_word(kind) => {
            let longer = bump_while(lexer, unicode_ident::is_xid_continue) > 0;
            (Some(if longer { TokenKind::Identifier } else { kind }), None)
        }
        Some(TokenKind::String) => (found, string::finish(lexer).map(Box::new)),
        Some(TokenKind::QuotedName) => (found, quoted_name(lexer).map(Box::new)),
        Some(TokenKind::LineComment) => {
            bump_line(lexer);
            (found, None)
        }
        Some(TokenKind::BlockComment) => match lexer.remainder().find("*/") {
            Some(length) => {
                lexer.bump(length + 2);
                (found, None)
            }
            None => {
                let error = SyntaxError::new(lexer.span().into(), "this comment never ends");
                lexer.bump(lexer.remainder().len());
                (None, Some(Box::new(error.help("close it with `*/`"))))
            }
        },
        Some(kind) => misspelt_operator(lexer, kind).unwrap_or((found, None)),
        None => unknown(lexer),
    }
}

/// Reads an operator of another language, such as `===`, as the one that is meant.
fn misspelt_operator(lexer: &mut Lexer<'_, TokenKind>, start: TokenKind) -> Option<Finished> {
    use TokenKind::*;
    let (kind, meant, length) = match (start, lexer.remainder().as_bytes()) {
        (Equal, [b'=', ..]) => (Equal, "==", 1),
        (NotEqual, [b'=', ..]) => (NotEqual, "!=", 1),
        (Equals, [b'<', b'>', ..]) => return None,
        (Equals, [b'<', ..]) => (AtMost, "<=", 1),
        (DotDot, [b'.' | b'=', ..]) => (DotDot, "..", 1),
        (Minus, [b' ', b'>', ..]) => (Arrow, "->", 2),
        _ => return None,
    };
    lexer.bump(length);
    let reason = if kind == DotDot { ": a range includes both of its ends" } else { "" };
    let message = format!("there is no operator `{}`", lexer.slice());
    let error = SyntaxError::new(lexer.span().into(), message);
    let error = error.help(format!("write `{meant}`{reason}")).replace_with(meant);
    Some((Some(kind), Some(Box::new(error))))
}

fn quoted_name(lexer: &mut Lexer<'_, TokenKind>) -> Option<SyntaxError> {
    loop {
        bump_while(lexer, |c| !matches!(c, '`' | '\n' | '\r'));
        match lexer.remainder().as_bytes() {
            [b'`', b'`', ..] => lexer.bump(2),
            [b'`', ..] => break,
            _ => {
                let error =
                    SyntaxError::new(lexer.span().into(), "this name has no closing backtick");
                return Some(error.help("a quoted name ends on the line where it starts"));
            }
        }
    }
    lexer.bump(1);
    (lexer.slice() == "``").then(|| SyntaxError::new(lexer.span().into(), "a name cannot be empty"))
}

/// Text that starts no pattern: a non-ASCII identifier, or a mistake.
fn unknown(lexer: &mut Lexer<'_, TokenKind>) -> Finished {
    let first = lexer.slice().chars().next().unwrap_or_default();
    if unicode_ident::is_xid_start(first) {
        bump_while(lexer, unicode_ident::is_xid_continue);
        return (Some(TokenKind::Identifier), None);
    }
    let is_quote = |c: char| matches!(c, '\'' | '“' | '”' | '„' | '‘' | '’');
    let line = lexer.remainder().char_indices().take_while(|&(_, c)| c != '\n' && c != '\r');
    if is_quote(first)
        && let Some((length, close)) = line.take(200).find(|&(_, c)| is_quote(c))
    {
        let straight = format!("\"{}\"", &lexer.remainder()[..length]);
        lexer.bump(length + close.len_utf8());
        let error = SyntaxError::new(lexer.span().into(), "a string needs straight double quotes");
        let error = error.help(format!("write {straight}")).replace_with(&straight);
        return (Some(TokenKind::String), Some(Box::new(error)));
    }
    let shown = if first.is_alphanumeric() || first.is_ascii_graphic() {
        format!("`{first}`")
    } else {
        format!("{} (U+{:04X})", first.escape_debug(), u32::from(first))
    };
    let help = match first {
        '#' => "comments start with `//`",
        '–' | '—' | '−' => "write a plain hyphen, as in `->`",
        '~' => "write `!` for not",
        _ => "remove it, or put a name that holds it in backticks",
    };
    if first == '#' {
        bump_line(lexer);
    } else {
        bump_while(lexer, |c| {
            c == first || c == '>' || (!c.is_ascii() && !c.is_alphabetic() && !c.is_whitespace())
        });
    }
    let error = SyntaxError::new(lexer.span().into(), format!("unexpected character {shown}"));
    (None, Some(Box::new(error.help(help))))
}
