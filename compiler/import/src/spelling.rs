//! Other formats' names and remarks, as source text can hold them.

use dstruct_model::Name;
use dstruct_syntax::{is_nameable, normalize};

/// White space, the Ctrl-Z with which some editors end a file, and the byte-order mark that joined
/// files can have in their midst.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1A}' | '\u{FEFF}')
}

/// Makes `text` a valid name, changing as little as it can.
pub(crate) fn to_name(text: &str) -> Name {
    if is_nameable(text) {
        return normalize(text).into();
    }
    let lines = text.split(['\n', '\r', '\0']).map(str::trim).filter(|line| !line.is_empty());
    match lines.collect::<Vec<_>>().join(" ") {
        joined if joined.is_empty() => "unnamed".into(),
        joined => normalize(&joined).into(),
    }
}

/// Appends `text` on lines of its own, each after `marker`, without its common indentation.
pub(crate) fn push_comment(out: &mut String, marker: &str, text: &str) {
    let text = text.replace("\r\n", "\n").replace('\0', " ");
    let mut lines = text.trim_end().split(['\n', '\r']).map(str::trim_end);
    let first = lines.next().map(str::trim_start);
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.clone().filter(|line| !line.is_empty()).map(indentation).min();
    let rest = lines.map(|line| line.get(shared.unwrap_or(0)..).unwrap_or(""));
    for line in first.into_iter().chain(rest).skip_while(|line| line.is_empty()) {
        if !out.is_empty() && !out.ends_with('\n') {
            out.push('\n');
        }
        out.extend([marker, if line.is_empty() { "" } else { " " }, line, "\n"]);
    }
}
