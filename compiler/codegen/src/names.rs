//! Turns any name into an identifier that nothing else has.

use heck::ToSnakeCase;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The most characters of a node's name in those of its functions.
const MAX_SLUG: usize = 20;

/// Words of ASCII letters and digits, joined by single underscores; it may be empty. Letters lose
/// their accents, and those of other scripts become their code point.
pub(crate) fn ascii(name: &str) -> String {
    let mut spaced = String::new();
    for c in name.nfd() {
        match c {
            _ if c.is_ascii_alphanumeric() => spaced.push(c),
            _ if is_combining_mark(c) => {}
            _ if c.is_ascii() || c.is_whitespace() => spaced.push(' '),
            _ => spaced += &format!(" u{:04x} ", u32::from(c)),
        }
    }
    spaced.split_whitespace().collect::<Vec<_>>().join("_")
}

/// As [`ascii`], but it starts with a letter.
pub(crate) fn identifier(name: &str) -> String {
    let name = ascii(name);
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("n{name}") }
}

pub(crate) fn cut(mut name: String, length: usize) -> String {
    name.truncate(length);
    name.truncate(name.trim_end_matches('_').len());
    name
}

pub(crate) fn slug(name: &str) -> String {
    cut(ascii(name).to_snake_case(), MAX_SLUG)
}

/// One scope of identifiers.
pub(crate) struct Scope {
    taken: FxHashSet<String>,
    /// The last number that each contested name has got.
    numbers: FxHashMap<String, usize>,
    /// What stands before such a number.
    separator: &'static str,
}

impl Scope {
    pub(crate) fn new(separator: &'static str, taken: &[&str]) -> Scope {
        let taken = taken.iter().map(|&name| name.into()).collect();
        Scope { taken, numbers: FxHashMap::default(), separator }
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `wanted`, with a number after it if it is taken.
    pub(crate) fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.clone()).or_insert(1);
            *number += 1;
            name = format!("{}{}{number}", wanted.trim_end_matches('_'), self.separator);
        }
        name
    }

    /// An identifier for each name. Those that `spell` leaves as they are choose first, and then
    /// the rest in sorted order, so that moving a node renames nothing.
    pub(crate) fn claim_all<'a>(
        &mut self,
        names: impl IntoIterator<Item = &'a str>,
        spell: impl Fn(&str) -> String,
    ) -> Vec<String> {
        let spelled = names.into_iter().enumerate().map(|(index, name)| {
            let wanted = spell(name);
            (!wanted.ends_with(name), name, index, wanted)
        });
        let mut spelled: Vec<_> = spelled.collect();
        spelled.sort_unstable();
        let mut claimed = vec![String::new(); spelled.len()];
        for (_, _, index, wanted) in spelled {
            claimed[index] = self.claim(wanted);
        }
        claimed
    }
}
