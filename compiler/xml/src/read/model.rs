//! `<TreeNodesModel>`.

use dstruct_model::Name;
use dstruct_syntax::RemarkKind::{Dropped, Inexact};
use dstruct_syntax::ast::{Direction, ExplicitTag, Given, ItemKind, Port, Signature, Type};
use rustc_hash::FxHashSet;

use super::item::{Opening, Reader, value};
use super::remarks::say;
use super::subtrees::{defaults, id_of, is_subtree_tag};
use crate::document::Element;
use crate::engine::{parse_explicit_tag, port_of};

impl<'a> Reader<'a> {
    /// Reads the entries of a model. `declared` holds the node types of the document's earlier
    /// entries.
    pub(super) fn model(&mut self, model: Element<'a>, declared: &mut FxHashSet<Name>) {
        self.markup.model.get_or_insert(model.range());
        let comments = self.comments_before(model);
        self.loose_comments.extend(comments);
        for entry in model.children() {
            match (id_of(entry), parse_explicit_tag(entry.tag())) {
                (Some(id), _) if is_subtree_tag(entry.tag()) => self.subtree_model(entry, id),
                (Some(id), _) if self.version.is_3() && crate::version3::is_changed(&id) => {}
                (Some(id), Some(explicit_tag)) if declared.insert(id.clone()) => {
                    self.entry(entry, explicit_tag)
                }
                (Some(id), Some(_)) => {
                    self.remarks.add(Dropped, "repeated model", entry.start(), || {
                        say(format!("the model has `{id}` already, so this entry is left out"))
                    })
                }
                _ => self.leave_out(entry),
            }
        }
        self.keep_last_comments(model);
    }

    fn entry(&mut self, entry: Element<'a>, explicit_tag: ExplicitTag) {
        let opening = self.open(entry, &["ID"]);
        let name = self.named_by(entry, opening, "ID").expect("the entry has an ID");
        self.describe_entry(entry, opening.start);
        let ports = Some(self.ports(entry, opening));
        let span = self.close(entry, opening);
        let signatures = Box::new([Signature { name, ports, like: None, span }]);
        self.finish_item(match explicit_tag {
            ExplicitTag::Condition => ItemKind::Conditions(signatures),
            ExplicitTag::Control => ItemKind::Controls(signatures),
            ExplicitTag::Decorator => ItemKind::Decorators(signatures),
            _ => ItemKind::Actions(signatures),
        });
    }

    /// Checks a `<SubTree>` entry, and remarks on what is lost of it. It makes no item, since its
    /// ports go to the tree's own definition.
    fn subtree_model(&mut self, entry: Element<'a>, id: Name) {
        let range = entry.attribute("ID").map(|it| it.value.range()).unwrap_or_default();
        self.markup.subtree_models.push((self.subtrees.name_of(&id), range));
        self.check_subtree_ports(entry);
        if self.subtrees.tree(&id).is_none() && !self.version.is_3() {
            let ports = defaults(entry).map(|(port, _)| (id.clone(), Name::new(port)));
            self.markup.foreign_defaults.extend(ports);
        }
        let why = match (self.subtrees.tree(&id), self.subtrees.model(&id)) {
            _ if !entry.has_children() => return,
            (None, _) if self.version.is_3() => "that tree is not in this file",
            (None, _) if defaults(entry).next().is_some() && !self.subtrees.is_used(&id) => {
                return self.remarks.add(Inexact, "stray model", entry.start(), || {
                    say(format!(
                        "this file neither defines nor uses `{id}`, so its defaults are lost"
                    ))
                    .help("move this entry to the model of the file that defines the tree")
                });
            }
            (None, _) => "that tree is not in this file; its defaults are written out in each use",
            (_, Some(last)) if last.start() != entry.start() => "a later one replaces it",
            _ => return,
        };
        self.remarks.add(Dropped, "subtree model", entry.start(), || {
            say(format!("this model of `{id}` is left out, as {why}"))
        });
    }

    pub(super) fn describe_entry(&mut self, entry: Element<'a>, token: u32) {
        let attributes =
            ["description", "_description"].into_iter().filter_map(|it| entry.value(it));
        attributes.for_each(|text| self.describe(token, &text));
        entry.text().into_iter().for_each(|text| self.describe(token, text));
        for child in entry.children().filter(|&child| port_of(child).is_none()) {
            child.text().into_iter().for_each(|text| self.describe(token, text));
            // Groot's `<MetadataFields>`.
            for field in child.children() {
                for (key, attribute) in field.attributes() {
                    self.describe(token, &format!("{key}: {}", field.value_of(attribute)));
                }
            }
        }
    }

    /// Adds the tokens of the entry's children.
    pub(super) fn ports(&mut self, entry: Element<'a>, opening: Opening) -> Box<[Port]> {
        let mut ports = Vec::new();
        // The first releases gave ports as attributes.
        for (index, (name, _)) in entry.attributes().enumerate() {
            if !matches!(name, "ID" | "editable" | "name" | "description") && !name.starts_with('_')
            {
                let span = opening.attribute(index);
                let name = self.item.name(&dstruct_syntax::normalize(name), span.start);
                ports.push(Port { direction: None, name, ty: None, default: None, span });
            }
        }
        for child in entry.children() {
            match port_of(child) {
                Some((direction, naming)) => ports.extend(self.port(child, direction, naming)),
                None => self.pass(child),
            }
        }
        let mut seen = FxHashSet::default();
        ports.retain(|port| seen.insert(port.name.symbol()));
        ports.into()
    }

    fn port(&mut self, port: Element<'a>, direction: Direction, naming: &str) -> Option<Port> {
        let opening = self.open(port, &[naming, "type"]);
        port.children().for_each(|child| self.pass(child));
        let span = self.close(port, opening);
        // Groot lists a subtree's `_autoremap` and `__shared_blackboard` among its ports.
        if matches!(&*port.value(naming)?, "_autoremap" | "__autoremap" | "__shared_blackboard") {
            return None;
        }
        let name = self.named_by(port, opening, naming)?;
        if let Some(text) = port.value("description").as_deref().or(port.text()) {
            self.describe(span.start, text);
        }
        let ty = self.named_by(port, opening, "type");
        let default = port.value("default").map(|text| value("default", &text));
        Some(Port {
            direction: Some(direction),
            name,
            ty: ty.map(Type::Named),
            default: default.map(Given::Literal),
            span,
        })
    }
}
