//! A node of a tree.

use std::borrow::Cow;

use dstruct_model::{Name, deep};
use dstruct_syntax::RemarkKind::{Converted, Refused};
use dstruct_syntax::ast::{Argument, ExplicitTag, ExprId, ExprKind, Given, Span};
use dstruct_syntax::{ErrorKind, NoteKind, SyntaxError, normalize};
use rustc_hash::FxHashSet;

use super::item::{Opening, Reader, value, value_token};
use super::remarks::say;
use super::subtrees::{defaults, id_of};
use crate::document::Element;
use crate::engine::{is_true, parse_explicit_tag};
use crate::text::dedent;

/// A node that is not yet an expression, so that a subtree can still get its name and defaults.
struct Draft<'a> {
    /// The name of its type, or of the tree that it uses. It is empty if the name is missing.
    name: Cow<'a, str>,
    token: u32,
    explicit_tag: Option<ExplicitTag>,
    args: Vec<DraftArgument<'a>>,
}

struct DraftArgument<'a> {
    name: Cow<'a, str>,
    value: Cow<'a, str>,
    span: Span,
}

impl<'a> Reader<'a> {
    pub(super) fn node(&mut self, node: Element<'a>) -> ExprId {
        let opening = self.open(node, &["ID"]);
        let mut draft = self.draft(node, opening);
        if draft.explicit_tag.is_some_and(ExplicitTag::is_subtree) {
            self.subtree(node, &mut draft);
        }
        let name = self.item.name(&draft.name, draft.token);
        if let Some(explicit_tag) = draft.explicit_tag {
            self.item.set_explicit_tag(name, explicit_tag);
        }
        let args = draft.args.iter().map(|argument| Argument {
            name: self.item.name(&argument.name, argument.span.start),
            value: Given::Literal(value(&argument.name, &argument.value)),
            span: argument.span,
        });
        let args = args.collect();
        if let Some(text) = node.text() {
            self.note(opening.start, NoteKind::Comment, dedent(text));
            self.remarks.add(Converted, "text", node.start(), || {
                say("BehaviorTree.CPP ignores the text inside this node; it is kept as a comment")
            });
            if text.contains("/>") && !node.is_damaged() {
                self.remarks.add(Refused, "lost tag", node.start(), || {
                    say("BehaviorTree.CPP ignores the text inside this node, though it has a `/>`")
                        .help("a node may have lost its `<`")
                });
            }
        }
        let children = match node.has_children() {
            true => deep(|| node.children().map(|child| self.node(child)).collect()),
            false => Box::default(),
        };
        let span = self.close(node, opening);
        self.item.expr(ExprKind::Call { name, args, children }, span)
    }

    fn draft(&mut self, node: Element<'a>, opening: Opening) -> Draft<'a> {
        let tag = node.tag();
        let explicit_tag = parse_explicit_tag(tag);
        let (name, token) = match explicit_tag {
            None => (normalize(tag), opening.name()),
            Some(_) => {
                let id = id_of(node).unwrap_or_else(|| {
                    let error = SyntaxError::new(node.start(), format!("`<{tag}>` needs an `ID`"));
                    self.mistake(node, error);
                    Name::default()
                });
                let token = value_token(node, opening, "ID").map(|(token, _)| token);
                (id.to_string().into(), token.unwrap_or(opening.name()))
            }
        };
        let args = node.attributes().enumerate().filter(|(_, (name, _))| *name != "ID");
        let args = args.map(|(index, (name, attribute))| DraftArgument {
            name: normalize(name),
            value: node.value_of(attribute),
            span: opening.attribute(index),
        });
        Draft { name, token, explicit_tag, args: args.collect() }
    }

    fn subtree(&mut self, node: Element<'a>, draft: &mut Draft<'a>) {
        if node.has_children() {
            let error = SyntaxError::new(node.start(), "a `<SubTree>` has no children");
            let help = format!("define them in `<BehaviorTree ID=\"{}\">`", draft.name);
            self.mistake(node, error.help(help));
        }
        let shares_keys = draft.args.iter().any(|it| it.name == "_autoremap" && is_true(&it.value));
        let has_defaults = !shares_keys && !self.version.is_3();
        if self.subtrees.tree(&draft.name).is_some() {
            draft.name = self.subtrees.name_of(&draft.name).to_string().into();
        } else if let Some(model) = self.subtrees.model(&draft.name).filter(|_| has_defaults) {
            self.write_out_defaults(node, model, draft);
        }
    }

    /// Adds the defaults in a subtree's model as arguments of this use. The tree is defined in
    /// another file, so there is no definition here to hold them.
    fn write_out_defaults(&mut self, node: Element<'a>, model: Element<'a>, draft: &mut Draft<'a>) {
        let size = model.range().end - model.range().start;
        let Some(spare) = self.subtrees.spare_defaults.checked_sub(size / 64) else {
            let message =
                "the defaults of subtrees' ports would be many times the size of this file";
            let error =
                SyntaxError { kind: ErrorKind::Limit, ..SyntaxError::new(node.start(), message) };
            if !self.is_broken {
                self.mistake(node, error.help("define the subtree in the file that has its model"));
            }
            return;
        };
        self.subtrees.spare_defaults = spare;
        let mut given: FxHashSet<Cow<'a, str>> =
            draft.args.iter().map(|it| it.name.clone()).collect();
        let span = Span { start: draft.token, end: draft.token + 1 };
        let missing = defaults(model).filter(|(name, _)| given.insert(name.clone()));
        draft.args.extend(missing.map(|(name, value)| DraftArgument { name, value, span }));
    }
}
