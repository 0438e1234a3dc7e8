use dstruct_ide::{self as ide, Color, Kind};
use dstruct_syntax::TextRange;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::snapshot::Snapshot;

const NAMES: [(Kind, SemanticTokenType); 10] = [
    (Kind::Action, SemanticTokenType::FUNCTION),
    (Kind::Condition, SemanticTokenType::VARIABLE),
    (Kind::Enum, SemanticTokenType::ENUM),
    (Kind::EnumValue, SemanticTokenType::ENUM_MEMBER),
    (Kind::Spec, SemanticTokenType::INTERFACE),
    (Kind::Definition, SemanticTokenType::CLASS),
    (Kind::Host, SemanticTokenType::MACRO),
    (Kind::Node, SemanticTokenType::PROPERTY),
    (Kind::Port, SemanticTokenType::PARAMETER),
    (Kind::Label, SemanticTokenType::EVENT),
];

const SYNTAX: [(Color, SemanticTokenType); 6] = [
    (Color::Keyword, SemanticTokenType::KEYWORD),
    (Color::Attribute, SemanticTokenType::DECORATOR),
    (Color::Operator, SemanticTokenType::OPERATOR),
    (Color::String, SemanticTokenType::STRING),
    (Color::Number, SemanticTokenType::NUMBER),
    (Color::Comment, SemanticTokenType::COMMENT),
];

/// Those of our types and modifiers that the client has.
pub(crate) fn legend(client: &Value) -> SemanticTokensLegend {
    let has = |list: &str, name: &str| {
        client[list].as_array().is_none_or(|all| all.iter().any(|one| one == name))
    };
    let mut token_types = Vec::from(NAMES.map(|(_, name)| name));
    token_types.extend(SYNTAX.map(|(_, name)| name));
    token_types.retain(|name| has("tokenTypes", name.as_str()));
    let mut token_modifiers = vec![SemanticTokenModifier::DECLARATION];
    token_modifiers.retain(|name| has("tokenModifiers", name.as_str()));
    SemanticTokensLegend { token_types, token_modifiers }
}

pub(crate) fn tokens(
    snapshot: &Snapshot<'_>,
    (uri, range): &(Url, Option<Range>),
) -> Result<SemanticTokens> {
    let (page, support) = (snapshot.document(uri)?, snapshot.support);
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
    Ok(SemanticTokens { result_id: None, data: tokens.collect() })
}
