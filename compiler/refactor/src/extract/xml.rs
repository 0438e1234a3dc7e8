//! Moves an element into a `<BehaviorTree>` of its own, with a model of its ports.

use dstruct_db::{Db, Member};
use dstruct_model::Port;
use dstruct_syntax::ast::{Body, ExprKind};
use dstruct_syntax::{Edit, Item, TextRange, TokenKind, line_ending};
use dstruct_xml::escape;
use dstruct_xml::model::{indentation, port_element};

use super::subtree::Subtree;
use crate::reset;

pub(super) fn extract<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
    name: &str,
) -> Option<Vec<Edit>> {
    let (item, ast) = (member.item(db), member.ast(db));
    let (text, markup) = (item.file().text(), item.file().markup()?);
    let Body::Tree(root) = ast.definition()?.body else { return None };
    let (id, expr) = ast.exprs().find(|(_, expr)| item.range(expr.span).contains(range))?;
    let ExprKind::Call { name: tag, children, .. } = &expr.kind else { return None };
    let is_meant =
        !range.is_empty() || (!children.is_empty() && item.range(tag.span()).contains(range));
    // Version 3 has other rules for subtrees.
    if id == root
        || !is_meant
        || member.root(db).runs_on_version_3(db)
        || !reset::can_extract(db, member, expr.span)
    {
        return None;
    }
    let subtree = Subtree::of(db, member, expr.span)?;
    let (moved, tree) = (item.range(expr.span), item.full_range());
    let (outer, inner) =
        (indentation(text, tree.start), indentation(text, item.range(ast[root].span).start));
    let step = inner.strip_prefix(outer).filter(|step| !step.is_empty()).unwrap_or("  ");
    let (name, newline) = (escape(name, '"'), line_ending(text));

    let mut call = format!("<SubTree ID=\"{name}\"");
    call.extend(subtree.ports.iter().map(|Port { name, .. }| format!(" {name}=\"{{{name}}}\"")));
    call += if subtree.remaps_all { " _autoremap=\"true\"/>" } else { "/>" };

    let old_start = [newline, indentation(text, moved.start)].concat();
    let body = reindent(item, moved, &old_start, &[newline, outer, step].concat());
    let mut lines = vec![
        format!("<BehaviorTree ID=\"{name}\">"),
        format!("{step}{body}"),
        "</BehaviorTree>".into(),
    ];
    let mut edits = vec![Edit::replace(moved, call)];
    if !subtree.ports.is_empty() {
        let ports = subtree.ports.iter().map(|port| format!("{step}{}", port_element(port)));
        let entry = [format!("<SubTree ID=\"{name}\">")]
            .into_iter()
            .chain(ports)
            .chain(["</SubTree>".into()]);
        let entry: Vec<String> = entry.map(|line| format!("{step}{line}")).collect();
        match markup.model {
            Some(model) => edits.push(append(text, model, indented(&entry, newline, outer))),
            None => {
                lines.push("<TreeNodesModel>".into());
                lines.extend(entry);
                lines.push("</TreeNodesModel>".into());
            }
        }
    }
    edits.push(Edit::insert(tree.end, newline.to_owned() + &indented(&lines, newline, outer)));
    // With a second tree, the engine must be told which to run.
    let trees = item.file().items().filter(|item| item.ast().definition().is_some());
    if markup.main_tree.is_none() && trees.count() == 1 && !is_used(db, member) {
        let main = format!(" main_tree_to_execute=\"{}\"", escape(member.name(db), '"'));
        edits.push(Edit::insert(markup.root.end, main));
    }
    edits.sort_by_key(|edit| edit.range);
    // A tree without an `ID` cannot be named as the main one.
    (item.text(ast.definition()?.name.span()) != "BehaviorTree").then_some(edits)
}

/// Whether another tree of its namespace, or of the project's XML, uses a definition.
fn is_used<'db>(db: &'db dyn Db, member: Member<'db>) -> bool {
    let (root, name) = (member.root(db), member.name(db));
    let documents = root.project_documents(db).iter().filter(|it| it.text(db).contains(&**name));
    documents.chain([&root]).flat_map(|root| root.members(db)).any(|user| {
        let is_meant =
            |used: Member<'db>| used.name(db) == name && used.file(db) == member.file(db);
        user.is_definition(db) && user.resolved(db).uses.iter().any(|it| is_meant(it.member))
    })
}

/// The text of `range` with `old_start` replaced by `new_start` at the start of each line. A line
/// break inside a value is left alone, since it is part of that value.
fn reindent(item: Item<'_>, range: TextRange, old_start: &str, new_start: &str) -> String {
    let (text, mut body, mut done) = (item.file().text(), String::new(), range.start);
    let values = item.tokens().iter().filter(|token| token.kind == TokenKind::String);
    for value in values.map(|token| token.range()).filter(|&value| range.contains(value)) {
        body.extend([&text[done..value.start].replace(old_start, new_start), &text[value]]);
        done = value.end;
    }
    body + &text[done..range.end].replace(old_start, new_start)
}

/// Puts `entry` last in the `<TreeNodesModel>` at `model`.
fn append(text: &str, model: TextRange, entry: String) -> Edit {
    if text[model].ends_with("/>") {
        let (newline, outer) = (line_ending(text), indentation(text, model.start));
        let end = TextRange::new(model.end - "/>".len(), model.end);
        return Edit::replace(end, format!(">{entry}{newline}{outer}</TreeNodesModel>"));
    }
    let before_end = text[model].rsplit_once("</").map_or(&text[model], |(before, _)| before);
    Edit::insert(model.start + before_end.trim_end().len(), entry)
}

/// Joins `lines`, with a line break and `indentation` before each.
fn indented(lines: &[String], newline: &str, indentation: &str) -> String {
    lines.iter().flat_map(|line| [newline, indentation, line]).collect()
}
