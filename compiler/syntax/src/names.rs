//! How names are compared and spelled.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::token::TokenKind;

/// Puts a name in Unicode normal form C, in which names are compared.
pub fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { Cow::Owned(name.nfc().collect()) }
}

/// Whether backticks can hold `name`.
pub fn is_nameable(name: &str) -> bool {
    !name.is_empty() && !name.contains(['\n', '\r', '\0'])
}

/// A name as source text, in backticks if it needs them.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    let mut chars = name.chars();
    let is_identifier = chars.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && chars.all(unicode_ident::is_xid_continue);
    if is_identifier && !TokenKind::KEYWORDS.contains(&name) {
        name.into()
    } else {
        backticks(name)
    }
}

/// A name inside a formula, where `F` or `U` needs backticks too.
pub fn quote_atom(name: &str) -> Cow<'_, str> {
    if is_temporal_operator(name) { backticks(name) } else { quote_name(name) }
}

/// A label, as it can follow `*`, `-` or `returns`.
pub fn quote_label(label: &str) -> Cow<'_, str> {
    if is_integer(label) && without_leading_zeros(label) == label {
        label.into()
    } else if label.starts_with('_') {
        // `*_m` would be read as `*m`.
        backticks(label)
    } else {
        quote_name(label)
    }
}

fn backticks(name: &str) -> Cow<'_, str> {
    format!("`{}`", name.replace('`', "``")).into()
}

/// The name that a token spells.
pub fn unquote(token: &str) -> Cow<'_, str> {
    let Some(rest) = token.strip_prefix('`') else { return normalize(token) };
    let inner = rest.strip_suffix('`').unwrap_or(rest);
    if inner.contains('`') {
        normalize(&inner.replace("``", "`")).into_owned().into()
    } else {
        normalize(inner)
    }
}

/// Whether a formula reads `word` as a run of `X`, `F` and `G`.
pub(crate) fn is_temporal_prefix(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| matches!(byte, b'X' | b'F' | b'G'))
}

pub(crate) fn is_temporal_operator(word: &str) -> bool {
    is_temporal_prefix(word) || matches!(word, "U" | "R" | "W")
}

pub(crate) fn is_integer(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn without_leading_zeros(number: &str) -> &str {
    let digits = number.bytes().take_while(u8::is_ascii_digit).count();
    let zeros = number.bytes().take_while(|&byte| byte == b'0').count();
    &number[zeros.min(digits.saturating_sub(1))..]
}
