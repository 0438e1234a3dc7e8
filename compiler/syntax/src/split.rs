//! Cuts a file's tokens into items before parsing, so that a mistake never spreads past its item
//! and an edit reparses only the items that it touches.
//!
//! `use`, `key`, `var`, `const`, `control`, `decorator`, `like` and `reaches` are keywords only where
//! a name cannot stand, and `in` is a name where only a port can. This pass decides that, and sets
//! the tokens' kinds.

mod context;
mod mistakes;

use std::cell::OnceCell;
use std::ops::Range;

use context::Context;
pub(crate) use mistakes::ITEM_HELP;

use crate::error::SyntaxError;
use crate::names::is_temporal_operator;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

/// The tokens of each item. On the way, this reports and corrects the two mistakes that would
/// move a boundary: a keyword used as a name, and a misspelt keyword.
pub(crate) fn items(
    text: &str,
    tokens: &mut [Token],
    errors: &mut Vec<SyntaxError>,
) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let mut context = Context::default();
    let unclosed = OnceCell::new();
    for index in 0..tokens.len() {
        let mut starts_item = index == 0;
        let token = tokens[index];
        if context.passes_over(token) {
            continue;
        }
        let word = if token.kind == Identifier { &text[token.range()] } else { "" };
        let is_never_closed = |opener| {
            unclosed.get_or_init(|| unclosed_brackets(tokens)).binary_search(&opener).is_ok()
        };
        if let Some(keyword) = TokenKind::unreserved_item_keyword(word)
            && (context.may_end() && is_followed_as_a_keyword(tokens, index)
                || heads_a_line(text, tokens, index)
                    && context.outermost_bracket().is_none_or(is_never_closed))
        {
            tokens[index].kind = keyword;
        } else if word == "like" && context.follows_a_signature() {
            tokens[index].kind = Like;
        } else if word == "reaches" && index >= 2 && tokens[index - 2].kind == Verify {
            tokens[index].kind = Reaches;
        } else if token.kind == In && is_a_port(tokens, index, &context) {
            tokens[index].kind = Identifier;
        } else if token.kind.is_keyword() && mistakes::stands_for_a_name(tokens, index, &context) {
            errors.push(mistakes::read_as_name(text, &mut tokens[index]));
        } else if token.kind == Identifier
            && token.starts_line
            && context.may_end()
            && !is_temporal_operator(word)
        {
            let error = mistakes::read_as_keyword(text, tokens, index);
            starts_item |= error.is_some();
            errors.extend(error);
        }
        let kind = tokens[index].kind;
        if kind.is_item_keyword() || kind == Attribute {
            starts_item = !(context.follows_attributes() && kind.may_follow_attributes());
        }
        if starts_item {
            starts.push(index);
        }
        context.advance(index, kind, word);
    }
    let ends = starts.iter().skip(1).copied().chain([tokens.len()]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}

/// Whether the next token shows that a word such as `key` is a keyword. After a complete item it
/// could also be a name that lacks the operator or comma before it.
fn is_followed_as_a_keyword(tokens: &[Token], index: usize) -> bool {
    match tokens.get(index + 1).map(|next| next.kind) {
        Some(next) if next.is_name() => true,
        Some(next) if !next.is_keyword() && !matches!(next, String | Attribute) => false,
        _ => tokens[index].starts_line,
    }
}

/// Whether the word starts a line and a name follows it, as in `key home`. A name outside brackets
/// cannot stand like that, so an unfinished item ends here.
fn heads_a_line(text: &str, tokens: &[Token], index: usize) -> bool {
    let may_follow_a_name = |word| {
        matches!(word, "U" | "R" | "W" | "like" | "reaches")
            || TokenKind::unreserved_item_keyword(word).is_some()
    };
    tokens[index].starts_line
        && tokens[..index].last().is_none_or(|previous| previous.kind != Star)
        && tokens.get(index + 1).is_some_and(|next| {
            next.kind.is_name() && !next.starts_line && !may_follow_a_name(&text[next.range()])
        })
}

/// Whether the `in` at `index` names a port, in a signature or an argument.
fn is_a_port(tokens: &[Token], index: usize, context: &Context) -> bool {
    let previous = tokens[..index].last().map(|token| token.kind);
    match tokens.get(index + 1).map(|next| next.kind) {
        _ if matches!(previous, Some(Colon | Equals)) => false,
        Some(Comma | CloseParen | Colon | Equals) if context.is_among_ports() => true,
        Some(Equals) => {
            context.outermost_bracket().is_some() && matches!(previous, Some(OpenParen | Comma))
        }
        _ => false,
    }
}

/// The opening brackets that nothing closes before the next item, in order.
fn unclosed_brackets(tokens: &[Token]) -> Vec<usize> {
    let (mut unclosed, mut open) = (Vec::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        if token.kind.is_item_keyword() {
            unclosed.append(&mut open);
        } else if token.kind.is_opener() {
            open.push(index);
        } else if token.kind.is_closer() {
            open.pop();
        }
    }
    unclosed.append(&mut open);
    unclosed
}
