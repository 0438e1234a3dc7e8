//! Names and calls in arguments, spelled as in source text.

/// Whether `text` may have backticks or arguments.
pub(crate) fn needs_parsing(text: &str) -> bool {
    text.ends_with([')', '`'])
}

/// Splits at the commas outside parentheses, strings and backticks.
pub(crate) fn items(list: &str) -> impl Iterator<Item = &str> {
    let (mut in_call, mut quote, mut escaped) = (false, None, false);
    let items = list.split(move |c: char| {
        match (quote, c) {
            _ if escaped => escaped = false,
            (Some('"'), '\\') => escaped = true,
            (Some(open), _) if c == open => quote = None,
            (None, '"' | '`') => quote = Some(c),
            (None, '(' | ')') => in_call = c == '(',
            _ => {}
        }
        c == ',' && !in_call && quote.is_none()
    });
    items.map(str::trim).filter(|item| !item.is_empty())
}
