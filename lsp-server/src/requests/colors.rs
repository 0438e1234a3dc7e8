use dstruct_ide::{self as ide, Color};
use dstruct_syntax::TextRange;
use tower_lsp::lsp_types::*;

use super::Answer;
use crate::legend::{NAMES, SYNTAX};
use crate::snapshot::Snapshot;

pub(crate) fn tokens(
    snapshot: &Snapshot<'_>,
    (uri, range): &(Url, Option<Range>),
) -> Answer<SemanticTokens> {
    let (page, support) = (snapshot.source(uri)?, snapshot.support);
    let all = TextRange::new(0, page.file.text(snapshot.db).len());
    let range = range.map_or(all, |range| page.positions.span(range));
    let number = |name| support.legend.token_types.iter().position(|known| *known == name);
    let names = NAMES.map(|(kind, name)| (kind, number(name)));
    let syntax = SYNTAX.map(|(color, name)| (color, number(name).filter(|_| !support.has_grammar)));

    let mut previous = Position::default();
    let tokens = ide::colors(snapshot.db, page.file, range).into_iter().filter_map(|colored| {
        let (number, is_declaration) = match colored.color {
            Color::Name { kind, is_declaration } => {
                (names.iter().find(|row| row.0 == kind)?.1?, is_declaration)
            }
            color => (syntax.iter().find(|row| row.0 == color)?.1?, false),
        };
        let Range { start, end } = page.positions.range(colored.range);
        let before = std::mem::replace(&mut previous, start);
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character
                - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type: number as u32,
            token_modifiers_bitset: (is_declaration && !support.legend.token_modifiers.is_empty())
                .into(),
        })
    });
    Ok(Some(SemanticTokens { result_id: None, data: tokens.collect() }))
}
