//! Text as BehaviorTree.CPP reads it: only the five standard entities and character references are
//! expanded, any other `&` stands for itself, and line breaks in attributes are kept.

use std::borrow::Cow;

use dstruct_syntax::{is_nameable, normalize};

/// White space, the Ctrl-Z with which some editors end a file, and the byte-order mark that joined
/// files can have in their midst.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1A}' | '\u{FEFF}')
}

/// Whether the first character that is not blank is `<`, with which no source text starts.
pub fn starts_as_xml(text: &str) -> bool {
    text.trim_start_matches(is_blank).starts_with('<')
}

/// Expands references and makes line ends LF.
pub(crate) fn unescape(raw: &str) -> Cow<'_, str> {
    if raw.bytes().any(|byte| matches!(byte, b'&' | b'\r')) {
        characters(raw).map(|(c, _)| c).collect()
    } else {
        raw.into()
    }
}

/// Each character that `raw` stands for, with the number of bytes that spell it.
pub(crate) fn characters(mut raw: &str) -> impl Iterator<Item = (char, usize)> {
    std::iter::from_fn(move || {
        let (c, length) = match raw.chars().next()? {
            '&' => reference(raw).unwrap_or(('&', 1)),
            '\r' => ('\n', if raw.starts_with("\r\n") { 2 } else { 1 }),
            c => (c, c.len_utf8()),
        };
        raw = &raw[length..];
        Some((c, length))
    })
}

fn reference(raw: &str) -> Option<(char, usize)> {
    const LONGEST: usize = 16;
    let end = raw.bytes().take(LONGEST).position(|byte| byte == b';')?;
    let c = match &raw[1..end] {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        name => {
            let digits = name.strip_prefix('#').filter(|digits| !digits.contains('+'))?;
            let (digits, radix) = digits.strip_prefix('x').map_or((digits, 10), |hex| (hex, 16));
            char::from_u32(u32::from_str_radix(digits, radix).ok()?).filter(|&c| c != '\0')?
        }
    };
    Some((c, end + 1))
}

/// Escapes `text` so that it can be followed by `quote`, which is `<` for an element's text. White
/// space is escaped too, since a conforming reader would turn it into spaces.
pub fn escape(text: &str, quote: char) -> Cow<'_, str> {
    let escaped = |c| match c {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '"' if quote == '"' => Some("&quot;"),
        '\'' if quote == '\'' => Some("&apos;"),
        '\t' => Some("&#9;"),
        '\n' => Some("&#10;"),
        '\r' => Some("&#13;"),
        _ => None,
    };
    if text.chars().all(|c| escaped(c).is_none()) {
        return text.into();
    }
    let parts =
        text.char_indices().map(|(at, c)| escaped(c).unwrap_or(&text[at..][..c.len_utf8()]));
    parts.collect::<String>().into()
}

/// Makes `text` a valid name by normalising it and joining its lines. The result may be empty.
pub(crate) fn to_name(text: &str) -> Cow<'_, str> {
    if is_nameable(text) {
        return normalize(text);
    }
    let lines = text.split(['\n', '\r', '\0']).map(str::trim).filter(|line| !line.is_empty());
    normalize(&lines.collect::<Vec<_>>().join(" ")).into_owned().into()
}

/// `text` without the blank lines around it, and without the indentation that its lines share.
pub(crate) fn dedent(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    let mut lines = text.trim_end().split(['\n', '\r']).map(str::trim_end);
    let first = lines.next().map(str::trim_start);
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.clone().filter(|line| !line.is_empty()).map(indentation).min();
    let rest = lines.map(|line| line.get(shared.unwrap_or(0)..).unwrap_or(""));
    first.into_iter().chain(rest).skip_while(|line| line.is_empty()).collect::<Vec<_>>().join("\n")
}
