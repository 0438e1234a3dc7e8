//! Text to syntax tree, and back. Parsing always gives a tree plus errors.

pub mod ast;
mod builder;
mod encoding;
mod error;
mod file;
mod format;
mod lexer;
mod limits;
mod lines;
mod markup;
mod mentions;
mod names;
mod parser;
mod range;
mod split;
mod token;

pub use builder::{BuiltItem, ItemBuilder};
pub use encoding::{Charset, Encoding, EncodingError, decode, encode_like};
pub use error::{Edit, ErrorKind, SyntaxError, apply_edits};
pub use file::{Item, SourceFile};
pub use format::format;
pub use limits::{MAX_FILE_BYTES, MAX_NESTING};
pub use lines::{LineIndex, line_ending};
pub use markup::{Allowed, Markup, Note, NoteKind, PackageInclude, Remark, RemarkKind};
pub use names::{is_nameable, normalize, quote_atom, quote_label, quote_name, unquote};
pub use parser::ATTRIBUTES;
pub use range::TextRange;
pub use token::{Comment, Token, TokenKind};
