//! What BehaviorTree.CPP has built in, and what it refuses.

use std::ops::RangeInclusive;

pub(super) use dstruct_xml::SUBTREE;

use super::Fault;

/// The engine refuses a tree whose nodes are nested more deeply.
pub(super) const MAX_DEPTH: usize = 256;

/// A node type that the engine registers itself.
pub(super) struct Builtin {
    pub(super) children: RangeInclusive<usize>,
    /// A port that tells a use of this leaf from an action that only shares its name.
    pub(super) port: Option<&'static str>,
}

pub(super) fn builtin(name: &str) -> Option<Builtin> {
    let leaf = |port| Builtin { children: 0..=0, port };
    let host = |children| Builtin { children, port: None };
    Some(match name {
        "AlwaysSuccess" | "AlwaysFailure" => leaf(None),
        "Script" | "ScriptCondition" => leaf(Some("code")),
        "SetBlackboard" => leaf(Some("output_key")),
        "UnsetBlackboard" => leaf(Some("key")),
        "Sleep" => leaf(Some("msec")),
        "WasEntryUpdated" => leaf(Some("entry")),
        SUBTREE => host(0..=1),
        "Inverter"
        | "ForceSuccess"
        | "ForceFailure"
        | "KeepRunningUntilFailure"
        | "Repeat"
        | "RetryUntilSuccessful"
        | "Timeout"
        | "Delay"
        | "RunOnce"
        | "Precondition"
        | "LoopInt"
        | "LoopBool"
        | "LoopDouble"
        | "LoopString"
        | "SkipUnlessUpdated"
        | "WaitValueUpdate" => host(1..=1),
        "Sequence" | "AsyncSequence" | "SequenceWithMemory" | "ReactiveSequence" | "Fallback"
        | "AsyncFallback" | "ReactiveFallback" | "Parallel" | "ParallelAll" => host(1..=usize::MAX),
        "TryCatch" => host(2..=usize::MAX),
        "IfThenElse" | "WhileDoElse" => host(2..=3),
        "Switch2" => host(3..=3),
        "Switch3" => host(4..=4),
        "Switch4" => host(5..=5),
        "Switch5" => host(6..=6),
        "Switch6" => host(7..=7),
        _ => return None,
    })
}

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
