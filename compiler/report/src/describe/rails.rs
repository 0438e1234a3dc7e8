//! The lines that join an outline's rows to their parents.

use std::fmt::Write;

/// Deeper rows give their depth as a number, since indenting them would take quadratic space.
const MAX_INDENT: usize = 40;

/// For each ancestor below the root, whether it was the last of its siblings.
#[derive(Default)]
pub(super) struct Rails(Vec<bool>);

impl Rails {
    /// Starts the next row, and says how many columns that took.
    pub(super) fn start(&mut self, depth: usize, is_last: bool, text: &mut String) -> usize {
        let before = text.len();
        if depth > 0 {
            self.0.truncate(depth - 1);
            self.indent(text);
            *text += if is_last { "└─ " } else { "├─ " };
            self.0.push(is_last);
        }
        if depth > MAX_INDENT + 1 {
            _ = write!(text, "[depth {depth}] ");
        }
        text[before..].chars().count()
    }

    /// Starts a remark on the row before.
    pub(super) fn below(&self, has_children: bool, text: &mut String) {
        self.indent(text);
        *text += if has_children { "│  " } else { "   " };
    }

    fn indent(&self, text: &mut String) {
        text.extend(self.0.iter().take(MAX_INDENT).map(|&ended| if ended { "   " } else { "│  " }));
    }
}
