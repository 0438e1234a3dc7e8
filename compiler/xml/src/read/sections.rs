//! The children of `<root>`.

use std::path::Path;

use dstruct_syntax::RemarkKind::{Dropped, Refused, Unusable};
use dstruct_syntax::ast::{ItemKind, Span};
use dstruct_syntax::{BuiltItem, Edit, Markup, PackageInclude, SyntaxError, TextRange};
use rustc_hash::FxHashSet;

use super::item::{Reader, value_token};
use super::remarks::say;
use crate::document::Element;
use crate::engine::{MODEL, TREE};
use crate::text::to_name;

impl<'a> Reader<'a> {
    pub(super) fn read(mut self, root: Element<'a>) -> (Vec<BuiltItem>, Markup) {
        self.markup.is_version_3 = self.version.is_3();
        self.markup.is_version_guessed = self.version.is_guess();
        self.markup.root = root.name_range();
        self.markup.header = self.comments_before(root);
        let mut declared = FxHashSet::default();
        for section in root.children() {
            match section.tag() {
                TREE => self.tree(section),
                MODEL => self.model(section, &mut declared),
                "include" => self.include(section),
                _ => self.leave_out(section),
            }
        }
        self.keep_last_comments(root);
        self.main_tree(root);
        self.check_sections(root);
        self.markup.footer = self.loose_comments;
        self.markup.notes.sort_by_key(|note| (note.item, note.token));
        self.markup.remarks = self.remarks.finish();
        (self.items, self.markup)
    }

    fn main_tree(&mut self, root: Element<'a>) {
        let Some(attribute) = root.attribute("main_tree_to_execute") else { return };
        let id = root.value_of(attribute);
        if !id.is_empty() {
            let name = self.subtrees.name_of(&to_name(&id));
            self.markup.main_tree = Some((name, attribute.value.range()));
        }
    }

    fn include(&mut self, element: Element<'a>) {
        let path = element.value("path").unwrap_or_default();
        self.check_separators(element);
        // The engine ignores the package when the path is absolute.
        if let Some(package) = element.value("ros_pkg").filter(|_| Path::new(&*path).is_relative())
        {
            let value = element.attribute("path").map(|it| it.value.range());
            let quoted =
                value.map(|it| TextRange::new(it.start - 1, (it.end + 1).min(element.range().end)));
            self.markup.package_includes.push(PackageInclude {
                package: (*package).into(),
                path: (*path).into(),
                start: element.start(),
                range: quoted.unwrap_or(element.start()),
            });
            let comments = self.comments_before(element);
            return self.loose_comments.extend(comments);
        }
        let opening = self.open(element, &[]);
        element.children().for_each(|child| self.pass(child));
        self.close(element, opening);
        if path.is_empty() {
            self.mistake(element, SyntaxError::new(element.start(), "`<include>` needs a `path`"));
        }
        let token =
            value_token(element, opening, "path").map_or(opening.name(), |(token, _)| token);
        // The file is read all the same, as it would be on Windows.
        let (path, span) = (path.replace('\\', "/").into(), Span { start: token, end: token + 1 });
        self.finish_item(ItemKind::Import { path, span });
    }

    fn check_separators(&mut self, include: Element<'a>) {
        let Some(range) = include.attribute("path").map(|it| it.value.range()) else { return };
        let written = &self.text[range];
        if written.contains('\\') {
            self.remarks.add(Refused, "backslash", range, || {
                let edit = Edit::replace(range, written.replace('\\', "/"));
                say("on Linux, BehaviorTree.CPP finds no file at a path with a backslash")
                    .help("write `/`, which works on Windows too")
                    .fix("Write `/`", vec![edit])
            });
        }
    }

    /// Skips an element that the engine ignores. A damaged one may be a half-typed tree or
    /// declaration, so it becomes an invalid item.
    pub(super) fn leave_out(&mut self, element: Element<'a>) {
        if element.is_damaged() {
            self.pass(element);
            return self.finish_item(ItemKind::Invalid);
        }
        let comments = self.comments_before(element);
        self.loose_comments.extend(comments);
        let tag = element.tag();
        match dstruct_model::nearest(tag, [TREE]) {
            Some(_) => self.remarks.add(Unusable, "misspelt tree", element.start(), || {
                say(format!("BehaviorTree.CPP ignores `<{tag}>`, so this is no tree"))
                    .help("did you mean `<BehaviorTree>`?")
            }),
            None => self.remarks.add(Dropped, "unknown element", element.start(), || {
                say(format!("BehaviorTree.CPP ignores this `<{tag}>`, so it is left out"))
            }),
        }
    }
}
