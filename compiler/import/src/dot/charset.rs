//! The `charset` attribute, by which a DOT file names its encoding.

use std::path::Path;

use dstruct_syntax::Charset;

use super::lexer::{self, Kind, Token};
use crate::problem::Source;

const ATTRIBUTE: &str = "charset";

/// The encoding in the first `charset = NAME` outside strings and comments. The attribute may stand
/// anywhere in a graph, but it is ASCII, so it can be found before the rest is decoded.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<Charset> {
    let text = String::from_utf8_lossy(bytes);
    if !text.contains(ATTRIBUTE) || dstruct_xml::starts_as_xml(&text) {
        return None;
    }
    let source = Source::new(Path::new(""), text);
    let token_at = |offset| lexer::next(&source, offset).ok().filter(|it| it.kind != Kind::End);
    let after = |token: &Token| token_at(token.range.end);
    let tokens = std::iter::successors(token_at(0), after);
    let value = tokens
        .filter(|name| name.value(&source.text) == ATTRIBUTE)
        .find_map(|name| after(&after(&name).filter(|sign| sign.kind == Kind::Symbol('='))?))?;
    Charset::declared(&value.value(&source.text))
}
