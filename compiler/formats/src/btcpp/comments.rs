//! The comments and documentation that go with nodes, trees and node types.

use dstruct_db::{Db, Member};
use dstruct_syntax::ast::AttributeKind;
use dstruct_syntax::{Comment, Item, NoteKind, TextRange, TokenKind};
use dstruct_tree::{ExprId, Tree};
use rustc_hash::FxHashMap;

/// Maps an expression to its comments. The flag is true for those after its last child, and false
/// for those before it.
type Placed = FxHashMap<(ExprId, bool), Vec<String>>;

/// Places the comments of each definition once.
pub(super) struct Comments<'db> {
    db: &'db dyn Db,
    placed: FxHashMap<Member<'db>, Placed>,
}

impl<'db> Comments<'db> {
    pub(super) fn new(db: &'db dyn Db) -> Comments<'db> {
        Comments { db, placed: FxHashMap::default() }
    }

    pub(super) fn before(&mut self, member: Member<'db>, expr: ExprId) -> &[String] {
        self.get(member, (expr, false))
    }

    pub(super) fn inside(&mut self, member: Member<'db>, host: ExprId) -> &[String] {
        self.get(member, (host, true))
    }

    fn get(&mut self, member: Member<'db>, place: (ExprId, bool)) -> &[String] {
        let db = self.db;
        let placed = self.placed.entry(member).or_insert_with(|| match member.tree(db) {
            Some(tree) if member.ast(db).is_xml() => place_notes(db, member, tree),
            Some(tree) => place_comments(db, member, tree),
            None => Placed::default(),
        });
        placed.get(&place).map_or(&[], Vec::as_slice)
    }
}

fn place_notes<'db>(db: &'db dyn Db, member: Member<'db>, tree: &Tree) -> Placed {
    let (item, mut placed) = (member.item(db), Placed::default());
    for (expr, _) in tree.exprs() {
        let token = member.written(db, expr).span().start;
        let is_host = !tree.children(expr).is_empty();
        for (kind, is_last) in [(NoteKind::Comment, false), (NoteKind::LastComment, is_host)] {
            for note in item.notes(token, kind) {
                placed.entry((expr, is_last)).or_default().push(note.into());
            }
        }
    }
    placed
}

/// A comment goes with the outermost expression that starts next. One that ends a line of code
/// goes with the last that started, and one before a host node's `}` stays there.
fn place_comments<'db>(db: &'db dyn Db, member: Member<'db>, tree: &Tree) -> Placed {
    let (item, mut placed) = (member.item(db), Placed::default());
    let (tokens, comments) = (item.tokens(), item.file().comments_in(item.full_range()));
    if comments.is_empty() {
        return placed;
    }
    let spans = || tree.exprs().map(|(id, expr)| (id, expr, member.written(db, id).span()));
    let hosts =
        spans().filter(|&(id, expr, _)| expr.call().is_some() && !tree.children(id).is_empty());
    let ends: FxHashMap<u32, ExprId> = hosts.map(|(id, _, span)| (span.end - 1, id)).collect();
    let mut starts: Vec<_> = spans().rev().map(|(id, _, span)| (span.start, id)).collect();
    starts.sort_by_key(|&(start, _)| start);
    let ports = item.ast().definition().and_then(|definition| definition.ports.as_ref()?.last());
    let body = ports.map_or(0, |last| last.span.end);
    for run in runs(item, comments) {
        let next = tokens.partition_point(|token| token.range().start < run[0].range.start) as u32;
        let later = starts.partition_point(|&(start, _)| start < next);
        let closed =
            ends.get(&next).filter(|_| tokens[next as usize].kind == TokenKind::CloseBrace);
        let place = match (closed, starts[..later].last(), starts.get(later)) {
            _ if next < body => continue,
            (_, Some(&(_, last)), _) if !run[0].starts_line => (last, false),
            (Some(&host), ..) => (host, true),
            (_, _, Some(&(_, expr))) | (_, Some(&(_, expr)), None) => (expr, false),
            (_, None, None) => continue,
        };
        placed.entry(place).or_default().push(text_of(item, run));
    }
    placed
}

/// The comments to write before an item: those that are not its documentation, and then one for
/// each `@allow`.
pub(super) fn comments_before(item: Item<'_>) -> Vec<String> {
    let (file, ast) = (item.file(), item.ast());
    if ast.is_xml() {
        return item.notes(0, NoteKind::Comment).map(String::from).collect();
    }
    let start = item.index().checked_sub(1).map_or(0, |before| file.item(before).full_range().end);
    let comments = file.comments_in(TextRange::new(start, item.full_range().start)).iter();
    let is_doc = |text: &str| text.starts_with("///") && !text.starts_with("////");
    let plain = comments.filter(|it| it.starts_line && !is_doc(&file.text()[it.range]));
    let plain: Vec<Comment> = plain.copied().collect();
    let allowed = ast.attributes.iter().filter_map(|attribute| {
        let AttributeKind::Allow(codes) = &attribute.kind else { return None };
        // These two diagnostics are never given for XML.
        let codes = codes.iter().map(|&code| ast[code].as_str());
        let codes: Vec<_> =
            codes.filter(|code| !matches!(*code, "unfolded" | "not-a-bt")).collect();
        (!codes.is_empty()).then(|| format!("dstruct: allow({})", codes.join(", ")))
    });
    runs(item, &plain).map(|run| text_of(item, run)).chain(allowed).collect()
}

/// The documentation of what starts at a token.
pub(super) fn description(item: Item<'_>, token: u32) -> Option<String> {
    if !item.ast().is_xml() {
        return item.doc(token);
    }
    let notes: Vec<&str> = item.notes(token, NoteKind::Description).collect();
    (!notes.is_empty()).then(|| notes.join("\n"))
}

/// Groups comments. Those on consecutive lines of their own make one group.
fn runs<'a>(item: Item<'a>, comments: &'a [Comment]) -> impl Iterator<Item = &'a [Comment]> {
    comments.chunk_by(move |first, second| {
        let gap = &item.file().text()[first.range.end..second.range.start];
        first.starts_line && gap.trim().is_empty() && gap.matches('\n').count() <= 1
    })
}

fn text_of(item: Item<'_>, run: &[Comment]) -> String {
    let lines = run.iter().flat_map(|comment| {
        let text = &item.file().text()[comment.range];
        let inner = match text.strip_prefix("/*") {
            Some(block) => block.strip_suffix("*/").unwrap_or(block).trim(),
            None => text.trim_start_matches('/'),
        };
        inner.strip_prefix(' ').unwrap_or(inner).split('\n').map(str::trim_end)
    });
    lines.collect::<Vec<_>>().join("\n")
}
