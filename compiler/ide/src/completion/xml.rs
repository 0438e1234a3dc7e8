//! Completion in a tree's XML, from its tokens and text alone, so that half a tag will do.

use dstruct_db::{Db, File, Member, SubtreeSyntax, Symbol, SymbolKind, nodes_file};
use dstruct_model::Library;
use dstruct_model::exported::SUBTREE;
use dstruct_syntax::{Item, TextRange, TokenKind};
use dstruct_xml::version3::SUBTREE_PLUS;

use super::list::{Completions, List};
use super::uses::{self, Dialect};
use super::values;
use crate::Kind;
use crate::attributes::ATTRIBUTES;
use crate::cursor::token_text;
use crate::signature::ports;

pub(super) fn complete(db: &dyn Db, file: File, offset: usize) -> Option<Completions> {
    let item = file.syntax(db).item_before(offset)?;
    let (member, own) = (file.own_members(db)[item.index()], item.full_range());
    if !member.is_definition(db) || !(own.touches(offset) || item.ast().broken) {
        return None;
    }
    let text = file.text(db);
    let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':');
    let start = text[..offset].trim_end_matches(is_part).len();
    let end = text.len() - text[offset..].trim_start_matches(is_part).len();
    let tag = Tag::around(item, offset);
    if let Some(tag) = &tag
        && let Some(name) = tag.attributes().find(|&name| tag.is_in_value(name, offset))
    {
        return tag.value(db, member, name, offset);
    }
    let mut list = List::new(TextRange::new(start, end), &text[start..offset]);
    if text[..start].ends_with('<') && start > own.start + 1 {
        let rest = text[end..].trim_start_matches([' ', '\t']);
        let is_alone = rest.is_empty() || rest.starts_with(['\r', '\n', '<']);
        nodes(db, member, is_alone, &mut list);
    } else if text[..start].ends_with(char::is_whitespace) {
        tag?.add_attributes(db, file, text[end..].starts_with('='), &mut list);
    } else {
        return None;
    }
    Some(list.finish())
}

/// Adds the node types to the list. Unless the name `is_alone` in its tag, only the name is
/// replaced, and no snippet is inserted.
fn nodes<'db>(db: &'db dyn Db, member: Member<'db>, is_alone: bool, list: &mut List<'_>) {
    let roots = [member.root(db)].into_iter().chain(likely_library(db, member.root(db)));
    let symbols = roots.flat_map(|it| it.scope(db).symbols()).filter(|it| it.member != member);
    for &symbol in symbols.filter(|it| it.kind.is_node_type() || (is_alone && is_tree(it))) {
        list.add(symbol.name(db), symbol.kind.into(), |one| {
            uses::describe(db, symbol, one);
            one.text = uses::tag(db, symbol);
            one.snippet = is_alone.then(|| uses::snippet(db, symbol, Dialect::Xml)).flatten();
        });
    }
    let plus = member.root(db).runs_on_version_3(db).then_some(SUBTREE_PLUS);
    for tag in [SUBTREE].into_iter().chain(plus) {
        list.add(tag, Kind::Keyword, |one| {
            one.snippet = is_alone.then(|| format!("{tag} ID=\"$1\"/>"));
        });
    }
}

/// The newest Nav2 on its engine, for a file that has too little in it to show whether it is for Nav2.
fn likely_library(db: &dyn Db, file: File) -> Option<File> {
    let is_undecided = file.library(db).is_some_and(|library| !library.is_nav2())
        && !file.scope(db).has_declarations
        && nodes_file(db, file.path(db)).is_none();
    let nav2 = if file.runs_on_version_3(db) { Library::Nav2Humble } else { Library::Nav2Lyrical };
    is_undecided.then(|| File::of_library(db, nav2))
}

fn is_tree(symbol: &Symbol<'_>) -> bool {
    symbol.kind == SymbolKind::Definition
}

/// The opening tag of a node.
struct Tag<'a> {
    item: Item<'a>,
    /// The token of its name.
    name: usize,
}

