//! What can be written at the cursor.

mod names;
pub(crate) mod place;

use std::path::Path;

use dstruct_core::{Db, File, normalize_path};
use dstruct_syntax::{SourceFile, TextRange, Token, TokenKind};
use rustc_hash::FxHashSet;

use self::place::{Place, Reader};
use crate::Kind;

/// Past this many the editor asks again as the user types, which is quicker than sending all.
const MOST_ITEMS: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// What each of them replaces.
    pub range: TextRange,
    /// Best first. All have the letters typed so far, in order.
    pub items: Vec<Completion>,
    pub is_incomplete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    /// What to write.
    pub text: String,
    pub detail: Option<String>,
    pub documentation: Option<String>,
}

/// A file or folder in a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub is_folder: bool,
}

pub fn complete(
    db: &dyn Db,
    file: File,
    offset: usize,
    list_folder: &dyn Fn(&Path) -> Vec<Entry>,
) -> Option<Completions> {
    let syntax = file.syntax(db);
    if is_in_comment(syntax, offset) {
        return None;
    }
    let tokens = syntax.tokens();
    let mut before = &tokens[..tokens.partition_point(|token| token.range().start < offset)];
    let mut range = TextRange::empty(offset);
    if let Some((last, earlier)) =
        before.split_last().filter(|(last, _)| last.range().touches(offset))
    {
        if last.kind == TokenKind::String {
            let is_path = earlier.last().is_some_and(|token| token.kind == TokenKind::Import);
            return is_path.then(|| paths(db, file, *last, offset, list_folder))?;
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
    let mut place = Place::between_items();
    if let Some(item) = before.last().and_then(|token| syntax.item_before(token.range().start)) {
        let count = item.tokens().partition_point(|token| token.range().start < range.start);
        place = Reader::new(item, count).place();
        place.names.inspect(|&names| names::add(db, file, item, count, names, &mut list));
    }
    place.keywords.iter().for_each(|keyword| list.add(keyword, Kind::Keyword, |_| {}));
    Some(list.finish())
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
    list_folder: &dyn Fn(&Path) -> Vec<Entry>,
) -> Option<Completions> {
    let text = file.text(db);
    let typed =
        text[string.range().start..offset].strip_prefix('"').filter(|rest| !rest.contains('"'))?;
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let folder = normalize_path(&file.path(db).parent()?.join(folder));
    let rest = text[offset..string.range().end].strip_suffix('"').unwrap_or_default();
    let end = offset + rest.find('/').map_or(rest.len(), |slash| slash + 1);
    let mut list = List::new(TextRange::new(offset - name.len(), end), name);
    for Entry { name, is_folder } in list_folder(&folder) {
        let quoted = dstruct_model::Value::String(name.as_str().into()).to_string();
        let escaped = &quoted[1..quoted.len() - 1];
        if is_folder && !name.starts_with('.') {
            list.add(&name, Kind::Folder, |one| one.text = format!("{escaped}/"));
        } else if name.ends_with(".dstruct") && folder.join(&name) != file.path(db) {
            list.add(&name, Kind::File, |one| one.text = escaped.into());
        }
    }
    Some(list.finish())
}

/// Gathers the completions that fit what has been typed.
struct List<'a> {
    range: TextRange,
    typed: &'a str,
    seen: FxHashSet<(String, bool)>,
    /// Those that start with what has been typed, and those that only have its letters.
    tiers: [Vec<Completion>; 2],
    is_incomplete: bool,
}

impl<'a> List<'a> {
    fn new(range: TextRange, typed: &'a str) -> List<'a> {
        List {
            range,
            typed,
            seen: FxHashSet::default(),
            tiers: Default::default(),
            is_incomplete: false,
        }
    }

    fn is_full(&self) -> bool {
        self.is_incomplete && self.tiers[0].len() >= MOST_ITEMS
    }

    /// `describe` runs only if it is kept.
    fn add(&mut self, label: &str, kind: Kind, describe: impl FnOnce(&mut Completion)) {
        let (mut letters, mut skipped) = (label.chars().flat_map(char::to_lowercase), false);
        let matches = self.typed.chars().flat_map(char::to_lowercase).all(|wanted| {
            letters.position(|letter| letter == wanted).inspect(|&gap| skipped |= gap > 0).is_some()
        });
        let (tier, is_keyword) = (&mut self.tiers[usize::from(skipped)], kind == Kind::Keyword);
        if matches && tier.len() >= MOST_ITEMS && !is_keyword {
            self.is_incomplete = true;
        } else if matches && self.seen.insert((label.into(), is_keyword)) {
            let (label, text) = (label.into(), label.into());
            let mut completion =
                Completion { label, kind, text, detail: None, documentation: None };
            describe(&mut completion);
            tier.push(completion);
        }
    }

    fn finish(self) -> Completions {
        let items = self.tiers.into_iter().flatten().collect();
        Completions { range: self.range, items, is_incomplete: self.is_incomplete }
    }
}
