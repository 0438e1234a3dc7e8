//! Names and calls in arguments, spelled as in source text.

use dstruct_core::Database;
use dstruct_model::Name;
use dstruct_syntax::normalize;

/// Whether `text` may have backticks or arguments.
pub(crate) fn needs_parsing(text: &str) -> bool {
    text.ends_with([')', '`'])
}

/// A name or a call as [`dstruct_model::Call::key`] spells it.
pub(crate) fn call_key(text: &str) -> Name {
    let parsed = needs_parsing(text).then(|| parse_call(text)).flatten();
    parsed.unwrap_or_else(|| normalize(text).into())
}

fn parse_call(text: &str) -> Option<Name> {
    let (db, file) = Database::with_text(&format!("tree ` ` = {text}"));
    match file.definition(&db, " ")?.lowered(&db)?.structure().nodes() {
        [only] if file.members(&db).len() == 1 && !only.negated && !text.starts_with('(') => {
            Some(only.call.key())
        }
        _ => None,
    }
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
