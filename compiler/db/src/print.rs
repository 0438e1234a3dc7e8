//! The one printer from resolved trees and node types to source text.
//!
//! It writes each expression on one line, with no more parentheses than it needs. [`laid_out`]
//! then breaks the lines as the formatter does.

mod declaration;
mod structure;
mod tree;

pub use declaration::{Docs, constant, effect, node_type, ports, type_name, variable};
use dstruct_syntax::{SourceFile, format};
pub use structure::{Equivalent, structure_expression};
pub use tree::{Plain, Remarks, call, definition, expression, operator};

/// Whole items, formatted; or as they are, if they are too large or too deep for a source file.
pub fn laid_out(items: String) -> String {
    let parsed = SourceFile::parse(items);
    format(&parsed).unwrap_or_else(|| parsed.text().into())
}
