//! Text to syntax tree, and back. Parsing always gives a tree plus errors.

pub mod ast;
mod encoding;
mod error;
mod file;
mod format;
mod lexer;
mod lines;
mod names;
mod parser;
mod range;
mod split;
mod token;

pub use encoding::{Decoded, Encoding, EncodingError, decode};
pub use error::{Edit, ErrorKind, SyntaxError, apply_edits};
pub use file::{Item, SourceFile};
pub use format::format;
pub use lines::{LineIndex, line_ending};
pub use names::{is_nameable, nearest, normalize, quote_atom, quote_label, quote_name, unquote};
pub use range::TextRange;
pub use token::{Comment, Token, TokenKind};

/// The most bytes in a file.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// The most levels of brackets, and of `if` inside `if`.
pub const MAX_NESTING: usize = 1000;
