//! Items as salsa sees them, so that an edit invalidates only the item that it changes.

use std::sync::Arc;

use dstruct_model::Name;
use dstruct_syntax::Item;
use dstruct_syntax::ast::{Ast, Span};

use crate::{Db, File, Location};

/// An item of `file`, in the namespace of `root`.
#[salsa::tracked(debug)]
pub struct Member<'db> {
    #[returns(copy)]
    pub root: File,
    #[returns(copy)]
    pub file: File,
    /// The first name that it declares, or nothing.
    pub name: Name,
    /// Whether it is a `tree`, `structure` or `rules`.
    #[returns(copy)]
    pub is_definition: bool,
    /// Holds no offsets, so only a change to the item's own tokens changes it.
    #[tracked]
    pub ast: Arc<Ast>,
    /// Its place among the items of `file`.
    #[tracked]
    #[returns(copy)]
    pub index: usize,
}

impl<'db> Member<'db> {
    /// Changes with every edit of the file, so a query about one member should not call it.
    pub fn item(self, db: &'db dyn Db) -> Item<'db> {
        self.file(db).syntax(db).item(self.index(db))
    }

    /// Changes with every edit, like [`Member::item`].
    pub fn location(self, db: &'db dyn Db, span: Span) -> Location {
        Location { file: self.file(db), range: self.item(db).range(span) }
    }

    /// Where its first declared name is, or else its first token.
    pub fn name_location(self, db: &'db dyn Db) -> Location {
        let name = self.ast(db).declared_names().first().map(|name| name.span());
        self.location(db, name.unwrap_or(Span { start: 0, end: 1 }))
    }
}

#[salsa::tracked]
impl<'db> File {
    /// The items of every file in [`File::closure`], in that order, with this file as their root.
    #[salsa::tracked(returns(deref))]
    pub fn members(self, db: &'db dyn Db) -> Vec<Member<'db>> {
        let mut members = Vec::new();
        for &file in self.closure(db) {
            members.extend(file.syntax(db).items().map(|item| {
                let ast = item.ast();
                let name = ast.declared_names().first().map(|&name| ast[name].clone());
                let is_definition = ast.definition().is_some();
                Member::new(
                    db,
                    self,
                    file,
                    name.unwrap_or_default(),
                    is_definition,
                    ast.clone(),
                    item.index(),
                )
            }));
        }
        members
    }

    /// The members that are this file's own items, by [`Item::index`].
    pub fn own_members(self, db: &'db dyn Db) -> &'db [Member<'db>] {
        let members = self.members(db);
        &members[members.partition_point(|member| member.file(db) != self)..]
    }

    /// The definition of this name, here or in an import.
    pub fn definition(self, db: &'db dyn Db, name: &str) -> Option<Member<'db>> {
        let member = self.scope(db).get(&dstruct_syntax::normalize(name))?.member;
        member.is_definition(db).then_some(member)
    }
}
