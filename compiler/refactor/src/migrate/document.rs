//! Takes the rules through a document: its root, its nodes and its models.

use dstruct_xml::Element;
use dstruct_xml::version3::{MANUAL_SELECTOR, SUBTREE_PLUS};
use rustc_hash::FxHashSet;

use super::precondition::is_name;
use super::rewriter::Rewriter;
use super::subtrees::Subtrees;
use super::tag::Tag;
use super::version3::KeyNames;
use super::{nav2, version3};

const FORMAT: &str = "BTCPP_format";

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, root: Element<'_>) {
    let mut tag = Tag::new(root);
    let says_version_4 = tag.get(FORMAT).is_some_and(|it| !it.trim().starts_with('3'));
    if !rewriter.to.is_version_3() && !says_version_4 {
        tag.set_first(FORMAT, "4");
    }
    rewriter.finish(&tag);

    let sections = |name| root.children().filter(move |section| section.tag() == name);
    let trees = Vec::from_iter(sections("BehaviorTree"));
    let nodes = || trees.iter().flat_map(|tree| tree.descendants().skip(1));
    let keys = KeyNames::of(nodes());
    let mut subtrees = Subtrees::new(&trees, says_version_4);
    let reactive = nodes().filter(|&node| Tag::new(node).node_type() == "ReactiveSequence");
    let under_reactive =
        FxHashSet::from_iter(reactive.flat_map(Element::children).map(Element::name_range));
    for mut tag in nodes().map(Tag::new) {
        if subtrees.is_use(rewriter, &tag) {
            if rewriter.leaves_version_3() {
                subtrees.rewrite_use(rewriter, &mut tag, &keys);
            }
        } else {
            if rewriter.leaves_version_3() {
                version3::rewrite_node(rewriter, &mut tag, &keys, says_version_4);
            }
            nav2::rewrite_node(rewriter, &mut tag);
            refuse_if_gone(rewriter, &tag);
            // Version 4 looks up the children of that node by their tags.
            let needs_own_tag =
                rewriter.leaves_version_3() && under_reactive.contains(&tag.element.name_range());
            if needs_own_tag && tag.is_explicit() && is_name(tag.node_type()) {
                tag.make_compact();
            }
        }
        rewriter.finish(&tag);
    }
    for mut entry in sections("TreeNodesModel").flat_map(Element::children).map(Tag::new) {
        if !matches!(entry.name.as_str(), "SubTree" | SUBTREE_PLUS) {
            if rewriter.leaves_version_3() {
                version3::rewrite_model(rewriter, &mut entry);
            }
            nav2::rewrite_model(rewriter, &mut entry);
        } else if rewriter.leaves_version_3() {
            subtrees.rewrite_model(rewriter, &mut entry);
        }
        rewriter.finish(&entry);
    }
}

/// A node of the old library that the new one lacks, unless the user has one of that name.
fn refuse_if_gone(rewriter: &mut Rewriter<'_>, tag: &Tag<'_>) {
    let (name, place) = (tag.node_type(), tag.place("ID"));
    let was_there = rewriter.is_in(rewriter.from, name)
        || name == MANUAL_SELECTOR && rewriter.leaves_version_3();
    if was_there
        && !rewriter.is_in(rewriter.to, name)
        && !rewriter.types().declared.contains_key(name)
    {
        let message =
            format!("`{}` has no `{name}`, and nothing in its place", rewriter.to.full_name());
        let help = "replace it, or register a node of that name yourself and declare it in a nodes.dstruct";
        rewriter.refuse(place, message, help);
    }
}
