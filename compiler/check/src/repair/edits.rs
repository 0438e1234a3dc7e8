//! A change as edits of the text. Every comment is kept.

use dstruct_syntax::ast::Span;
use dstruct_syntax::{Edit, Item, SourceFile, TextRange, TokenKind, format};

use super::change::{Change, QUOTATION, Template};

const INDENT: &str = "  ";

/// Shorter lines are left as they are written, since formatting takes a parse.
const FITS_ON_A_LINE: usize = 60;

pub(super) fn edits(item: Item<'_>, change: &Change, newline: &str) -> Option<Vec<Edit>> {
    let (definition, tokens) = (item.ast().definition()?, item.tokens());
    let token = |index: u32| Span { start: index, end: index + 1 };
    let last_brace = || tokens.iter().rposition(|token| token.kind == TokenKind::CloseBrace);
    Some(match change {
        Change::AddArcs(statements) => vec![append(item, last_brace()?, statements, newline)],
        Change::BecomeTree(tree) => {
            let range =
                item.range(token(definition.name.token + 1).cover(token(last_brace()? as u32)));
            let value = laid_out(spell(item, range, tree, newline), newline);
            vec![
                Edit::replace(item.range(token(definition.keyword)), "tree"),
                Edit::replace(range, value),
            ]
        }
        Change::Replace(trees) => {
            let replace = |(span, tree): &(Span, Template)| {
                let range = item.range(*span);
                Edit::replace(range, spell(item, range, tree, newline))
            };
            trees.iter().map(replace).collect()
        }
    })
}

/// Puts `statements` before the token `brace`, on lines of their own if that has one.
fn append(item: Item<'_>, brace: usize, statements: &[String], newline: &str) -> Edit {
    let text = item.file().text();
    let [previous, brace] = [brace - 1, brace].map(|index| item.tokens()[index].range());
    let before = text[..brace.start].trim_end_matches([' ', '\t']);
    if !before.ends_with(['\n', '\r']) {
        let separator = if before.ends_with(';') { "" } else { ";" };
        return Edit::insert(before.len(), format!("{separator} {}", statements.join("; ")));
    }
    let line = &text[text[..previous.start].rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    let indent = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
    let indent = if indent.is_empty() { INDENT } else { indent };
    let lines = statements.iter().flat_map(|statement| [indent, statement, newline]);
    Edit::insert(before.len(), lines.collect::<String>())
}

/// The text of `tree`, after those comments in `replaced` that it does not quote.
fn spell(item: Item<'_>, replaced: TextRange, tree: &Template, newline: &str) -> String {
    let source = item.file().text();
    let quoted: Vec<TextRange> = tree.quoted.iter().map(|&span| item.range(span)).collect();
    let mut text = String::new();
    for comment in item.file().comments_in(replaced) {
        if !quoted.iter().any(|range| range.contains(comment.range)) {
            text.extend([&source[comment.range], newline, INDENT]);
        }
    }
    let quotations = quoted.iter().map(|&range| &source[range]).chain([""]);
    text.extend(tree.text.split(QUOTATION).zip(quotations).flat_map(<[&str; 2]>::from));
    text
}

/// `= expression`, broken into lines as the formatter would.
fn laid_out(expression: String, newline: &str) -> String {
    const HEAD: &str = "tree T ";
    let plain = format!("= {expression}");
    if plain.len() <= FITS_ON_A_LINE && !plain.contains(newline) {
        return plain;
    }
    let formatted = format(&SourceFile::parse(format!("{HEAD}{plain}{newline}")));
    let value = formatted.as_deref().and_then(|text| text.trim_end().strip_prefix(HEAD));
    value.map_or(plain.clone(), String::from)
}
