//! Words that mean something to BehaviorTree.CPP itself.

use dstruct_model::SCRIPT_ATTRIBUTES;
pub(crate) use dstruct_model::exported::SUBTREE;
use dstruct_syntax::ast::{Direction, ExplicitTag};

use crate::document::Element;

pub const SUBTREE_PLUS: &str = "SubTreePlus";
pub(crate) const TREE: &str = "BehaviorTree";
pub const MODEL: &str = "TreeNodesModel";

/// The engine refuses a tree whose nodes are nested more deeply.
pub(crate) const MAX_DEPTH: usize = 256;
/// The same in version 3, where the limit is that of its XML parser.
pub(crate) const MAX_DEPTH_IN_VERSION_3: usize = 97;

/// Whether an attribute holds a script that runs before or after its node.
pub fn is_script(attribute: &str) -> bool {
    SCRIPT_ATTRIBUTES.contains(&attribute)
}

/// The engine's attribute that this one differs from only in case or in its leading underscore,
/// such as `_skipIf` for `skipif`.
pub fn meant_attribute(attribute: &str) -> Option<&'static str> {
    let mut own = SCRIPT_ATTRIBUTES.into_iter().chain(["_autoremap"]);
    let word = attribute.strip_prefix('_').unwrap_or(attribute);
    own.find(|it| it[1..].eq_ignore_ascii_case(word)).filter(|&it| it != attribute)
}

/// The explicit tag that `tag` differs from only in case or by version 3's suffix `Plus`, such as
/// `SubTree` for `Subtree`.
pub(crate) fn meant_tag(tag: &str) -> Option<&'static str> {
    let mut tags = ["Action", "Condition", "Control", "Decorator", SUBTREE].into_iter();
    tags.find(|known| known.eq_ignore_ascii_case(tag.trim_end_matches("Plus")))
}

/// The spellings that the engine reads as true.
pub fn is_true(value: &str) -> bool {
    matches!(value, "true" | "True" | "TRUE" | "1")
}

/// A character that releases from 4.8.4 on refuse in the name of a tree, a node type or a port.
pub fn forbidden_character(name: &str) -> Option<char> {
    name.chars().find(|&c| {
        c.is_ascii_control()
            || matches!(c, ' ' | '<' | '>' | '&' | '"' | '\'' | '/' | '\\' | ':' | '*' | '?')
            || matches!(c, '|' | '.')
    })
}

/// Recognises the tag of an element that has its name in `ID`, such as `<Action ID="X">`.
pub(crate) fn parse_explicit_tag(tag: &str) -> Option<ExplicitTag> {
    Some(match tag {
        "Action" => ExplicitTag::Action,
        "Condition" => ExplicitTag::Condition,
        "Control" => ExplicitTag::Control,
        "Decorator" => ExplicitTag::Decorator,
        SUBTREE => ExplicitTag::Subtree,
        SUBTREE_PLUS => ExplicitTag::SubtreePlus,
        _ => return None,
    })
}

/// Whether a value stands in braces.
pub fn is_key(value: &str) -> bool {
    value.starts_with('{') && value.ends_with('}')
}

/// The direction of the port that an element declares, and the attribute that names it.
pub(crate) fn port_of(element: Element<'_>) -> Option<(Direction, &'static str)> {
    match element.tag() {
        "input_port" => Some((Direction::In, "name")),
        "output_port" => Some((Direction::Out, "name")),
        "inout_port" | "bidirectional_port" => Some((Direction::InOut, "name")),
        "Parameter" => Some((Direction::In, "label")),
        _ => None,
    }
}
