//! The protocol's names for our semantic tokens.

use dstruct_ide::{Color, Kind};
use serde_json::Value;
use tower_lsp::lsp_types::{SemanticTokenModifier, SemanticTokenType, SemanticTokensLegend};

pub(crate) const NAMES: [(Kind, SemanticTokenType); 14] = [
    (Kind::Action, SemanticTokenType::FUNCTION),
    (Kind::Condition, SemanticTokenType::VARIABLE),
    (Kind::Enum, SemanticTokenType::ENUM),
    (Kind::EnumValue, SemanticTokenType::ENUM_MEMBER),
    (Kind::Constant, SemanticTokenType::ENUM_MEMBER),
    (Kind::Spec, SemanticTokenType::INTERFACE),
    (Kind::Definition, SemanticTokenType::CLASS),
    (Kind::Host, SemanticTokenType::MACRO),
    (Kind::Node, SemanticTokenType::PROPERTY),
    (Kind::Label, SemanticTokenType::EVENT),
    (Kind::Port, SemanticTokenType::PARAMETER),
    (Kind::Key, SemanticTokenType::PARAMETER),
    (Kind::Type, SemanticTokenType::TYPE),
    (Kind::Library, SemanticTokenType::NAMESPACE),
];

pub(crate) const SYNTAX: [(Color, SemanticTokenType); 6] = [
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
    token_types.dedup();
    token_types.extend(SYNTAX.map(|(_, name)| name));
    token_types.retain(|name| has("tokenTypes", name.as_str()));
    let mut token_modifiers = vec![SemanticTokenModifier::DECLARATION];
    token_modifiers.retain(|name| has("tokenModifiers", name.as_str()));
    SemanticTokensLegend { token_types, token_modifiers }
}
