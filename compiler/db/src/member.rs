//! Items as salsa sees them, so that an edit invalidates only the item that it changes.

use std::sync::Arc;

use dstruct_model::Name;
use dstruct_syntax::ast::{Argument, Ast, Ident, Span};
use dstruct_syntax::{Edit, Item, TextRange, quote_atom};
use rustc_hash::FxHashSet;

use crate::{Borrowed, Db, File, Location, Origin};

/// An item of `file`, in the namespace of `root`.
#[salsa::tracked(debug)]
pub struct Member<'db> {
    #[returns(copy)]
    pub root: File,
    #[returns(copy)]
    pub file: File,
    /// The first name that it declares, or nothing.
    pub name: Name,
    /// Whether it is a `tree`, `structure` or `rules`, or a `control` or `decorator` with a body.
    #[returns(copy)]
    pub is_definition: bool,
    #[returns(copy)]
    pub origin: Origin,
    /// Holds no offsets, so only a change to the item's own tokens changes it.
    #[tracked]
    pub ast: Arc<Ast>,
    /// Its place among the items of `file`.
    #[tracked]
    #[returns(copy)]
    pub index: usize,
}

impl<'db> Member<'db> {
    fn of(db: &'db dyn Db, root: File, file: File, item: Item<'_>, origin: Origin) -> Member<'db> {
        let ast = item.ast();
        let name = ast.declared_names().first().map(|&name| ast[name].clone());
        let is_definition = ast.definition().is_some();
        let name = name.unwrap_or_default();
        Member::new(db, root, file, name, is_definition, origin, ast.clone(), item.index())
    }

    /// Whether `file` is part of a library.
    pub fn is_builtin(self, db: &'db dyn Db) -> bool {
        self.origin(db) == Origin::Library
    }

    /// Whether it is a definition with parameters, and so is complete only where it is used.
    pub fn takes_children(self, db: &'db dyn Db) -> bool {
        self.ast(db).definition().is_some_and(|definition| !definition.children.is_empty())
    }

    /// Whether it is from the C++ of the root's project.
    pub fn is_from_cpp(self, db: &'db dyn Db) -> bool {
        matches!(self.origin(db), Origin::Cpp { .. })
    }

    /// Changes with every edit of the file, so a query about one member should not call it.
    pub fn item(self, db: &'db dyn Db) -> Item<'db> {
        self.file(db).syntax(db).item(self.index(db))
    }

    /// Changes with every edit, like [`Member::item`].
    pub fn location(self, db: &'db dyn Db, span: Span) -> Location {
        let item = self.item(db);
        let in_cpp = self.is_from_cpp(db).then(|| self.root(db).cpp_location(db, item, span));
        in_cpp.flatten().unwrap_or(Location { file: self.file(db), range: item.range(span) })
    }

    /// Where some bytes of an argument's value are written. In source text, all of the value.
    pub fn value_location(self, db: &'db dyn Db, argument: &Argument, part: TextRange) -> Location {
        let value =
            self.location(db, Span { start: argument.span.end - 1, end: argument.span.end });
        if !self.ast(db).is_xml() {
            return value;
        }
        let range =
            dstruct_xml::value_range(value.file.text(db), value.range, argument.value.text(), part);
        Location { range, ..value }
    }

    /// The edits that write `new` for one of its names, in XML with the closing tag.
    pub fn respell(self, db: &'db dyn Db, name: Ident, new: &str) -> Vec<Edit> {
        match self.item(db) {
            item if item.ast().is_xml() => dstruct_xml::rename(item, name, new),
            item => vec![Edit::replace(item.range(name.span()), quote_atom(new))],
        }
    }

    /// Where its first declared name is, or else its first token.
    pub fn name_location(self, db: &'db dyn Db) -> Location {
        let name = self.ast(db).declared_names().first().map(|name| name.span());
        self.location(db, name.unwrap_or(Span { start: 0, end: 1 }))
    }
}

#[salsa::tracked]
impl<'db> File {
    /// What it borrows from its project, and then the items of every file in [`File::closure`], in
    /// that order. This file is their root.
    #[salsa::tracked(returns(deref))]
    pub fn members(self, db: &'db dyn Db) -> Vec<Member<'db>> {
        let borrowed = self.borrowed(db).iter().map(|&Borrowed { file, item, origin }| {
            Member::of(db, self, file, file.syntax(db).item(item), origin)
        });
        let mut members = Vec::from_iter(borrowed);
        for &file in self.closure(db).iter().filter(|file| !file.is_overruled(db, self)) {
            let origin = if file.is_library(db) { Origin::Library } else { Origin::Import };
            members
                .extend(file.syntax(db).items().map(|it| Member::of(db, self, file, it, origin)));
        }
        members
    }

    /// The members that are this file's own items, by [`Item::index`].
    pub fn own_members(self, db: &'db dyn Db) -> &'db [Member<'db>] {
        let members = self.members(db);
        &members[members.partition_point(|member| member.file(db) != self)..]
    }

    /// The definitions that commands act on: the main tree that its XML names but only includes, if
    /// there is one, and then its own.
    pub fn definitions(self, db: &'db dyn Db) -> impl Iterator<Item = Member<'db>> {
        let own = self.own_members(db).iter().copied().filter(|it| it.is_definition(db));
        self.included_main(db).into_iter().chain(own)
    }

    pub(crate) fn included_main(self, db: &'db dyn Db) -> Option<Member<'db>> {
        self.is_xml(db).then(|| self.foreign_main(db))?
    }

    /// A query, so that the plan does not depend on every edit.
    #[salsa::tracked(returns(copy))]
    fn foreign_main(self, db: &'db dyn Db) -> Option<Member<'db>> {
        let (name, _) = self.syntax(db).markup()?.main_tree.as_ref()?;
        self.definition(db, name).filter(|main| main.file(db) != self)
    }

    /// What a command runs if it is given no name: XML's `main_tree_to_execute`, or else the first
    /// of the file's definitions that none uses, or else the main tree of the XML that it imports.
    /// One that takes children comes last.
    pub fn main_definition(self, db: &'db dyn Db) -> Option<Member<'db>> {
        let definitions = self.members(db).iter().copied().filter(|it| it.is_definition(db));
        let own = definitions.clone().filter(|definition| definition.file(db) == self);
        let used: FxHashSet<_> =
            own.flat_map(|it| &it.resolved(db).uses).map(|it| it.member).collect();
        let main_of = |file: File| {
            let named = file.syntax(db).markup().and_then(|markup| markup.main_tree.as_ref());
            named.and_then(|(name, _)| self.definition(db, name)).or_else(|| {
                let unused =
                    definitions.clone().filter(|it| it.file(db) == file && !used.contains(it));
                unused.min_by_key(|it| it.takes_children(db))
            })
        };
        let mut imported = self.imports(db).iter().map(|it| it.target).filter(|it| it.is_xml(db));
        main_of(self).or_else(|| imported.find_map(main_of))
    }

    /// The definition of this name, here or in an import.
    pub fn definition(self, db: &'db dyn Db, name: &str) -> Option<Member<'db>> {
        let member = self.scope(db).get(&dstruct_syntax::normalize(name))?.member;
        member.is_definition(db).then_some(member)
    }
}
