//! Positions in UTF-16, worked out apart from the server's own code.

use serde_json::{Value, json};

/// The offset of each line's start and end.
fn lines(text: &str) -> Vec<(usize, usize)> {
    let (mut lines, mut start) = (Vec::new(), 0);
    while let Some(length) = text[start..].find(['\r', '\n']) {
        lines.push((start, start + length));
        start += length + if text[start + length..].starts_with("\r\n") { 2 } else { 1 };
    }
    lines.push((start, text.len()));
    lines
}

pub(crate) fn position(text: &str, offset: usize) -> Value {
    let before = lines(&text[..offset]);
    let column = text[before[before.len() - 1].0..offset].encode_utf16().count();
    json!({ "line": before.len() - 1, "character": column })
}

pub(crate) fn range(text: &str, start: usize, end: usize) -> Value {
    json!({ "start": position(text, start), "end": position(text, end) })
}

pub(crate) fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let (start, end) = lines(text)[number("line")];
    let units: Vec<u16> = text[start..end].encode_utf16().collect();
    start + String::from_utf16(&units[..number("character")]).unwrap().len()
}

pub(crate) fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

/// Where `$` is in `marked`, which without it is a part of `text`.
pub(crate) fn find(text: &str, marked: &str) -> usize {
    let start = text.find(&marked.replace('$', ""));
    start.unwrap_or_else(|| panic!("{marked} is not in {text}")) + marked.find('$').unwrap_or(0)
}

pub(crate) fn apply(text: &str, edits: &Value) -> String {
    let at = |edit: &Value, end: &str| offset(text, &edit["range"][end]);
    let mut edits: Vec<&Value> = all(edits).collect();
    edits.sort_by_key(|edit| at(edit, "start"));
    let (mut result, mut copied) = (String::new(), 0);
    for edit in edits {
        result.extend([&text[copied..at(edit, "start")], edit["newText"].as_str().unwrap()]);
        copied = at(edit, "end");
    }
    result + &text[copied..]
}

pub(crate) fn all(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap_or_else(|| panic!("{list} is no list")).iter()
}

/// The string at `pointer` in each element.
pub(crate) fn strings<'a>(list: &'a Value, pointer: &str) -> Vec<&'a str> {
    all(list).map(|one| one.pointer(pointer).unwrap().as_str().unwrap()).collect()
}
