//! What BehaviorTree.CPP refuses.

use super::Fault;

/// The engine refuses a tree whose nodes are nested more deeply.
pub(super) const MAX_DEPTH: usize = 256;

/// Checks the name of a tree, a node type or a port, which is `what`.
pub(super) fn check_name(name: &str, what: &str) -> Result<(), Fault> {
    let is_forbidden = |c: char| c.is_whitespace() || !is_xml(c) || "<>&\"'/\\:*?|.".contains(c);
    let reason = match name.chars().find(|&c| is_forbidden(c) || c.is_control()) {
        Some(' ') => "allows no space in a name".into(),
        Some(c) if c.is_ascii_graphic() => format!("allows no `{c}` in a name"),
        Some(c) => format!("allows no U+{:04X} in a name", u32::from(c)),
        None if matches!(name, "Root" | "root") => "reserves it".into(),
        None => return Ok(()),
    };
    let message = format!("`{name}` cannot name {what}: BehaviorTree.CPP {reason}");
    Err(Fault::new(message, "rename it"))
}

pub(super) fn check_port(name: &str) -> Result<(), Fault> {
    check_name(name, "a port")?;
    let reason = if !is_xml_name(name) || name == "xmlns" {
        "it is no XML attribute"
    } else if !name.starts_with(|c: char| c.is_ascii()) {
        "BehaviorTree.CPP ignores one that does not start with an ASCII letter"
    } else {
        return Ok(());
    };
    Err(Fault::new(format!("`{name}` cannot name a port: {reason}"), "rename it"))
}

/// Whether an attribute belongs in a node's model; the others are the engine's own.
pub(super) fn is_port(attribute: &str) -> bool {
    !matches!(attribute, "name" | "ID") && !attribute.starts_with('_')
}

/// Whether `<name/>` is XML, and means the node type of that name.
pub(super) fn has_compact_form(name: &str) -> bool {
    let is_taken =
        matches!(name, "Action" | "Condition" | "Control" | "Decorator" | "BehaviorTree");
    is_xml_name(name) && !is_taken
}

/// Whether XML 1.0 can hold a character, even as a reference.
pub(super) fn is_xml(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// XML 1.0's production `Name`, without the colon of namespaces.
fn is_xml_name(name: &str) -> bool {
    let starts = |c| {
        matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
            | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
            | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
            | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
            | '\u{10000}'..='\u{EFFFF}')
    };
    let continues = |c| matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}');
    name.starts_with(starts) && name.chars().all(|c| starts(c) || continues(c))
}