impl<'a> Tag<'a> {
    /// The opening tag that holds `offset` after its name.
    fn around(item: Item<'a>, offset: usize) -> Option<Tag<'a>> {
        let (tokens, own) = (item.tokens(), item.full_range());
        let before =
            tokens.partition_point(|it| own.contains(it.range()) && it.range().start < offset);
        let start = tokens[..before].iter().rposition(|it| it.kind == TokenKind::TagStart)?;
        let is_end = |kind| matches!(kind, TokenKind::TagEnd | TokenKind::EmptyTagEnd);
        let end = tokens[start..].iter().find(|token| is_end(token.kind))?.range();
        // The first tag is the tree's own.
        (start > 0 && offset <= end.start).then_some(Tag { item, name: start + 1 })
    }

    /// The token of each attribute's name.
    fn attributes(&self) -> impl Iterator<Item = usize> {
        let names = (self.name + 1..).step_by(3);
        names.take_while(|&name| self.item.tokens()[name].kind == TokenKind::Identifier)
    }

    fn is_in_value(&self, name: usize, offset: usize) -> bool {
        let [equals, value] = [1, 2].map(|step| self.item.tokens()[name + step].range());
        !equals.is_empty() && equals.end <= offset && offset <= value.end
    }

    /// The node type or tree that it uses.
    fn owner(&self) -> &'a str {
        let id = self.attributes().find(|&name| token_text(self.item, name) == "ID");
        token_text(self.item, id.map_or(self.name, |id| id + 2))
    }

    /// `None` unless it is a subtree.
    fn subtree_syntax(&self, is_version_3: bool) -> Option<SubtreeSyntax> {
        match token_text(self.item, self.name) {
            SUBTREE_PLUS => Some(SubtreeSyntax::Plus),
            SUBTREE if is_version_3 => Some(SubtreeSyntax::Bare),
            SUBTREE => Some(SubtreeSyntax::Ordinary),
            _ => None,
        }
    }

    fn value<'db>(
        &self,
        db: &'db dyn Db,
        member: Member<'db>,
        name: usize,
        offset: usize,
    ) -> Option<Completions> {
        let (port, value) = (token_text(self.item, name), self.item.tokens()[name + 2]);
        let subtree = self.subtree_syntax(member.root(db).runs_on_version_3(db));
        if value.kind == TokenKind::String {
            return values::complete(db, member, (self.owner(), port), subtree, value, offset);
        }
        let (text, range) = (self.item.file().text(), value.range());
        if !range.touches(offset) || text[range].contains(['\r', '\n']) {
            return None;
        }
        let mut list = List::new(range, &text[range.start..offset]);
        let fits =
            |it: &Symbol<'_>| if subtree.is_some() { is_tree(it) } else { it.kind.is_node_type() };
        for &symbol in member.root(db).scope(db).symbols().iter().filter(|it| it.member != member) {
            if fits(&symbol) {
                list.add(symbol.name(db), symbol.kind.into(), |one| {
                    uses::describe(db, symbol, one);
                    one.text = dstruct_xml::escape(&one.label, '"').to_string();
                });
            }
        }
        Some(list.finish())
    }

    fn add_attributes(&self, db: &dyn Db, file: File, has_value: bool, list: &mut List<'_>) {
        let others = self.attributes().filter(|&it| self.item.tokens()[it].range() != list.range);
        let given: Vec<&str> = others.map(|name| token_text(self.item, name)).collect();
        let has_owner = |root: &File| root.scope(db).get(self.owner()).is_some();
        let root = [file].into_iter().chain(likely_library(db, file)).find(has_owner);
        let (owner, mut ports) =
            ports(db, root.unwrap_or(file), self.owner(), None).unwrap_or_default();
        ports.retain(|port| !given.contains(&&*port.name));
        uses::add_ports(db, owner, ports, (Dialect::Xml, has_value), list);
        let is_version_3 = file.runs_on_version_3(db);
        let flag = self.subtree_syntax(is_version_3).map(SubtreeSyntax::flag);
        let fits = |name: &str| {
            let is_script = !is_version_3 && dstruct_xml::is_script(name);
            !given.contains(&name) && (name == "name" || is_script || Some(name) == flag)
        };
        for (name, meaning) in ATTRIBUTES.into_iter().filter(|(name, _)| fits(name)) {
            list.add(name, Kind::Keyword, |one| {
                one.documentation = Some(meaning.into());
                if !has_value {
                    uses::xml_attribute(one);
                }
            });
        }
    }
}
