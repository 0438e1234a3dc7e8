//! `<BehaviorTree>`.

use std::sync::Arc;

use dstruct_model::{Name, deep, is_attribute};
use dstruct_syntax::RemarkKind::{Converted, Guessed, Inexact, Unusable};
use dstruct_syntax::SyntaxError;
use dstruct_syntax::ast::{Ast, Body, Definition, ExprId, ExprKind, ItemKind, Operator, Span};

use super::item::{Opening, Reader, value_token};
use super::remarks::{VERSION_3, say};
use super::subtrees::{id_of, is_subtree_tag};
use crate::document::Element;
use crate::engine::SUBTREE;

impl<'a> Reader<'a> {
    pub(super) fn tree(&mut self, tree: Element<'a>) {
        let given = id_of(tree);
        let id = given.clone().unwrap_or_else(|| self.subtrees.unnamed(tree));
        if !tree.is_damaged() && !self.is_in_force(tree, &id) {
            let comments = self.comments_before(tree);
            self.loose_comments.extend(comments);
            return self.keep_last_comments(tree);
        }
        self.reserve(tree);
        if let Some(ast) = self.unchanged(tree, &id) {
            let opening = self.retrace(tree);
            self.describe_tree(tree, opening);
            self.check_tree(tree, &id);
            return self.items.push(std::mem::take(&mut self.item).finish_as(ast));
        }
        let opening = self.open(tree, &["ID"]);
        let token = value_token(tree, opening, "ID").map_or(opening.name(), |(token, _)| token);
        let name = self.item.name(&self.subtrees.name_of(&id), token);
        let roots: Vec<ExprId> = tree.children().map(|node| self.node(node)).collect();
        let span = self.close(tree, opening);
        let body = self.body(tree, &id, roots, span);
        self.describe_tree(tree, opening);
        self.check_tree(tree, &id);
        self.item.end_own_text();
        let ports = self.subtrees.model(&id).map(|model| {
            let entry = self.open(model, &["ID"]);
            if tree.value("_description").is_none_or(|text| text.is_empty()) {
                self.describe_entry(model, opening.start);
            }
            let ports = self.ports(model, entry);
            self.close(model, entry);
            ports
        });
        let definition = Definition {
            describes: None,
            variables: Box::default(),
            children: Box::default(),
            keyword: opening.name(),
            name,
            ports,
            body: Body::Tree(body),
        };
        self.finish_item(ItemKind::Definition(definition));
    }

    /// The syntax tree from the previous reading, if the text of `tree` is the same and the rest of
    /// the document cannot affect it. The rest does matter for a tree with a model, and
    /// for a tree that uses a subtree, which may be renamed or get defaults.
    fn unchanged(&self, tree: Element<'a>, id: &Name) -> Option<Arc<Ast>> {
        let ast = self.earlier.tree(&self.text[tree.range()])?;
        let is_plain = |node: Element<'_>| {
            !is_subtree_tag(node.tag()) && node.text().is_none() && !node.tags().is_damaged
        };
        let is_same = self.subtrees.model(id).is_none()
            && ast[ast.definition()?.name] == self.subtrees.name_of(id)
            && tree.descendants().all(is_plain);
        is_same.then(|| Arc::clone(ast))
    }

    /// Adds the tokens and comments of an element, as reading it would.
    fn retrace(&mut self, element: Element<'a>) -> Opening {
        let opening = self.open(element, &["ID"]);
        if element.has_children() {
            deep(|| element.children().for_each(|child| _ = self.retrace(child)));
        }
        self.close(element, opening);
        opening
    }

    /// Whether the engine would use this tree. If it is empty or another tree replaces it, this
    /// adds a remark that says so.
    fn is_in_force(&mut self, tree: Element<'a>, id: &Name) -> bool {
        if !tree.has_children() {
            self.remarks.add(Unusable, "empty tree", tree.start(), || {
                say(format!("`{id}` has no nodes, so it is left out"))
                    .help("BehaviorTree.CPP refuses a document with an empty tree")
            });
            return false;
        }
        let is_kept = self.subtrees.tree(id).is_none_or(|kept| kept.start() == tree.start());
        if !is_kept {
            let (other, kept) =
                if self.version.is_3() { ("an earlier", "first") } else { ("a later", "last") };
            self.remarks.add(Unusable, "replaced tree", tree.start(), || {
                say(format!("{other} tree has the ID `{id}` too, so this one is left out")).help(
                    format!("BehaviorTree.CPP silently keeps the {kept}; rename or remove one"),
                )
            });
        }
        is_kept
    }

    fn body(&mut self, tree: Element<'a>, id: &Name, roots: Vec<ExprId>, span: Span) -> ExprId {
        if let Some(second) = tree.children().nth(1) {
            let error = SyntaxError::new(second.start(), format!("`{id}` has a second root node"));
            let help = "a `<BehaviorTree>` has one child; put a control node around them";
            self.mistake(tree, error.help(help));
        }
        // In a broken tree, every node still needs a place for the editor to find it.
        let kind = match roots[..] {
            [root] => return root,
            [] => ExprKind::Missing,
            _ => ExprKind::Chain { operator: Operator::Sequence, operands: roots.into() },
        };
        self.is_broken = true;
        self.item.expr(kind, span)
    }

    fn describe_tree(&mut self, tree: Element<'a>, opening: Opening) {
        for (name, attribute) in tree.attributes().filter(|&(name, _)| name != "ID") {
            let value = tree.value_of(attribute);
            if name == "_description" {
                self.describe(opening.start, &value);
            } else if !value.is_empty() {
                self.describe(opening.start, &format!("{name}: {value}"));
                self.remarks.add(Converted, "tree attribute", attribute.name.range(), || {
                    say(format!("a tree's `{name}` is kept only as a line of its description"))
                });
            }
        }
    }

    fn check_tree(&mut self, tree: Element<'a>, id: &Name) {
        let name = self.subtrees.name_of(id);
        if name != *id {
            let kind = if self.version.is_3() { Inexact } else { Unusable };
            self.remarks.add(kind, "renamed tree", tree.start(), || {
                say(format!("`{id}` is also a node type, so this tree is read as `{name}`")).help(
                    format!("version 4 refuses a tree with a node's name; a use of it is `<SubTree ID=\"{id}\"/>`"),
                )
            });
        }
        if !self.is_broken {
            self.check_nodes(tree, id);
        }
        if self.version.is_guess() {
            tree.descendants().filter(|it| it.tag() == SUBTREE).for_each(|it| self.note_guess(it));
        }
    }

    /// Only on a subtree does a value mean one thing in version 3 and another in version 4.
    fn note_guess(&mut self, subtree: Element<'a>) {
        let ports = subtree.attributes().filter(|&(name, _)| name != "ID" && !is_attribute(name));
        let values = ports.map(|(name, attribute)| (name, subtree.value_of(attribute)));
        for (name, value) in values.filter(|(_, value)| !value.is_empty()) {
            self.remarks.add(Guessed, "guess", subtree.start(), || {
                say(format!(
                    "this document is taken for version 3, where `{name}=\"{value}\"` names a key"
                ))
                .help("in version 4 it is a literal; say which with `BTCPP_format` on `<root>`")
                .only_in(VERSION_3)
            });
        }
    }
}
