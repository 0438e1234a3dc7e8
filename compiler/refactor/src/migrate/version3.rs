//! The rules for a node that leaves version 3 of the engine.

use dstruct_model::{Direction, NodeType};
use dstruct_tree::{Conversion, Type};
use dstruct_xml::Element;
use dstruct_xml::version3::{PARALLEL, dollar_key, renamed_node, renamed_ports};
use rustc_hash::FxHashSet;

use super::precondition;
use super::rewriter::Rewriter;
use super::tag::Tag;

/// The keys that a document names in braces.
pub(super) struct KeyNames(FxHashSet<String>);

impl KeyNames {
    pub(super) fn of<'a>(nodes: impl Iterator<Item = Element<'a>>) -> KeyNames {
        let values = nodes.flat_map(|node| Tag::new(node).ports());
        KeyNames(
            values.filter_map(|(_, value)| Some(precondition::key_in(&value)?.into())).collect(),
        )
    }

    /// Of those that start with `_`, the first in the alphabet.
    pub(super) fn first_private(&self) -> Option<&String> {
        self.0.iter().filter(|key| key.starts_with('_')).min()
    }
}

/// With `says_version_4`, the document may have been migrated already.
pub(super) fn rewrite_node(
    rewriter: &mut Rewriter<'_>,
    tag: &mut Tag<'_>,
    keys: &KeyNames,
    says_version_4: bool,
) {
    let node = tag.node_type().to_owned();
    drop_dollars(tag);
    if precondition::rewrite(rewriter, tag) {
        return;
    }
    if let Some(new) = renamed_node(&node) {
        tag.set_node_type(new);
    }
    for (old, new) in renamed_ports(&node) {
        rewriter.rename_port(tag, old, new);
    }
    // With the one threshold of early releases, it failed only once success was out of reach.
    if node == PARALLEL && tag.get("threshold").is_some() {
        rewriter.rename_port(tag, "threshold", "success_count");
        if tag.get("failure_count").is_none() {
            tag.set("failure_count", "-1");
        }
    }
    let is_of_engine = rewriter.is_in(rewriter.to.engine(), tag.node_type());
    let was_of_engine = rewriter.is_in(rewriter.from, &node) || renamed_node(&node).is_some();
    let ty = rewriter.types().get(&node).filter(|ty| ty.ports.is_some());
    if let Some(ty) = ty {
        drop_blanks(rewriter, tag, ty);
    }
    if !is_of_engine {
        match ty {
            Some(ty) => brace_outputs(rewriter, tag, ty),
            None => doubt_outputs(rewriter, tag, keys),
        }
    } else if !was_of_engine && !says_version_4 {
        let message =
            format!("version 4 has a `{node}` of its own, which takes the place of yours");
        rewriter.warn(
            tag.place("ID"),
            message,
            "if you register one, rename it here and in the C++",
        );
    }
}

pub(super) fn rewrite_model(rewriter: &mut Rewriter<'_>, entry: &mut Tag<'_>) {
    let node = entry.node_type().to_owned();
    if let Some(new) = renamed_node(&node) {
        entry.set_node_type(new);
    }
    for mut port in entry.element.children().map(Tag::new) {
        let mut renamed = renamed_ports(&node).iter();
        if let Some((_, new)) = renamed.find(|(old, _)| port.get("name") == Some(old)) {
            port.set("name", *new);
            rewriter.finish(&port);
        }
    }
}

pub(super) fn drop_dollars(tag: &mut Tag<'_>) {
    for (port, value) in tag.ports() {
        if let Some(key) = dollar_key(&value) {
            tag.set(port, key);
        }
    }
}

/// Groot writes an empty value for a port that was left alone. Version 3 fails to read that as a
/// number, as it would fail without the attribute, but version 4 does not load it.
fn drop_blanks(rewriter: &mut Rewriter<'_>, tag: &mut Tag<'_>, ty: &NodeType) {
    for (name, _) in tag.ports().into_iter().filter(|(_, value)| value.is_empty()) {
        let Some(port) = ty.port(name) else { continue };
        if Type::of(port).convert("") != Conversion::Refused {
            continue;
        }
        if port.default.is_some() {
            let message = format!(
                "version 4 refuses an empty `{name}`, so it is removed, and its default applies"
            );
            rewriter.warn(tag.place(name), message, "if the default will not do, give a value");
        }
        tag.remove(name);
    }
}

/// Whether version 3 would write to a key of this name, where version 4 would write nothing.
fn is_bare(value: &str) -> bool {
    !matches!(value, "" | "=") && !value.contains(['{', '}'])
}

fn brace_outputs(rewriter: &mut Rewriter<'_>, tag: &mut Tag<'_>, ty: &NodeType) {
    for (port, value) in tag.ports().into_iter().filter(|(_, value)| is_bare(value)) {
        match ty.port(port).and_then(|port| port.direction) {
            Some(Direction::Out) => tag.set(port, format!("{{{value}}}")),
            Some(Direction::InOut) if precondition::is_name(&value) => {
                let message = format!(
                    "version 3 reads `{port}` as a literal but writes it as the key `{value}`, and version 4 cannot do both"
                );
                rewriter.warn(tag.place(port), message, "if the node writes to it, add braces");
            }
            _ => {}
        }
    }
}

/// Without a declaration, only the rest of the document can hint that a literal is a key.
fn doubt_outputs(rewriter: &mut Rewriter<'_>, tag: &Tag<'_>, keys: &KeyNames) {
    for (port, value) in tag.ports().into_iter().filter(|(_, value)| keys.0.contains(value)) {
        let message = format!(
            "the ports of `{}` are not known, so it is open whether `{port}` writes the key `{value}`",
            tag.node_type()
        );
        rewriter.warn(tag.place(port), message, "if it is an output, add braces");
    }
}
