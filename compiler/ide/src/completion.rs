//! What can be written at the cursor.

pub(crate) mod expected;
mod list;
mod names;
mod operands;
mod uses;
mod values;
mod xml;

use std::path::Path;

use dstruct_db::{Db, File, normalize_path};
use dstruct_syntax::{SourceFile, TextRange, Token, TokenKind, unquote};

use self::expected::{Expected, Reader};
use self::list::List;
pub use self::list::{Completion, Completions};
use crate::Kind;
use crate::cursor::token_text;
use crate::hover::word_meaning;

/// A file or folder in a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FolderEntry {
    pub name: String,
    pub is_folder: bool,
}

pub fn complete(
    db: &dyn Db,
    file: File,
    offset: usize,
    list_folder: &dyn Fn(&Path) -> Vec<FolderEntry>,
) -> Option<Completions> {
    let syntax = file.syntax(db);
    if is_in_comment(syntax, offset) {
        return None;
    }
    if file.is_xml(db) {
        return xml::complete(db, file, offset);
    }
    let tokens = syntax.tokens();
    let mut before = &tokens[..tokens.partition_point(|token| token.range().start < offset)];
    let mut range = TextRange::empty(offset);
    if let Some((last, earlier)) =
        before.split_last().filter(|(last, _)| last.range().touches(offset))
    {
        if last.kind == TokenKind::String {
            let is_path = earlier.last().is_some_and(|token| token.kind == TokenKind::Import);
            return match is_path {
                true => paths(db, file, *last, offset, list_folder),
                false => argument_value(db, file, offset),
            };
        }
        if is_word(last.kind) {
            let is_closed = last.kind == TokenKind::QuotedName
                && syntax.text()[last.range()][1..].ends_with('`');
            let end = if is_closed { last.range().end } else { offset };
            (before, range) = (earlier, TextRange::new(last.range().start, end));
        }
    }

    let typed = file.text(db)[range.start..offset].trim_matches('`');
    let mut list = List::new(range, typed);
    let mut expected = Expected::between_items();
    if let Some(item) = before.last().and_then(|token| syntax.item_before(token.range().start)) {
        let count = item.tokens().partition_point(|token| token.range().start < range.start);
        expected = Reader::new(item, count).expected();
        expected.names.inspect(|&names| names::add(db, file, item, count, names, &mut list));
    }
    for keyword in expected.keywords {
        list.add(keyword, Kind::Keyword, |one| {
            one.documentation = word_meaning(keyword).filter(|_| keyword != "in").map(String::from);
        });
    }
    Some(list.finish())
}

/// The completions inside a string that is the value of an argument.
fn argument_value(db: &dyn Db, file: File, offset: usize) -> Option<Completions> {
    let item = file.syntax(db).item_before(offset)?;
    let string =
        item.tokens().partition_point(|token| token.range().start < offset).checked_sub(1)?;
    let owner = Reader::new(item, string).owner()?;
    let port =
        string.checked_sub(2).filter(|&port| item.tokens()[port + 1].kind == TokenKind::Equals)?;
    let name = |token| unquote(token_text(item, token));
    values::complete(
        db,
        file.own_members(db)[item.index()],
        (&name(owner), &name(port)),
        None,
        item.tokens()[string],
        offset,
    )
}

fn is_word(kind: TokenKind) -> bool {
    kind.is_name() || kind.is_keyword() || matches!(kind, TokenKind::Attribute | TokenKind::Code)
}

fn is_in_comment(syntax: &SourceFile, offset: usize) -> bool {
    syntax.comments_in(TextRange::new(0, offset)).last().is_some_and(|comment| {
        let runs_on = syntax.text()[comment.range].starts_with("//");
        offset < comment.range.end + usize::from(runs_on)
    })
}

fn paths(
    db: &dyn Db,
    file: File,
    string: Token,
    offset: usize,
    list_folder: &dyn Fn(&Path) -> Vec<FolderEntry>,
) -> Option<Completions> {
    let text = file.text(db);
    let typed =
        text[string.range().start..offset].strip_prefix('"').filter(|rest| !rest.contains('"'))?;
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let folder = normalize_path(&file.path(db).parent()?.join(folder));
    let rest = text[offset..string.range().end].strip_suffix('"').unwrap_or_default();
    let end = offset + rest.find('/').map_or(rest.len(), |slash| slash + 1);
    let mut list = List::new(TextRange::new(offset - name.len(), end), name);
    for FolderEntry { name, is_folder } in list_folder(&folder) {
        let quoted = dstruct_model::Value::String(name.as_str().into()).to_string();
        let escaped = &quoted[1..quoted.len() - 1];
        if is_folder && !name.starts_with('.') {
            list.add(&name, Kind::Folder, |one| one.text = format!("{escaped}/"));
        } else if (name.ends_with(".dstruct") || name.ends_with(".xml"))
            && folder.join(&name) != file.path(db)
        {
            list.add(&name, Kind::File, |one| one.text = escaped.into());
        }
    }
    Some(list.finish())
}
