//! Places in a call's written arguments, and edits to them.

use std::ops::Range;

use dstruct_model::Value;
use dstruct_syntax::{Edit, TextRange};

use crate::{Db, Location, Written};

impl<'db> Written<'db> {
    /// The edit that gives a call the argument `port = value`. Neither may need escapes in XML.
    pub fn set(self, db: &'db dyn Db, port: &str, value: &Value) -> Edit {
        let (item, is_xml) = (self.member.item(db), self.member.ast(db).is_xml());
        let text = if is_xml {
            format!("{port}=\"{}\"", value.text())
        } else {
            format!("{port} = {value}")
        };
        if let Some(old) = self.argument(port) {
            let range = item.range(old.span);
            let quote = usize::from(is_xml && !item.file().text()[range].ends_with(['"', '\'']));
            return Edit::replace(TextRange::new(range.start, range.end + quote), text);
        }
        let name = self.name_span();
        let after_name = item.range(name).end;
        let opener = item.tokens().get(name.end as usize).map(|token| token.range());
        match (opener.filter(|&range| &item.file().text()[range] == "("), self.arguments()) {
            _ if is_xml => {
                let rest = &item.file().text()[after_name..];
                Edit::insert(
                    after_name + usize::from(rest.starts_with(['"', '\''])),
                    format!(" {text}"),
                )
            }
            (None, _) => Edit::insert(after_name, format!("({text})")),
            (Some(opener), []) => Edit::insert(opener.end, text),
            (Some(opener), _) => Edit::insert(opener.end, format!("{text}, ")),
        }
    }

    /// Where the bytes `part` of an argument's value are written, allowing for escapes. An empty
    /// `part` stands for all of the value.
    pub fn part_location(self, db: &'db dyn Db, argument: usize, part: Range<usize>) -> Location {
        let Some(argument) = self.arguments().get(argument) else { return self.location(db) };
        let part = if part.is_empty() { 0..argument.value.text().len() } else { part };
        let found = self.member.value_location(db, argument, TextRange::new(part.start, part.end));
        let (Value::String(value), false) = (&argument.value, self.member.ast(db).is_xml()) else {
            return found;
        };
        let inside = found.range.start + 1;
        let place =
            |offset| inside + spelled_length(&found.file.text(db)[inside..], &value[..offset]);
        Location { range: TextRange::new(place(part.start), place(part.end)), ..found }
    }
}

/// How many bytes at the start of `source`, which is inside a string, stand for `text`.
fn spelled_length(source: &str, text: &str) -> usize {
    text.chars().fold(0, |at, c| match source.as_bytes()[at..] {
        [b'\\', b'u', ..] => at + r"\u0000".len() * c.len_utf16(),
        [b'\\', ..] => at + 2,
        _ => at + c.len_utf8(),
    })
}
