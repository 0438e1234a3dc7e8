//! Puts every node in the compact form of version 4, and learns the node types on the way.

use std::sync::Arc;

use dstruct_core::Code;
use dstruct_formats::btcpp::is_port;
use dstruct_model::{Name, Namespace, Table, deep};
use rustc_hash::FxHashSet;

use super::palette::{Kind, Model, Palette};
use super::project::Project;
use super::{SUBTREE, is_true, version3};
use crate::allowance::Allowance;
use crate::problem::{Fallible, Notes, Place, Source};
use crate::spelling::to_name;
use crate::xml::Element;

pub(super) fn normalize(
    project: &mut Project,
    mut allowance: Allowance,
    notes: &mut Notes,
) -> Fallible<()> {
    let ids = project.trees.keys().cloned().collect();
    for (id, tree) in &mut project.trees {
        let mut normalizer = Normalizer {
            id,
            ids: &ids,
            source: &tree.place.source,
            is_version_3: tree.is_version_3,
            palette: &mut project.palette,
            subtree_models: &project.subtree_models,
            allowance: &mut allowance,
            notes,
        };
        normalizer.node(&mut tree.root)?;
    }
    rename_clashing_trees(project, notes);
    Ok(())
}

/// Trees and node types share one namespace in source text.
fn rename_clashing_trees(project: &mut Project, notes: &mut Notes) {
    let mut names = Namespace::default();
    for name in project.palette.0.keys().chain(project.trees.keys()) {
        names.take(name);
    }
    for (id, tree) in project.trees.iter_mut().filter(|(id, _)| project.palette.0.contains_key(*id))
    {
        tree.name = names.fresh(&format!("{id}Tree"));
        notes.each("renamed tree", || {
            let message =
                format!("`{id}` is also a node type, so this tree is now `{}`", tree.name);
            tree.place.clone().problem(Code::NotKept, message)
        });
    }
}

struct Normalizer<'a> {
    /// Of the tree at hand.
    id: &'a Name,
    ids: &'a FxHashSet<Name>,
    source: &'a Arc<Source>,
    is_version_3: bool,
    palette: &'a mut Palette,
    subtree_models: &'a Table<Model>,
    allowance: &'a mut Allowance,
    notes: &'a mut Notes,
}

impl Normalizer<'_> {
    fn node(&mut self, node: &mut Element) -> Fallible<()> {
        let place = Place::new(self.source, node.range);
        let explicit = Kind::of_tag(&node.tag);
        if explicit.is_some() {
            node.tag = take_id(node, &place)?;
        } else if !node.tag.starts_with(SUBTREE) && node.attributes.get("ID") == Some(&node.tag) {
            node.attributes.remove("ID");
        }
        node.tag = to_name(&node.tag);
        if self.is_version_3 {
            if explicit.is_none() && self.names_a_tree(node) {
                node.attributes.remove("ID");
                node.attributes
                    .0
                    .push(("ID".into(), std::mem::replace(&mut node.tag, SUBTREE.into())));
            }
            version3::upgrade(node, self.source, self.notes);
        }
        normalize_ports(node, &place)?;
        if node.tag == SUBTREE {
            self.subtree(node, &place)?;
        } else {
            self.learn(node, explicit, &place);
        }
        if !node.text.is_empty() {
            node.comments_before.push(std::mem::take(&mut node.text));
            let message =
                "BehaviorTree.CPP ignores the text inside this node; it is kept as a comment";
            self.notes.each("text", || place.problem(Code::Converted, message));
        }
        deep(|| node.children.iter_mut().try_for_each(|child| self.node(child)))
    }

    /// Version 3 takes `<X/>` for a subtree if no node type is called `X`.
    fn names_a_tree(&self, node: &Element) -> bool {
        node.children.is_empty()
            && node.tag != *self.id
            && !node.tag.starts_with(SUBTREE)
            && self.ids.contains(&node.tag)
            && !self.palette.0.contains_key(&node.tag)
    }

    fn subtree(&mut self, node: &mut Element, place: &Place) -> Fallible<()> {
        let id = take_id(node, place)?;
        if !node.children.is_empty() {
            let problem = place.clone().problem(Code::Syntax, "a `<SubTree>` has no children");
            return Err(problem
                .help(format!("define them in `<BehaviorTree ID=\"{id}\">`"))
                .into());
        }
        // These defaults are the one part of a model that the engine uses.
        let shares_all = node.attributes.get("_autoremap").is_some_and(|value| is_true(value));
        if let Some(model) =
            self.subtree_models.get(&id).filter(|_| !self.is_version_3 && !shares_all)
        {
            let given: FxHashSet<Name> = node.attributes.names().cloned().collect();
            for (name, port) in model.ports.iter().filter(|(name, _)| !given.contains(*name)) {
                let default =
                    port.default.clone().filter(|value| !value.is_empty() && name != "ID");
                let bytes = name.len() + default.as_ref().map_or(0, |value| value.len());
                self.allowance
                    .spend(1, bytes, "writing out the defaults of ports", || place.clone())?;
                node.attributes.0.extend(default.map(|value| (name.clone(), value)));
            }
        }
        let subtree = self.palette.0.entry(SUBTREE.into()).or_default();
        subtree.model = None;
        if !self.ids.contains(&id) {
            subtree.used_as_leaf = true;
            self.notes.each("subtree elsewhere", || {
                let message = format!("`{id}` is defined elsewhere, so it counts as one action");
                place
                    .clone()
                    .problem(Code::Converted, message)
                    .help("to analyse it too, `<include>` its file")
            });
        }
        node.attributes.0.insert(0, ("ID".into(), id));
        Ok(())
    }

    fn learn(&mut self, node: &Element, explicit: Option<Kind>, place: &Place) {
        let known = self.palette.0.entry(node.tag.clone()).or_default();
        known.used_as_leaf |= node.children.is_empty();
        known.used_as_host |= !node.children.is_empty();
        let Some(model) = &mut known.model else {
            if explicit == Some(Kind::Condition) || node.tag == "ScriptCondition" {
                known.kind = Kind::Condition;
            }
            return;
        };
        // A signature lists every argument, be it a port, an instance name or a script.
        for name in node.attributes.names() {
            if !model.ports.contains_key(name) && is_port(name) {
                self.notes.once("port not in the model", || {
                    let message = format!(
                        "the model of `{}` lacks the port `{name}`, which is added to it",
                        node.tag
                    );
                    place.clone().problem(Code::Converted, message)
                });
            }
            model.ports.entry(name.clone()).or_default();
        }
    }
}

fn take_id(node: &mut Element, place: &Place) -> Fallible<Name> {
    let missing = format!("`<{}>` needs an `ID`", node.tag);
    let id = node.attributes.remove("ID").filter(|id| !id.is_empty());
    Ok(to_name(&id.ok_or_else(|| place.clone().problem(Code::Syntax, missing))?))
}

/// Two spellings of one accented name are two attributes, but would be one argument.
fn normalize_ports(node: &mut Element, place: &Place) -> Fallible<()> {
    let mut seen = Namespace::default();
    for (name, _) in node.attributes.0.iter_mut().filter(|(name, _)| !name.is_ascii()) {
        *name = to_name(name);
        if !seen.take(name) {
            return Err(place
                .clone()
                .problem(Code::Syntax, format!("`{name}` is given twice"))
                .into());
        }
    }
    Ok(())
}
