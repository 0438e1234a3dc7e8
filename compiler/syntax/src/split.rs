//! Cuts a file's tokens into items before parsing, so that a mistake never spreads past its item
//! and an edit reparses only the items that it touches.

use std::ops::Range;

use logos::Logos;

use crate::TokenKind::{self, *};
use crate::names::is_temporal_operator;
use crate::{SyntaxError, Token, nearest};

/// The tokens of each item. On the way, this reports and corrects the two mistakes that would
/// move a boundary: a keyword used as a name, and a misspelt keyword.
pub(crate) fn items(
    text: &str,
    tokens: &mut [Token],
    errors: &mut Vec<SyntaxError>,
) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let (mut depth, mut only_attributes) = (0usize, false);
    for index in 0..tokens.len() {
        let mut starts_item = index == 0;
        if tokens[index].kind.is_keyword() && stands_for_a_name(tokens, index) {
            errors.push(read_as_name(text, &mut tokens[index]));
        } else if depth == 0 && follows_a_whole_item(text, tokens, index) {
            let error = read_as_keyword(text, tokens, index);
            starts_item |= error.is_some();
            errors.extend(error);
        }
        let kind = tokens[index].kind;
        if kind.is_item_keyword() || kind == Attribute {
            starts_item =
                !(only_attributes && matches!(kind, Attribute | Tree | Structure | Rules));
            only_attributes = kind == Attribute;
            depth = 0;
        }
        if starts_item {
            starts.push(index);
        }
        depth = (depth + usize::from(kind.is_opener())).saturating_sub(kind.is_closer().into());
    }
    let ends = starts.iter().skip(1).copied().chain([tokens.len()]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}

/// Whether the keyword at `index` stands between tokens that only a name can stand between.
fn stands_for_a_name(tokens: &[Token], index: usize) -> bool {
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
        || matches!(previous, Arrow | Question | Not | Comma | Equals | Implies | And | Or);
    let ends_line = next.is_none_or(|next| next.starts_line);
    match next.map(|next| next.kind) {
        Some(Minus) => true,
        Some(Arrow | Question | Star | Comma | And | Or | CloseParen | CloseBracket) => wants_name,
        Some(Equals) => declares || matches!(previous, OpenParen | Comma | Node),
        Some(OpenBrace) => wants_name && !token.starts_line,
        _ => wants_name && ends_line && !token.starts_line && token.kind.is_item_keyword(),
    }
}

fn read_as_name(text: &str, token: &mut Token) -> SyntaxError {
    (token.kind, token.damaged) = (Identifier, true);
    let word = &text[token.range()];
    SyntaxError::new(token.range(), format!("`{word}` is a keyword, so it cannot be a name"))
        .help("choose another name, or put this one in backticks")
        .replace_with(&format!("`{word}`"))
}

/// Whether an identifier starts a line where the item before it could not go on with one.
fn follows_a_whole_item(text: &str, tokens: &[Token], index: usize) -> bool {
    let is_operator = |token: &Token| is_temporal_operator(&text[token.range()]);
    let token = &tokens[index];
    if token.kind != Identifier || !token.starts_line || is_operator(token) {
        return false;
    }
    match &tokens[..index] {
        [] => true,
        [.., star, _] if star.kind == Star => false,
        [.., last] => {
            last.kind.is_closer()
                || matches!(last.kind, String | Semicolon | True | False)
                || (last.kind.is_name() && !is_operator(last))
        }
    }
}

/// Reads the identifier at `index` as the start of an item, if what follows looks like one.
fn read_as_keyword(text: &str, tokens: &mut [Token], index: usize) -> Option<SyntaxError> {
    let next = tokens.get(index + 1).filter(|next| !next.starts_line)?.kind;
    let token = &mut tokens[index];
    let word = &text[token.range()];
    let keyword = nearest(word, TokenKind::item_keywords().iter().copied());
    if !(next.is_name() || next == String || (keyword.is_some() && next != Arrow)) {
        return None;
    }
    token.damaged = true;
    let error = SyntaxError::new(token.range(), format!("`{word}` does not start an item"));
    let Some(keyword) = keyword else { return Some(error.help(ITEM_HELP)) };
    token.kind = TokenKind::lexer(keyword).next()?.ok()?;
    Some(error.help(format!("did you mean `{keyword}`?")).replace_with(keyword))
}

pub(crate) const ITEM_HELP: &str = "an item starts with `tree`, `structure`, `rules`, `action`, \
    `condition`, `enum`, `import`, `initially`, `always`, `spec` or `verify`";
