//! A keyword used as a name, and a misspelt keyword.

use dstruct_model::nearest;
use logos::Logos;

use super::context::Context;
use crate::error::SyntaxError;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

pub(crate) const ITEM_HELP: &str = "an item starts with `tree`, `structure`, `rules`, `action`, \
    `condition`, `control`, `decorator`, `key`, `var`, `const`, `enum`, `use`, `import`, \
    `initially`, `always`, `spec` or `verify`";

/// Whether the keyword at `index` stands between tokens that only a name can stand between.
pub(super) fn stands_for_a_name(tokens: &[Token], index: usize, context: &Context) -> bool {
    let token = tokens[index];
    let Some(previous) = index.checked_sub(1).map(|before| tokens[before].kind) else {
        return false;
    };
    let next = tokens.get(index + 1);
    if matches!(token.kind, True | False) || (token.starts_line && next.is_none()) {
        return false;
    }
    let declares = previous.is_item_keyword() && !token.starts_line;
    let wants_name = declares
        || previous.is_opener()
        || matches!(previous, Arrow | Question | Not | Comma | Equals | Implies | And | Or)
        || matches!(previous, Colon | In | Like | Dot)
        || previous.joins_values() && !matches!(previous, Minus | Star);
    let starts_formula = matches!(token.kind, Initially | Always | Satisfies | When | Ensures);
    let ends_line = next.is_none_or(|next| next.starts_line);
    match next.map(|next| next.kind) {
        Some(Minus) => !starts_formula || context.is_among_arcs(),
        Some(next) if next.joins_values() && next != Star => true,
        Some(Colon) => token.kind != Else && (wants_name || matches!(previous, In | Identifier)),
        Some(Arrow | Question | Star | Comma | And | Or | CloseParen | CloseBracket) => wants_name,
        Some(Equals) => declares || matches!(previous, OpenParen | Comma | Node),
        Some(OpenBrace) => wants_name && !token.starts_line,
        _ => wants_name && ends_line && !token.starts_line && token.kind.is_item_keyword(),
    }
}

pub(super) fn read_as_name(text: &str, token: &mut Token) -> SyntaxError {
    (token.kind, token.damaged) = (Identifier, true);
    let word = &text[token.range()];
    SyntaxError::new(token.range(), format!("`{word}` is a keyword, so it cannot be a name"))
        .help("choose another name, or put this one in backticks")
        .replace_with(&format!("`{word}`"))
}

/// Reads the identifier at `index` as the start of an item, if what follows looks like one.
pub(super) fn read_as_keyword(
    text: &str,
    tokens: &mut [Token],
    index: usize,
) -> Option<SyntaxError> {
    let next = tokens.get(index + 1).filter(|next| !next.starts_line)?.kind;
    let token = &mut tokens[index];
    let word = &text[token.range()];
    // `Control(…)` and `keys ? a` are more likely names than misspelt keywords.
    let unreserved = TokenKind::UNRESERVED_ITEM_KEYWORDS.iter().filter(|_| next.is_name());
    let keyword = nearest(word, TokenKind::item_keywords().iter().chain(unreserved).copied());
    if !(next.is_name() || next == String || (keyword.is_some() && next != Arrow)) {
        return None;
    }
    token.damaged = true;
    let error = SyntaxError::new(token.range(), format!("`{word}` does not start an item"));
    let Some(keyword) = keyword else { return Some(error.help(ITEM_HELP)) };
    token.kind = match TokenKind::unreserved_item_keyword(keyword) {
        Some(kind) => kind,
        None => TokenKind::lexer(keyword).next()?.ok()?,
    };
    Some(error.help(format!("did you mean `{keyword}`?")).replace_with(keyword))
}
