//! A user's text, made safe to show.

/// Whether a terminal would act on the character, or show the text around it in another order.
pub fn is_disturbing(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// One line that is safe on a terminal, with as many characters as `text`.
pub fn printable(text: &str) -> String {
    let shown = |c| match c {
        '\t' => ' ',
        _ if is_disturbing(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(shown).collect()
}
