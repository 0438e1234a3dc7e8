//! The rules for Nav2's nodes.

use dstruct_db::File;
use dstruct_engine::{Change, changes};
use dstruct_model::Category;

use super::rewriter::Rewriter;
use super::tag::Tag;

pub(super) fn rewrite_node(rewriter: &mut Rewriter<'_>, tag: &mut Tag<'_>) {
    let node = tag.node_type().to_owned();
    for change in changes(&node, rewriter.from, rewriter.to) {
        match change {
            Change::Renamed(new) => {
                if rename(rewriter, tag, new) {
                    let message = format!(
                        "`{node}` becomes `{new}`, which is an action, and may be running for some ticks"
                    );
                    rewriter.inform(tag.place("ID"), message);
                }
            }
            Change::PortRenamed(old, new) => rewriter.rename_port(tag, old, new),
            Change::PortRemoved(port) => _ = tag.remove(port),
            Change::PortNeeded(port, value) if tag.get(port).is_none() => tag.set(port, value),
            Change::PortNeeded(..) => {}
        }
    }
}

pub(super) fn rewrite_model(rewriter: &mut Rewriter<'_>, entry: &mut Tag<'_>) {
    let (node, element) = (entry.node_type().to_owned(), entry.element);
    let port = |name| element.children().map(Tag::new).find(|it| it.get("name") == Some(name));
    for change in changes(&node, rewriter.from, rewriter.to) {
        match change {
            Change::Renamed(new) => _ = rename(rewriter, entry, new),
            Change::PortRenamed(old, new) if let Some(mut port) = port(old) => {
                port.set("name", new);
                rewriter.finish(&port);
            }
            Change::PortRemoved(name) if let Some(port) = port(name) => {
                rewriter.remove(port.element)
            }
            Change::PortNeeded(name, _) if port(name).is_none() => rewriter.add_port(entry, name),
            _ => {}
        }
    }
}

/// Says whether that makes an action of a condition.
fn rename(rewriter: &Rewriter<'_>, tag: &mut Tag<'_>, new: &'static str) -> bool {
    let category = |library, name: &str| {
        Some(File::of_library(rewriter.db, library).node_types(rewriter.db).get(name)?.category)
    };
    let was_condition = category(rewriter.from, tag.node_type()) == Some(Category::Condition);
    let is_action = category(rewriter.to, new) == Some(Category::Action);
    tag.set_node_type(new);
    if is_action && tag.is_explicit() {
        tag.name = "Action".into();
    }
    was_condition && is_action
}
