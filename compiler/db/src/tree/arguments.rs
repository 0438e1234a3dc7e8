//! Places in a call's written arguments, and edits to them.

use std::ops::Range;

use dstruct_model::Value;
use dstruct_syntax::{Edit, TextRange};
use dstruct_tree::blackboard::Reference;

use super::version3::SubtreeSyntax;
use crate::{Db, Location, Written};

impl<'db> Written<'db> {
    /// How it links its keys to those outside, if it is a subtree.
    pub fn subtree_syntax(self, db: &'db dyn Db) -> Option<SubtreeSyntax> {
        let name = self.name().filter(|&it| self.member.resolved(db).is_subtree(self.ast, it))?;
        Some(SubtreeSyntax::of(self.ast, name, self.member.root(db).runs_on_version_3(db)))
    }

    /// The argument `port = value` as this call would spell it. Both are given in the form of a
    /// resolved tree, and neither may need escapes in XML.
    pub fn spell(self, db: &'db dyn Db, port: &str, value: &Value) -> String {
        let syntax = self.subtree_syntax(db);
        let port = self.spell_port(db, port);
        match (syntax, Reference::in_subtree(port, value.text())) {
            _ if !self.ast.is_xml() => format!("{port} = {value}"),
            (Some(SubtreeSyntax::Bare), Some(Reference { key, .. })) => format!("{port}=\"{key}\""),
            _ => format!("{port}=\"{}\"", value.text()),
        }
    }

    fn spell_port<'a>(self, db: &'db dyn Db, port: &'a str) -> &'a str {
        let syntax = self.subtree_syntax(db).filter(|_| port == SubtreeSyntax::Ordinary.flag());
        syntax.map_or(port, |syntax| syntax.flag())
    }

    /// The edit that gives a call an argument, as [`Written::spell`] spells it.
    pub fn set(self, db: &'db dyn Db, port: &str, value: &Value) -> Edit {
        let (item, is_xml) = (self.member.item(db), self.ast.is_xml());
        let (text, port) = (self.spell(db, port, value), self.spell_port(db, port));
        if let Some(old) = self.argument(port) {
            let range = item.range(old.span);
            let quote = usize::from(is_xml && !item.file().text()[range].ends_with(['"', '\'']));
            return Edit::replace(TextRange::new(range.start, range.end + quote), text);
        }
        let name = self.name_span();
        let after_name = item.range(name).end;
        let opener = item.tokens().get(name.end as usize).map(|token| token.range());
        match (opener.filter(|&range| &item.file().text()[range] == "("), self.all_arguments()) {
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

    /// Where the bytes `part` of the value of the call's argument are written, allowing for escapes.
    /// An empty `part` stands for all of the value.
    pub fn part_location(self, db: &'db dyn Db, index: usize, part: Range<usize>) -> Location {
        let Some(argument) = self.arguments().get(index) else { return self.location(db) };
        let written = argument.value.text();
        let meant = self.meaning.call().map_or(written, |call| call.args[index].value.text());
        let part = part_as_written(written, meant, part);
        let found = self.member.value_location(db, argument, TextRange::new(part.start, part.end));
        let (Some(Value::String(value)), false) =
            (argument.value.literal(), self.member.ast(db).is_xml())
        else {
            return found;
        };
        let inside = found.range.start + 1;
        let place =
            |offset| inside + spelled_length(&found.file.text(db)[inside..], &value[..offset]);
        Location { range: TextRange::new(place(part.start), place(part.end)), ..found }
    }
}

/// Where `part` of a value is in its `written` form, which in version 3 may be another.
fn part_as_written(written: &str, meant: &str, part: Range<usize>) -> Range<usize> {
    match () {
        _ if part.is_empty() => 0..written.len(),
        _ if written == meant => part,
        _ if written.strip_prefix('$') == Some(meant) => part.start + 1..part.end + 1,
        // A key without braces is all of the value.
        _ => 0..written.len(),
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
