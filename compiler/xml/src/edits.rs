//! Maps names and values in the items back to the XML text, for diagnostics and their fixes.

use dstruct_syntax::ast::Ident;
use dstruct_syntax::{Edit, Item, TextRange, TokenKind};

use crate::engine::TREE;
use crate::text::{characters, escape, unescape};

/// Where `part` of an argument's `value` is written. `token` is the range of the value's token in
/// `text`. A value that was not written as such, as the default of a subtree's port, gives all of it.
pub fn value_range(text: &str, token: TextRange, value: &str, part: TextRange) -> TextRange {
    let written = &text[token];
    let Some(quote) = written.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
        return token;
    };
    let raw = written[1..].strip_suffix(quote).unwrap_or(&written[1..]);
    let start = token.start + 1;
    if unescape(raw) != value {
        return TextRange::new(start, start + raw.len());
    }
    let place = |mut left: usize| {
        let before = characters(raw).map_while(|(c, length)| {
            left = left.checked_sub(c.len_utf8())?;
            Some(length)
        });
        start + before.sum::<usize>()
    };
    TextRange::new(place(part.start), place(part.end))
}

/// The edits that respell one name of an item: an element together with its closing tag, and a
/// tree together with its model and `main_tree_to_execute`. Other uses of the name stay.
pub fn rename(item: Item<'_>, name: Ident, new: &str) -> Vec<Edit> {
    let (tokens, text, at) = (item.tokens(), item.file().text(), name.token as usize);
    let range = tokens[at].range();
    let in_quotes = |range: TextRange| {
        let quote = if text[..range.start].ends_with('\'') { '\'' } else { '"' };
        Edit::replace(range, escape(new, quote))
    };
    let is_tree = item.ast().definition().is_some_and(|definition| definition.name == name);
    let mut edits = match tokens[at].kind {
        TokenKind::QuotedName => vec![in_quotes(range)],
        _ if is_tree && &text[range] == TREE => {
            vec![Edit::insert(range.end, format!(" ID=\"{}\"", escape(new, '"')))]
        }
        _ => [range]
            .into_iter()
            .chain(closing_tag(item, at))
            .map(|it| Edit::replace(it, new))
            .collect(),
    };
    if let Some(markup) = item.file().markup().filter(|_| is_tree) {
        let others = markup.main_tree.iter().chain(&markup.subtree_models);
        let same = others.filter(|(other, _)| *other == item.ast()[name]);
        edits.extend(same.map(|&(_, range)| in_quotes(range)));
    }
    edits
}

/// The name in the closing tag of the element whose opening tag has its name at this token.
fn closing_tag(item: Item<'_>, name: usize) -> Option<TextRange> {
    let tokens = &item.tokens()[name.checked_sub(1)?..];
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match (token.kind, depth) {
            (TokenKind::TagStart, _) => depth += 1,
            (_, 0) | (TokenKind::EmptyTagEnd, 1) => return None,
            (TokenKind::EndTagStart, 1) => {
                return Some(tokens[index + 1].range()).filter(|name| !name.is_empty());
            }
            (TokenKind::EmptyTagEnd | TokenKind::EndTagStart, _) => depth -= 1,
            _ => {}
        }
    }
    None
}
