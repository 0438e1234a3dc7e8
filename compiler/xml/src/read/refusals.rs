//! What the engine refuses to load, as far as the markup alone shows it.

use dstruct_model::exported::REACTIVE_SEQUENCE;
use dstruct_model::{Release, deep};
use dstruct_syntax::RemarkKind::{Refused, Unusable};
use dstruct_syntax::ast::ExplicitTag;
use dstruct_syntax::{Edit, TextRange};
use rustc_hash::FxHashSet;

use super::item::Reader;
use super::remarks::{VERSION_3, VERSION_4, say};
use super::subtrees::id_of;
use crate::document::Element;
use crate::engine::{
    MAX_DEPTH, MAX_DEPTH_IN_VERSION_3, MODEL, SUBTREE, TREE, forbidden_character, is_script,
    meant_attribute, meant_tag, parse_explicit_tag, port_of,
};

impl<'a> Reader<'a> {
    pub(super) fn check_sections(&mut self, root: Element<'a>) {
        if root.is_damaged() {
            return;
        }
        if let Some(second) = root.children().filter(|it| it.tag() == MODEL).nth(1) {
            self.remarks.add(Refused, "second model", second.start(), || {
                say("BehaviorTree.CPP refuses a second `<TreeNodesModel>`").help("merge the two")
            });
        }
        let has_others = root.children().nth(1).is_some();
        for tree in
            root.children().filter(|&it| has_others && it.tag() == TREE && id_of(it).is_none())
        {
            self.remarks.add(Refused, "tree without ID", tree.start(), || {
                say("BehaviorTree.CPP refuses a tree without an `ID`, unless it is alone in `<root>`").only_in(VERSION_4)
            });
        }
    }

    pub(super) fn check_nodes(&mut self, tree: Element<'a>, id: &str) {
        let range = tree.attribute("ID").map_or(tree.start(), |it| it.value.range());
        self.check_name(id, range, "a tree");
        let mut subtree_names = FxHashSet::default();
        for node in tree.descendants().skip(1) {
            match (parse_explicit_tag(node.tag()), node.attribute("ID")) {
                (None, Some(id)) => self.refuse_id(node, id.name.range().cover(id.quoted.range())),
                (None, None) => self.check_name(node.tag(), node.name_range(), "a node"),
                (Some(tag), _) => self.check_children_of_tag(node, tag),
            }
            self.check_attributes(node);
            if node.tag() == REACTIVE_SEQUENCE {
                node.children().for_each(|child| self.check_compact(child));
            } else if let Some(name) = node.attribute("name").filter(|_| node.tag() == SUBTREE)
                && !subtree_names.insert(node.value_of(name))
            {
                self.remarks.add(Refused, "subtree name", name.value.range(), || {
                    say("BehaviorTree.CPP 4.8.4 and later refuse two subtrees of one name in a tree")
                        .help("give each its own `name`, or none").only_in(VERSION_4)
                });
            }
        }
        for (topic, limit, engine, releases) in [
            ("depth", MAX_DEPTH, "4.9 and later refuse", Release::V4_9_0..=Release::V4_10),
            ("depth in version 3", MAX_DEPTH_IN_VERSION_3, "3.8 refuses", VERSION_3),
        ] {
            let Some(node) = too_deep(tree, limit) else { continue };
            self.remarks.add(Refused, topic, node.start(), || {
                say(format!("BehaviorTree.CPP {engine} nodes nested more than {limit} deep"))
                    .help("move the inner part into a `<BehaviorTree>` of its own")
                    .only_in(releases)
            });
        }
    }

    pub(super) fn check_subtree_ports(&mut self, model: Element<'a>) {
        for port in model.children().filter(|&port| port_of(port).is_some() && !port.is_damaged()) {
            let name = port.value("name").unwrap_or_default();
            let is_reserved = matches!(&*name, "name" | "ID" | "_autoremap") || is_script(&name);
            if is_reserved || name.starts_with(|c: char| c.is_ascii_digit()) || name.is_empty() {
                self.remarks.add(Refused, "port name", port.start(), || {
                    say(format!(
                        "BehaviorTree.CPP 4.8.4 and later refuse `{name}` as a port's name"
                    ))
                    .only_in(VERSION_4)
                });
            } else if forbidden_character(&name).is_some() {
                self.check_name(&name, port.start(), "a port");
            }
        }
    }

