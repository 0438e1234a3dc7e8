//! Users' text, made printable, short and measurable.

use unicode_width::UnicodeWidthChar;

use crate::geometry::{Size, point};

/// The part that a line of text plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Font {
    Heading,
    Plain,
    /// The name of a node.
    Name,
    Operator,
    Detail,
    Guard,
    /// The label of an arc, or the tag of a box.
    Label,
}

impl Font {
    /// The font size, which must agree with `style.css`.
    pub(crate) fn pixels(self) -> i32 {
        match self {
            Font::Heading | Font::Operator => 16,
            Font::Plain | Font::Name => 13,
            Font::Detail | Font::Guard | Font::Label => 11,
        }
    }

    /// The reader's fonts are unknown, so this allows for DejaVu Sans, among the widest in use.
    pub(crate) fn measure(self, text: &str) -> Size {
        let weight =
            if matches!(self, Font::Plain | Font::Detail | Font::Guard) { 100 } else { 114 };
        let width = text.chars().map(advance).sum::<i32>() * weight / 100 * self.pixels();
        point(width / 100 + 1, self.pixels() + 3)
    }
}

/// The width of a character, in hundredths of the font size.
fn advance(c: char) -> i32 {
    match c {
        'i' | 'j' | 'l' | 'I' | 'J' | '\'' | ' ' | '.' | ',' | ':' | ';' | '|' | '/' | '\\' => 32,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '!' | '"' => 42,
        'm' | 'M' | 'W' | '@' | '%' | '…' => 100,
        'w' | '<' | '>' | '=' | '+' | '#' | '&' | '~' | '^' => 84,
        'A'..='Z' => 75,
        ' '..='~' => 63,
        _ => [0, 90, 130][c.width().unwrap_or(1).min(2)],
    }
}

/// Whether `c` would break a line, reorder its neighbours, or be refused by XML.
fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The characters of `text`, with escapes such as `\n` for the unprintable.
fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(|c| {
        let escape = is_unprintable(c).then(|| c.escape_default());
        escape.is_none().then_some(c).into_iter().chain(escape.into_iter().flatten())
    })
}

/// `text` on one printable line of at most `limit` characters.
pub(crate) fn clip(text: &str, limit: usize) -> String {
    let mut kept: Vec<char> = printable(text).take(limit + 1).collect();
    if kept.len() > limit {
        kept.splice(limit - 1.., ['…']);
    }
    kept.into_iter().collect()
}

/// `text` on a few printable lines. They break only at spaces, so a long word makes a long line.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    const MOST_CHARACTERS: usize = 144;
    const LONGEST_LINE: usize = 80;
    let chars: Vec<char> = clip(text, MOST_CHARACTERS).chars().collect();
    let mut rest = &chars[..];
    let mut lines = Vec::new();
    let mut add = |line: &[char]| lines.push(clip(&String::from_iter(line), LONGEST_LINE));
    while rest.len() > columns {
        let is_space = |&index: &usize| rest[index] == ' ';
        let late = || (columns..rest.len()).find(is_space);
        let Some(space) = (1..=columns).rfind(is_space).or_else(late) else { break };
        add(&rest[..space]);
        rest = &rest[space + 1..];
    }
    add(rest);
    lines
}

/// Such as "1 node" and "12,000 nodes".
pub(crate) fn count(number: usize, one: &str, many: &str) -> String {
    let mut digits = number.to_string();
    for index in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(index, ',');
    }
    format!("{digits} {}", if number == 1 { one } else { many })
}
