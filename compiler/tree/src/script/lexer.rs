//! The tokens of a script.

use std::ops::Range;

use logos::Logos;

use super::ast::{Arithmetic, Assign, Comparison, Infix, Prefix};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
#[rustfmt::skip]
pub(super) enum Token {
    #[regex("[A-Za-z_@][A-Za-z0-9_]*")] Name,
    #[token("true")] True,
    #[token("false")] False,
    #[regex("[0-9]+", priority = 3)] Integer,
    #[regex("0[xX][0-9A-Fa-f]+")] Hex,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?", priority = 2)] Real,
    #[regex("'[^']*'")] Text,
    #[token("(")] Open,
    #[token(")")] Close,
    #[token("?")] Question,
    #[token(":")] Colon,
    #[token(";")] Semicolon,

    #[token("!", |_| Prefix::Not)]
    #[token("~", |_| Prefix::Complement)]
    Prefix(Prefix),

    #[token("+", |_| Infix::Arithmetic(Arithmetic::Add))]
    #[token("-", |_| Infix::Arithmetic(Arithmetic::Subtract))]
    #[token("*", |_| Infix::Arithmetic(Arithmetic::Multiply))]
    #[token("/", |_| Infix::Arithmetic(Arithmetic::Divide))]
    #[token("..", |_| Infix::Join)]
    #[token("&", |_| Infix::BitAnd)]
    #[token("|", |_| Infix::BitOr)]
    #[token("^", |_| Infix::BitXor)]
    #[token("&&", |_| Infix::And)]
    #[token("||", |_| Infix::Or)]
    Infix(Infix),

    #[token("==", |_| Comparison::Equal)]
    #[token("!=", |_| Comparison::NotEqual)]
    #[token("<", |_| Comparison::Less)]
    #[token(">", |_| Comparison::Greater)]
    #[token("<=", |_| Comparison::AtMost)]
    #[token(">=", |_| Comparison::AtLeast)]
    Compare(Comparison),

    #[token(":=", |_| Assign::Create)]
    #[token("=", |_| Assign::Set)]
    #[token("+=", |_| Assign::Update(Arithmetic::Add))]
    #[token("-=", |_| Assign::Update(Arithmetic::Subtract))]
    #[token("*=", |_| Assign::Update(Arithmetic::Multiply))]
    #[token("/=", |_| Assign::Update(Arithmetic::Divide))]
    Assign(Assign),

    /// A number that runs into a word or a dot.
    BadNumber,
    /// A character that starts no token, or a quote that is not closed.
    Unknown,
    End,
}

/// The first token at or after `start`.
pub(super) fn token_at(script: &str, start: usize) -> (Token, Range<usize>) {
    let mut lexer = Token::lexer(script);
    lexer.bump(start);
    let Some(token) = lexer.next() else { return (Token::End, script.len()..script.len()) };
    let (range, rest) = (lexer.span(), lexer.remainder());
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let runs_on = match token {
        Ok(Token::Hex) => rest.starts_with(is_word) || rest.starts_with('.'),
        Ok(Token::Integer | Token::Real) => {
            rest.starts_with(is_word) || (rest.starts_with(['@', '.']) && !rest.starts_with(".."))
        }
        Ok(_) => false,
        Err(()) => {
            let end = script.ceil_char_boundary(range.start + 1);
            return (Token::Unknown, range.start..end);
        }
    };
    match token {
        Ok(token) if !runs_on => (token, range),
        _ => {
            let after = rest.trim_start_matches(|c| is_word(c) || matches!(c, '.' | '@'));
            (Token::BadNumber, range.start..script.len() - after.len())
        }
    }
}
