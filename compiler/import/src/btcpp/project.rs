//! Gathers the trees and the node model of all documents.

use std::sync::Arc;

use dstruct_core::Code;
use dstruct_model::{Name, Table};

use super::includes::Document;
use super::palette::{Kind, Model, NodeType, Palette};
use super::version3::is_version_3;
use crate::problem::{Fallible, Notes, Place, Source};
use crate::spelling::to_name;
use crate::xml::Element;

pub(super) struct Tree {
    /// What the source text calls it: its ID, unless a node type has that name.
    pub(super) name: Name,
    pub(super) place: Place,
    pub(super) root: Element,
    pub(super) is_version_3: bool,
    pub(super) comments: Vec<String>,
    pub(super) comments_after: Vec<String>,
    pub(super) descriptions: Vec<String>,
}

#[derive(Default)]
pub(super) struct Project {
    /// By ID.
    pub(super) trees: Table<Tree>,
    pub(super) main: Option<(Name, Place)>,
    pub(super) palette: Palette,
    pub(super) subtree_models: Table<Model>,
    /// The comments before the first document's `<root>`.
    pub(super) header: Vec<String>,
    /// The comments that no tree has claimed yet.
    pub(super) comments: Vec<String>,
}

impl Project {
    pub(super) fn gather(documents: Vec<Document>, notes: &mut Notes) -> Fallible<Project> {
        let mut project = Project::default();
        let first = Place::new(&documents[0].source, documents[0].root.range);
        for document in documents {
            project.add_document(document, notes)?;
        }
        if project.trees.is_empty() && project.palette.0.is_empty() {
            return Err(first
                .problem(Code::Empty, "this document has no tree and no node model")
                .into());
        }
        Ok(project)
    }

    fn add_document(&mut self, document: Document, notes: &mut Notes) -> Fallible<()> {
        let Document { source, mut root, included_as } = document;
        let is_version_3 = is_version_3(&root);
        match included_as {
            Some(path) => self.comments.push(format!("From {path}")),
            None => {
                self.header = std::mem::take(&mut root.comments_before);
                let main = root.attributes.get("main_tree_to_execute").filter(|id| !id.is_empty());
                self.main = main.map(|id| (to_name(id), Place::new(&source, root.range)));
            }
        }
        self.comments.append(&mut root.comments_before);
        for mut element in root.children {
            self.comments.append(&mut element.comments_before);
            match element.tag.as_str() {
                "BehaviorTree" => self.add_tree(element, &source, is_version_3, notes)?,
                "TreeNodesModel" => self.add_models(element, &source, notes),
                "include" => {}
                _ => leave_out(&element, &source, notes),
            }
        }
        self.comments.append(&mut root.comments_inside);
        Ok(())
    }

    fn add_tree(
        &mut self,
        mut tree: Element,
        source: &Arc<Source>,
        is_version_3: bool,
        notes: &mut Notes,
    ) -> Fallible<()> {
        let place = Place::new(source, tree.range);
        let id = match tree.attributes.remove("ID").filter(|id| !id.is_empty()) {
            Some(id) => to_name(&id),
            None if self.trees.contains_key(UNNAMED) => {
                format!("{UNNAMED}_{}", self.trees.len()).into()
            }
            None => UNNAMED.into(),
        };
        if let Some(second) = tree.children.get(1) {
            let problem = Place::new(source, second.range)
                .problem(Code::Syntax, format!("`{id}` has a second root node"));
            return Err(problem
                .help("a `<BehaviorTree>` has one child; put a control node around them")
                .into());
        }
        let Some(root) = tree.children.pop() else {
            notes.each("empty tree", || {
                place.problem(Code::NotKept, format!("`{id}` has no nodes, so it is left out"))
            });
            self.comments.append(&mut tree.comments_inside);
            return Ok(());
        };
        if let Some(first) = self.trees.get(&id) {
            let problem =
                place.problem(Code::DuplicateName, format!("two trees have the ID `{id}`"));
            return Err(problem.related(first.place.clone(), "the first is here").into());
        }
        let describe = |(key, value): (Name, Name)| match key.as_str() {
            "_description" => value.into(),
            _ => format!("{key}: {value}"),
        };
        let descriptions = tree
            .attributes
            .0
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(describe)
            .collect();
        let (comments, comments_after) = (std::mem::take(&mut self.comments), tree.comments_inside);
        self.trees.insert(
            id.clone(),
            Tree { name: id, place, root, is_version_3, comments, comments_after, descriptions },
        );
        Ok(())
    }

    fn add_models(&mut self, mut models: Element, source: &Arc<Source>, notes: &mut Notes) {
        for mut entry in models.children {
            let (kind, is_subtree) = (Kind::of_tag(&entry.tag), entry.tag.starts_with("SubTree"));
            let Some(id) = entry.attributes.get("ID").filter(|_| kind.is_some() || is_subtree)
            else {
                self.comments.append(&mut entry.comments_before);
                leave_out(&entry, source, notes);
                continue;
            };
            let id = to_name(id);
            if let Some(detail) = entry.children.first() {
                notes.once("port details", || {
                    let message = "ports' directions, types, defaults and descriptions are kept only as comments";
                    Place::new(source, detail.range).problem(Code::Converted, message)
                });
            }
            entry.comments_before.splice(..0, self.comments.drain(..));
            let known = match kind {
                Some(kind) => {
                    let node = self
                        .palette
                        .0
                        .entry(id)
                        .or_insert(NodeType { kind, ..NodeType::default() });
                    node.model.get_or_insert_default()
                }
                None => self.subtree_models.entry(id).or_default(),
            };
            known.merge(Model::read(entry));
        }
        self.comments.append(&mut models.comments_inside);
    }
}

const UNNAMED: &str = "MainTree";

fn leave_out(element: &Element, source: &Arc<Source>, notes: &mut Notes) {
    notes.each("unknown element", || {
        let message =
            format!("BehaviorTree.CPP ignores this `<{}>`, so it is left out", element.tag);
        Place::new(source, element.range).problem(Code::NotKept, message)
    });
}
