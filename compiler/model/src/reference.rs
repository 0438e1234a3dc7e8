//! What the value of an argument refers to.

use std::ops::Range;

/// A key as an argument names it. Any other value is a literal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference<'a> {
    /// With its `@`, if it has one. For `{=}` it is the port's name.
    pub key: &'a str,
    /// Where the key, or the `=` that stands for it, is in the value.
    pub range: Range<usize>,
}

impl<'a> Reference<'a> {
    /// Reads the value of a node's port.
    pub fn in_port(port: &'a str, value: &'a str) -> Option<Reference<'a>> {
        match value {
            "=" => Some(Reference { key: port, range: 0..1 }),
            _ => Reference::in_subtree(port, value),
        }
    }

    /// Reads the value of a subtree's argument. There a bare `=` is a literal.
    pub fn in_subtree(port: &'a str, value: &'a str) -> Option<Reference<'a>> {
        if value == "{=}" {
            return Some(Reference { key: port, range: 1..2 });
        }
        let rest = value.trim_start_matches(' ').strip_prefix('{')?;
        let key = rest.trim_end_matches(' ').strip_suffix('}')?;
        let start = value.len() - rest.len();
        (!key.is_empty()).then_some(Reference { key, range: start..start + key.len() })
    }
}
