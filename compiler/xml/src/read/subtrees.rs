//! What must be known of all trees and their models before any is read.

use std::borrow::Cow;

use dstruct_model::{Name, Namespace};
use rustc_hash::{FxHashMap, FxHashSet};

use super::version::Version;
use crate::document::Element;
use crate::engine::{MODEL, SUBTREE, TREE, parse_explicit_tag, port_of};
use crate::text::to_name;
use crate::version3::SUBTREE_PLUS;

pub(super) struct Subtrees<'a> {
    /// The trees by ID. Of two with the same ID, version 3 keeps the first and version 4 the last.
    trees: FxHashMap<Name, Element<'a>>,
    /// The subtree models by ID. Of two with the same ID, this has the last.
    models: FxHashMap<Name, Element<'a>>,
    /// The IDs that `<SubTree>` elements refer to. They are only collected if some model is for a
    /// tree in another file.
    used: FxHashSet<Name>,
    /// Maps each tree ID that is also a node type's name to the name that the tree gets instead.
    renamed: FxHashMap<Name, Name>,
    /// How many more defaults may be written out in the uses of trees that are defined elsewhere.
    pub(super) spare_defaults: usize,
}

pub(super) fn id_of(element: Element<'_>) -> Option<Name> {
    Some(Name::new(to_name(&element.value("ID")?))).filter(|id| !id.is_empty())
}

pub(super) fn is_subtree_tag(tag: &str) -> bool {
    matches!(tag, SUBTREE | SUBTREE_PLUS)
}

/// The name and default value of each port in a tree's model that has a default.
pub(super) fn defaults(model: Element<'_>) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
    model.children().filter_map(|port| {
        let name = Cow::from(to_name(&port.value(port_of(port)?.1)?).into_owned());
        let value = port.value("default").filter(|value| !value.is_empty())?;
        let is_port = !matches!(&*name, "" | "ID" | "name") && !name.starts_with('_');
        is_port.then_some((name, value))
    })
}

impl<'a> Subtrees<'a> {
    pub(super) fn new(root: Element<'a>, version: Version) -> Subtrees<'a> {
        let sections = |tag| root.children().filter(move |section| section.tag() == tag);
        let by_id = |element| Some((id_of(element)?, element));
        let entries = sections(MODEL).flat_map(Element::children);
        let models = entries.clone().filter(|entry| is_subtree_tag(entry.tag()));
        let mut trees = Vec::from_iter(sections(TREE).filter_map(by_id));
        if version.is_3() {
            trees.reverse();
        }
        let mut subtrees = Subtrees {
            trees: trees.into_iter().collect(),
            models: models.filter_map(by_id).collect(),
            used: FxHashSet::default(),
            renamed: FxHashMap::default(),
            spare_defaults: 10_000 + root.range().end / 4,
        };
        if subtrees.models.keys().any(|id| !subtrees.trees.contains_key(id)) {
            let nodes = sections(TREE).flat_map(Element::descendants);
            subtrees.used.extend(nodes.filter(|it| is_subtree_tag(it.tag())).filter_map(id_of));
        }
        let modelled = entries.filter(|entry| !is_subtree_tag(entry.tag())).filter_map(id_of);
        subtrees.rename_clashing(root, modelled.collect(), version);
        subtrees
    }

    pub(super) fn tree(&self, id: &str) -> Option<Element<'a>> {
        self.trees.get(id).copied()
    }

    pub(super) fn model(&self, id: &str) -> Option<Element<'a>> {
        self.models.get(id).copied()
    }

    /// Whether a `<SubTree>` refers to `id`. Ask only about a tree that has a model in this file
    /// and is defined in another.
    pub(super) fn is_used(&self, id: &str) -> bool {
        self.used.contains(id)
    }

    pub(super) fn name_of(&self, id: &str) -> Name {
        self.renamed.get(id).cloned().unwrap_or_else(|| id.into())
    }

    /// A name for a tree without an ID.
    pub(super) fn unnamed(&mut self, tree: Element<'a>) -> Name {
        let mut name = Name::new("MainTree");
        for number in self.trees.len().. {
            if !self.trees.contains_key(&name) {
                break;
            }
            name = format!("MainTree_{number}").into();
        }
        self.trees.insert(name.clone(), tree);
        name
    }

    /// Gives a new name to each tree whose ID is also a node type's name, since source text has one
    /// namespace for both.
    fn rename_clashing(&mut self, root: Element<'a>, mut types: FxHashSet<Name>, version: Version) {
        for tree in root.children().filter(|section| section.tag() == TREE) {
            let id = id_of(tree);
            for node in tree.descendants().skip(1).filter(|node| !is_subtree_tag(node.tag())) {
                let is_explicit = parse_explicit_tag(node.tag()).is_some();
                let name = if is_explicit { id_of(node) } else { Some(to_name(node.tag()).into()) };
                let may_be_a_tree = version.is_3() && !is_explicit && !node.has_children();
                if !may_be_a_tree || name == id {
                    types.extend(name.filter(|name| self.trees.contains_key(name)));
                }
            }
        }
        let mut clashing: Vec<&Name> = self.trees.keys().filter(|id| types.contains(*id)).collect();
        if clashing.is_empty() {
            return;
        }
        clashing.sort();
        let mut names = Namespace::default();
        types.iter().chain(self.trees.keys()).for_each(|name| _ = names.take(name));
        let renamed =
            clashing.into_iter().map(|id| (id.clone(), names.fresh(&format!("{id}Tree"))));
        self.renamed = renamed.collect();
    }
}