    fn check_name(&mut self, name: &str, range: TextRange, what: &str) {
        let reason = match forbidden_character(name) {
            Some(' ') => "a space in".into(),
            Some(c) => format!("`{}` in", c.escape_debug()),
            None if matches!(name, "Root" | "root") => format!("`{name}` as"),
            None => return,
        };
        self.remarks.add(Refused, "name", range, || {
            say(format!("BehaviorTree.CPP 4.8.4 and later refuse {reason} the name of {what}"))
                .help("earlier releases take it")
                .only_in(VERSION_4)
        });
    }

    /// Version 3 counts the children by the tag, whatever type of node the `ID` names.
    fn check_children_of_tag(&mut self, node: Element<'a>, tag: ExplicitTag) {
        let needed = match (tag, node.children().count()) {
            _ if node.is_damaged() => return,
            (ExplicitTag::Action | ExplicitTag::Condition, 1..) => "no children",
            (ExplicitTag::Decorator, 0 | 2..) => "exactly one child",
            (ExplicitTag::Control, 0) => "a child",
            _ => return,
        };
        self.remarks.add(Refused, "children of a tag", node.start(), || {
            say(format!("version 3 of BehaviorTree.CPP needs {needed} in `<{}>`", node.tag()))
                .help("write the tag of the node's own category")
                .only_in(VERSION_3)
        });
    }

    fn refuse_id(&mut self, node: Element<'a>, attribute: TextRange) {
        let removed = TextRange::new(self.text[..attribute.start].trim_end().len(), attribute.end);
        self.remarks.add(Unusable, "ID", attribute, || {
            let words = say(format!("BehaviorTree.CPP refuses an `ID` on `<{}>`", node.tag()))
                .only_in(VERSION_4);
            match meant_tag(node.tag()) {
                Some(meant) => words
                    .help(format!("did you mean `<{meant}>`?"))
                    .fix(format!("Change to `<{meant}>`"), retag(node, meant)),
                None => words
                    .help("an instance is named by `name`")
                    .fix("Remove `ID`", vec![Edit::replace(removed, "")]),
            }
        });
    }

    /// Looks for misspelt script attributes. The engine allows any name that starts with `_`, so it
    /// would drop such a script without a word.
    fn check_attributes(&mut self, node: Element<'a>) {
        for (name, attribute) in node.attributes().filter(|(name, _)| name.starts_with('_')) {
            let (Some(meant), range) = (meant_attribute(name), attribute.name.range()) else {
                continue;
            };
            self.remarks.add(Refused, "attribute", range, || {
                let words = say(format!("BehaviorTree.CPP ignores `{name}`"))
                    .help(format!("did you mean `{meant}`?"))
                    .only_in(VERSION_4);
                match node.attribute(meant) {
                    Some(_) => words,
                    None => {
                        words.fix(format!("Change to `{meant}`"), vec![Edit::replace(range, meant)])
                    }
                }
            });
        }
    }

    fn check_compact(&mut self, child: Element<'a>) {
        let is_explicit =
            parse_explicit_tag(child.tag()).is_some_and(|explicit_tag| !explicit_tag.is_subtree());
        let Some(id) = child.attribute("ID").filter(|_| is_explicit) else { return };
        let text = self.text;
        self.remarks.add(Refused, "explicit form", child.start(), || {
            let (tag, name) = (child.tag(), child.value_of(id));
            let start = text[..id.name.range().start].trim_end().len();
            let mut edits = retag(child, &name);
            edits.push(Edit::replace(TextRange::new(start, id.quoted.range().end), ""));
            let words = say(format!(
                "BehaviorTree.CPP 4.7 and later refuse `<{tag} ID=\"{name}\">` directly under ReactiveSequence"
            )).only_in(VERSION_4);
            let is_tag = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            match is_tag {
                true => words.help(format!("write `<{name}>`")).fix(format!("Write `<{name}>`"), edits),
                false => words.help("put it in a ReactiveFallback of its own"),
            }
        });
    }
}

fn retag(element: Element<'_>, tag: &str) -> Vec<Edit> {
    let names = [element.tags().name].into_iter().chain(element.tags().closing.map(|it| it.0));
    names.map(|name| Edit::replace(name.range(), tag)).collect()
}

fn too_deep(element: Element<'_>, limit: usize) -> Option<Element<'_>> {
    let Some(rest) = limit.checked_sub(1) else { return element.children().next() };
    let inner = || element.children().find_map(|child| too_deep(child, rest));
    if element.has_children() { deep(inner) } else { None }
}
