//! What messages about a member's names share, in the terms of source text or of XML.

use dstruct_db::{Db, Member, Symbol, ValueNames, ValueSymbol};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ast, Ident};

use crate::finding::{Change, Finding};
use crate::place::Place;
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

    pub(super) fn value_symbol(self, name: Ident) -> Option<ValueSymbol<'db>> {
        let locals = ValueNames::local_to(self.db, self.member);
        self.member.root(self.db).scope(self.db).value(self.ast(), &locals, name)
    }

    /// Whether version 3 of the engine runs the member.
    pub(super) fn is_version_3(self) -> bool {
        self.member.root(self.db).runs_on_version_3(self.db)
    }

    /// "`name` predicate" at the name, pointing also to its declaration if it has one.
    pub(super) fn about(self, code: Code, name: Ident, predicate: &str) -> Finding {
        // A library is not on disk, so there is nothing to open or correct.
        let declared = self.symbol(name).filter(|symbol| !symbol.is_builtin);
        Finding::new(code, name, format!("`{}` {predicate}", self.text(name))).related_all(
            declared.map(|_| (Place::Declaration(self.text(name).clone()), "declared here".into())),
        )
    }

    /// Offers to write `meant` for each of `mentions`.
    pub(super) fn suggest(self, finding: Finding, mentions: &[Ident], meant: &str) -> Finding {
        // In XML, each search for a closing tag reads all of its element.
        let most = if self.ast().is_xml() { Diagnostic::MAX_RELATED } else { mentions.len() };
        let names = mentions.iter().copied().take(most).collect();
        finding
            .help(format!("did you mean `{meant}`?"))
            .fix(format!("Change to `{meant}`"), Change::Respell(meant.into(), names))
    }
}
