//! Makes the current token longer.

use logos::Lexer;

use crate::token::TokenKind;

pub(super) fn bump_while(lexer: &mut Lexer<'_, TokenKind>, keep: impl Fn(char) -> bool) -> usize {
    let rest = lexer.remainder();
    let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
    lexer.bump(length);
    length
}

pub(super) fn bump_line(lexer: &mut Lexer<'_, TokenKind>) {
    bump_while(lexer, |c| c != '\n' && c != '\r');
}
