//! Strings, which have JSON's escapes.

use logos::Lexer;

use super::bump::bump_while;
use crate::error::SyntaxError;
use crate::range::TextRange;
use crate::token::TokenKind;

/// Reads from after the opening quote to the closing one, or else to the end of the line.
pub(super) fn finish(lexer: &mut Lexer<'_, TokenKind>) -> Option<SyntaxError> {
    let mut error = None;
    loop {
        bump_while(lexer, |c| !matches!(c, '"' | '\\' | '\n' | '\r'));
        let (rest, at) = (lexer.remainder(), lexer.span().end);
        if rest.starts_with('"') {
            lexer.bump(1);
            return error;
        } else if !rest.starts_with('\\') {
            let error = SyntaxError::new(lexer.span().into(), "this string has no closing quote");
            return Some(
                error.help(
                    "a string ends on the line where it starts; write `\\n` for a line break",
                ),
            );
        } else if let Some((_, length)) = escape(rest) {
            lexer.bump(length);
        } else {
            lexer.bump(1);
            error.get_or_insert_with(|| {
                SyntaxError::new(
                    TextRange::new(at, at + 1),
                    "this backslash starts no valid escape",
                )
                .help(r#"write `\\` for a backslash; the escapes are JSON's, such as \" \n \u00e9"#)
                .replace_with(r"\\")
            });
        }
    }
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
    };
    let simple = match text.as_bytes().get(1)? {
        byte @ (b'"' | b'\\' | b'/') => char::from(*byte),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => {
            let c = char::decode_utf16([unit(0)?].into_iter().chain(unit(6))).next()?.ok()?;
            return Some((c, 6 * c.len_utf16()));
        }
    };
    Some((simple, 2))
}

/// The value of a string token. A bad escape, reported already, stands for itself.
pub(crate) fn value(token: &str) -> String {
    let mut chars = token.chars();
    chars.next();
    chars.next_back();
    let (mut rest, mut value) = (chars.as_str(), String::new());
    while let Some(at) = rest.find('\\') {
        let (c, length) = escape(&rest[at..]).unwrap_or(('\\', 1));
        value.push_str(&rest[..at]);
        value.push(c);
        rest = &rest[at + length..];
    }
    value + rest
}
