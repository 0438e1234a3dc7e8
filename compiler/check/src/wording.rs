//! What messages about a member's names share, in the terms of source text or of XML.

use dstruct_db::{Db, Member, Symbol};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ast, Ident};

use crate::{Code, Diagnostic};

#[derive(Clone, Copy)]
pub(super) struct Wording<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) member: Member<'db>,
}

impl<'db> Wording<'db> {
    pub(super) fn ast(self) -> &'db Ast {
        self.member.ast(self.db)
    }

    pub(super) fn text(self, name: Ident) -> &'db Name {
        &self.ast()[name]
    }

    pub(super) fn symbol(self, name: Ident) -> Option<Symbol<'db>> {
        self.member.root(self.db).scope(self.db).get(self.text(name))
    }

    /// Whether the member is in a document of version 3.
    pub(super) fn is_version_3(self) -> bool {
        let syntax = self.member.file(self.db).syntax(self.db);
        syntax.markup().is_some_and(|markup| markup.is_version_3)
    }

    /// "`name` predicate" at the name, pointing also to its declaration if it has one.
    pub(super) fn about(self, code: Code, name: Ident, predicate: &str) -> Diagnostic {
        let location = self.member.location(self.db, name.span());
        // A library is not on disk, so there is nothing to open or correct.
        let declared = self.symbol(name).filter(|symbol| !symbol.is_builtin);
        Diagnostic::new(code, location, format!("`{}` {predicate}", self.text(name)))
            .related_all(declared.map(|symbol| (symbol.location(self.db), "declared here".into())))
    }

    /// Offers to write `meant` for each of `mentions`.
    pub(super) fn suggest(
        self,
        diagnostic: Diagnostic,
        mentions: &[Ident],
        meant: &str,
    ) -> Diagnostic {
        // In XML, each search for a closing tag reads all of its element.
        let most = if self.ast().is_xml() { Diagnostic::MAX_RELATED } else { mentions.len() };
        let respell = |&name| self.member.respell(self.db, name, meant);
        let edits = mentions.iter().take(most).flat_map(respell).collect();
        diagnostic
            .help(format!("did you mean `{meant}`?"))
            .fix(format!("Change to `{meant}`"), edits)
    }
}
