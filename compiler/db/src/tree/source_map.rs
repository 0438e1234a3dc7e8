//! Where each expression of a tree is written.

use dstruct_syntax::ast::{self, Ast, ExprKind, FormulaId, Ident, Span};

use dstruct_tree::Expr;

use crate::{Db, Location, Member};

/// The syntax that an expression was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Expr(ast::ExprId),
    /// A structure's node by its declaration or first mention, or a definition's whole body.
    Name(Ident),
    Guard(FormulaId),
}

/// An expression of a resolved tree, as it is written. Its spans count the member's tokens, so a
/// query may keep them; a [`Location`] changes with every edit.
#[derive(Clone, Copy, Debug)]
pub struct Written<'db> {
    pub member: Member<'db>,
    pub(super) ast: &'db Ast,
    pub(super) syntax: Syntax,
    pub(super) meaning: &'db Expr,
    /// The arguments that the engine heeds, if it ignores some.
    pub(super) heeded: Option<&'db [ast::Argument]>,
}

impl<'db> Written<'db> {
    /// `None` for an operator or a formula.
    pub fn name(self) -> Option<Ident> {
        match (self.syntax, self.expr()) {
            (Syntax::Name(name), _) | (_, Some(&ExprKind::Call { name, .. })) => Some(name),
            _ => None,
        }
    }

    /// Its name, or all of it if it has none.
    pub fn name_span(self) -> Span {
        self.name().map_or_else(|| self.span(), Ident::span)
    }

    /// All of it, with its arguments and children.
    pub fn span(self) -> Span {
        match self.syntax {
            Syntax::Expr(expr) => self.ast[expr].span,
            Syntax::Name(name) => name.span(),
            Syntax::Guard(formula) => self.ast[formula].span,
        }
    }

    /// One for each of the call's own, in their order.
    pub fn arguments(self) -> &'db [ast::Argument] {
        self.heeded.unwrap_or_else(|| self.all_arguments())
    }

    /// With those that the engine ignores, which the call lacks.
    pub fn all_arguments(self) -> &'db [ast::Argument] {
        match self.expr() {
            Some(ExprKind::Call { args, .. }) => args,
            _ => &[],
        }
    }

    pub fn argument(self, name: &str) -> Option<&'db ast::Argument> {
        self.all_arguments().iter().find(|argument| self.ast[argument.name] == name)
    }

    /// Of [`Written::name_span`].
    pub fn location(self, db: &'db dyn Db) -> Location {
        self.member.location(db, self.name_span())
    }

    /// `None` for a structure's node without a declaration, and for what is no expression.
    pub fn expr(self) -> Option<&'db ExprKind> {
        match self.syntax {
            Syntax::Expr(expr) => Some(&self.ast[expr].kind),
            _ => None,
        }
    }
}
