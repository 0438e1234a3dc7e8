//! The rules for the subtrees of version 3, and for their models.

use dstruct_model::Namespace;
use dstruct_model::exported::SUBTREE;
use dstruct_xml::version3::{AUTOREMAP, SHARED_BLACKBOARD, SUBTREE_PLUS};
use dstruct_xml::{Element, is_true};
use rustc_hash::{FxHashMap, FxHashSet};

use super::precondition::{is_name, key_in};
use super::rewriter::Rewriter;
use super::tag::Tag;
use super::version3::{KeyNames, drop_dollars};

const NEW_AUTOREMAP: &str = "_autoremap";

pub(super) struct Subtrees {
    /// The IDs of the document's trees, but for those that have a node of their own name in them,
    /// which must be a node type's name too.
    trees: FxHashSet<String>,
    /// Whether a literal on `<SubTree>` may be meant as one already.
    says_version_4: bool,
    /// For each tree, the ports that all its uses give, unless they share every key.
    given_ports: FxHashMap<String, Vec<String>>,
    /// Where each tree starts, in order.
    starts: Vec<usize>,
    /// The `name` of each use so far, by the number of the tree that they are in.
    names: FxHashMap<usize, Namespace>,
}

impl Subtrees {
    pub(super) fn new(trees: &[Element<'_>], says_version_4: bool) -> Subtrees {
        let ids = trees.iter().filter_map(|tree| {
            let id = tree.value("ID")?;
            tree.descendants().all(|node| Tag::new(node).node_type() != id).then(|| id.into())
        });
        Subtrees {
            trees: ids.collect(),
            says_version_4,
            given_ports: FxHashMap::default(),
            starts: trees.iter().map(|tree| tree.range().start).collect(),
            names: FxHashMap::default(),
        }
    }

    /// Version 3 also takes `<X/>` for a subtree, if no node type is called `X`.
    pub(super) fn is_use(&self, rewriter: &Rewriter<'_>, tag: &Tag<'_>) -> bool {
        let is_tree = |name| {
            let elsewhere = rewriter.file.definition(rewriter.db, name);
            self.trees.contains(name)
                || elsewhere.is_some_and(|it| it.file(rewriter.db) != rewriter.file)
        };
        matches!(tag.name.as_str(), SUBTREE | SUBTREE_PLUS)
            || rewriter.leaves_version_3()
                && !tag.is_explicit()
                && !tag.element.has_children()
                && rewriter.types().get(&tag.name).is_none()
                && is_tree(&tag.name)
    }

    pub(super) fn rewrite_use(
        &mut self,
        rewriter: &mut Rewriter<'_>,
        tag: &mut Tag<'_>,
        keys: &KeyNames,
    ) {
        let is_old = tag.name != SUBTREE || tag.get(SHARED_BLACKBOARD).is_some();
        let is_old = is_old || !self.says_version_4;
        drop_dollars(tag);
        if tag.name == SUBTREE_PLUS {
            rewriter.rename_port(tag, AUTOREMAP, NEW_AUTOREMAP);
        } else {
            if tag.name != SUBTREE {
                tag.set_first("ID", tag.name.clone());
            }
            if is_old { remap(rewriter, tag) } else { doubt_literals(rewriter, tag) }
        }
        tag.name = SUBTREE.into();
        self.make_name_unique(tag);
        if !tag.get(NEW_AUTOREMAP).is_some_and(is_true) {
            let ports = Vec::from_iter(tag.ports().into_iter().map(|(port, _)| port.to_owned()));
            let given = self.given_ports.entry(tag.get("ID").unwrap_or_default().into());
            given.and_modify(|given| given.retain(|it| ports.contains(it))).or_insert(ports);
        } else if let Some(key) = keys.first_private().filter(|_| is_old) {
            let message = format!(
                "version 3 shares keys such as `{key}` with this subtree, but version 4 shares none that starts with `_`"
            );
            rewriter.warn(tag.place(NEW_AUTOREMAP), message, "rename those keys");
        }
    }

    /// Version 3 ignores the `name` of a use, and version 4 refuses two alike, even empty ones.
    fn make_name_unique(&mut self, tag: &mut Tag<'_>) {
        let tree = self.starts.partition_point(|&start| start < tag.element.range().start);
        match tag.get("name") {
            Some("") => _ = tag.remove("name"),
            Some(name) => tag.set("name", self.names.entry(tree).or_default().fresh(name)),
            None => {}
        }
    }

    /// Version 3 ignores a tree's model. Version 4 gives a port's default to a use that leaves the
    /// port out, and refuses that use if there is none.
    pub(super) fn rewrite_model(&self, rewriter: &mut Rewriter<'_>, entry: &mut Tag<'_>) {
        entry.name = SUBTREE.into();
        let tree = entry.get("ID").unwrap_or_default();
        let given = self.given_ports.get(tree).filter(|_| !self.says_version_4);
        for port in entry.element.children() {
            let Some(name) = port.value("name") else { continue };
            if matches!(&*name, SHARED_BLACKBOARD | AUTOREMAP) {
                rewriter.remove(port);
            } else if given.is_some_and(|given| !given.iter().any(|it| *it == name)) {
                rewriter.comment_out(port);
                let message = format!(
                    "the port `{name}` becomes a comment, since version 4 would apply it to a use of `{tree}` that leaves it out"
                );
                rewriter.inform(port.name_range(), message);
            }
        }
    }
}

/// Each value on a `<SubTree>` of version 3 is the name of a key.
fn remap(rewriter: &mut Rewriter<'_>, tag: &mut Tag<'_>) {
    let is_shared = tag.get(SHARED_BLACKBOARD).is_some_and(is_true);
    if is_shared {
        rewriter.rename_port(tag, SHARED_BLACKBOARD, NEW_AUTOREMAP);
    } else {
        tag.remove(SHARED_BLACKBOARD);
    }
    for (port, value) in tag.ports() {
        let place = tag.place(port);
        if value.is_empty() {
            // Groot writes this for a port that was left alone.
            tag.remove(port);
        } else if is_shared {
            tag.remove(port);
            let message =
                format!("`{port}` is removed, since version 3 ignores it on a shared blackboard");
            rewriter.inform(place, message);
        } else if key_in(&value).is_none() {
            tag.set(port, format!("{{{value}}}"));
            if !is_name(&value) {
                let message =
                    format!("version 3 takes `{value}` for the name of a key, so it gets braces");
                rewriter.warn(place, message, "if it is meant as a literal, remove them");
            }
        }
    }
}

/// No release of version 3 looks at `BTCPP_format`, so the document may still be one for it.
fn doubt_literals(rewriter: &mut Rewriter<'_>, tag: &Tag<'_>) {
    for (port, value) in tag.ports().into_iter().filter(|(_, value)| is_name(value)) {
        let message = format!(
            "`{value}` stays a literal, since the document says that it is version 4, but `{}` takes it for a key",
            rewriter.from.full_name()
        );
        rewriter.warn(tag.place(port), message, "if it is meant as a key, add braces");
    }
}
