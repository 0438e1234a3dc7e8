//! C++ text as tokens.

use std::borrow::Cow;
use std::ops::Range;

use logos::{Lexer, Logos};
use memchr::memmem;

/// An index into the files that are read.
pub(crate) type FileId = u32;

/// Some bytes of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\x0b\x0c\u{feff}]+|\\\r?\n")]
pub(crate) enum Kind {
    #[regex(r"[A-Za-z_$][A-Za-z0-9_$]*")]
    Word,
    #[regex(r"\.?[0-9]([0-9A-Za-z_.]|'[0-9A-Za-z]|[eEpP][+-])*")]
    Number,
    #[regex(r#"(u8|u|U|L)?""#, |lexer| quoted(lexer, b'"'))]
    #[regex(r#"(u8|u|U|L)?R""#, raw_string)]
    String,
    #[token("'", |lexer| quoted(lexer, b'\''))]
    Character,
    /// Any other operator is a token for each character, so `>>` can close two templates.
    #[regex(r"::|->|##|\.\.\.|[!#%&()*+,\-./:;<=>?\[\]^{|}~]")]
    Punctuation,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,
    #[token("\n")]
    Newline,
}

#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    /// Owned if a macro made it with `#` or `##`.
    pub(crate) text: Cow<'a, str>,
    pub(crate) span: Span,
    pub(crate) follows_space: bool,
    pub(crate) starts_line: bool,
}

impl Token<'_> {
    pub(crate) fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub(crate) fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    /// Whether it is spelled as macros are by convention.
    pub(crate) fn looks_like_macro(&self) -> bool {
        self.is_word() && self.text.len() > 3 && !self.text.contains(char::is_lowercase)
    }

    pub(crate) fn suggests_registration(&self) -> bool {
        self.is_word() && ["regist", "Regist", "REGIST"].iter().any(|it| self.text.contains(it))
    }

    /// 1 for an opening bracket, -1 for a closing one, and otherwise 0.
    pub(crate) fn nesting(&self) -> isize {
        match self.text.as_bytes() {
            b"(" | b"[" | b"{" => 1,
            b")" | b"]" | b"}" => -1,
            _ => 0,
        }
    }

    /// The value of a string literal. `None` if it has an escape that no name needs.
    pub(crate) fn string(&self) -> Option<String> {
        let (prefix, rest) = self.text.split_once('"').filter(|_| self.kind == Kind::String)?;
        let inside = rest.strip_suffix('"')?;
        if prefix.ends_with('R') {
            let (delimiter, rest) = inside.split_once('(')?;
            return Some(rest.strip_suffix(delimiter)?.strip_suffix(')')?.to_owned());
        }
        let mut value = String::with_capacity(inside.len());
        let mut characters = inside.chars();
        while let Some(c) = characters.next() {
            value.push(match c {
                '\\' => match characters.next()? {
                    'n' => '\n',
                    't' => '\t',
                    c @ ('"' | '\'' | '\\') => c,
                    _ => return None,
                },
                c => c,
            });
        }
        Some(value)
    }
}

/// The text of the token at an index, or nothing past the end.
pub(crate) fn text_at<'t>(tokens: &'t [Token<'_>], index: usize) -> &'t str {
    tokens.get(index).map_or("", |token| &token.text)
}

/// The arguments in the parentheses that open at `open`, and the index after them. As for the
/// preprocessor, only parentheses protect a comma.
pub(crate) fn arguments(tokens: &[Token<'_>], open: usize) -> Option<(Vec<Range<usize>>, usize)> {
    let (mut arguments, mut start, mut depth) = (Vec::new(), open + 1, 0);
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match (&*token.text, depth) {
            ("(", _) => depth += 1,
            (_, 0) => break,
            (")" | ",", 1) => {
                arguments.push(start..index);
                start = index + 1;
                if token.is(")") {
                    return Some((arguments, start));
                }
            }
            (")", _) => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Leaves out comments, and characters that C++ has no use for.
pub(crate) fn lex(file: FileId, text: &str) -> impl Iterator<Item = Token<'_>> {
    let (mut starts_line, mut previous_end) = (true, 0);
    Kind::lexer(text).spanned().filter_map(move |(kind, range)| {
        let kind = kind.ok().filter(|&kind| kind != Kind::Comment)?;
        if kind == Kind::Newline {
            starts_line = true;
            return None;
        }
        Some(Token {
            kind,
            span: Span { file, start: range.start as u32, end: range.end as u32 },
            follows_space: std::mem::replace(&mut previous_end, range.end) != range.start,
            starts_line: std::mem::take(&mut starts_line),
            text: Cow::Borrowed(&text[range]),
        })
    })
}

/// A quote that is not closed ends with its line, as an apostrophe under `#if 0` needs.
fn quoted(lexer: &mut Lexer<'_, Kind>, quote: u8) {
    let rest = lexer.remainder().as_bytes();
    let mut at = 0;
    while at < rest.len() && rest[at] != b'\n' {
        at += match rest[at..] {
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', _, ..] => 2,
            [byte, ..] if byte == quote => return lexer.bump(at + 1),
            _ => 1,
        };
    }
    lexer.bump(at);
}

fn raw_string(lexer: &mut Lexer<'_, Kind>) {
    /// The standard's limit.
    const MAX_DELIMITER: usize = 16;
    let rest = lexer.remainder();
    match rest.bytes().take(MAX_DELIMITER + 1).position(|byte| byte == b'(') {
        Some(open) => bump_past(lexer, &format!("){}\"", &rest[..open])),
        None => quoted(lexer, b'"'),
    }
}

fn line_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    let is_continued = |&end: &usize| rest[..end].trim_end_matches('\r').ends_with('\\');
    let end = memchr::memchr_iter(b'\n', rest.as_bytes()).find(|end| !is_continued(end));
    lexer.bump(end.unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, Kind>) {
    bump_past(lexer, "*/");
}

fn bump_past(lexer: &mut Lexer<'_, Kind>, end: &str) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memmem::find(rest, end.as_bytes()).map_or(rest.len(), |at| at + end.len()));
}
