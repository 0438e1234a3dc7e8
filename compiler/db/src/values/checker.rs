//! The state of the type checker within one item, and what its names mean.

use dstruct_model::{Domain, Expression, Literal, Name, Table};
use dstruct_syntax::ast::{Ast, Ident, ItemKind};

use super::{TypeProblem, ValueType};
use crate::{Db, Member, Scope, ValueNames, ValueSymbol};

/// An expression that is well typed.
pub(super) struct Checked {
    pub(super) expression: Expression,
    pub(super) ty: ValueType,
    /// Its value, if it reads no key.
    pub(super) constant: Option<Literal>,
}

/// A method that gives `None` has reported why, unless the cause is an error in another item.
pub(super) struct Checker<'a, 'db> {
    pub(super) db: &'db dyn Db,
    pub(super) member: Member<'db>,
    pub(super) ast: &'db Ast,
    pub(super) scope: &'db Scope<'db>,
    /// It lacks those that have an error.
    pub(super) constants: &'a Table<Literal>,
    locals: ValueNames<'db>,
    pub(super) problems: Vec<TypeProblem>,
    /// Whether some expression could not be checked, so that the item has no meaning.
    pub(super) has_failed: bool,
}

impl<'a, 'db> Checker<'a, 'db> {
    pub(super) fn new(db: &'db dyn Db, member: Member<'db>, constants: &'a Table<Literal>) -> Self {
        let locals = ValueNames::local_to(db, member);
        Checker { locals, ..Checker::without_locals(db, member, constants) }
    }

    /// For what must be constant, and so can name no port.
    pub(super) fn without_locals(
        db: &'db dyn Db,
        member: Member<'db>,
        constants: &'a Table<Literal>,
    ) -> Self {
        Checker {
            db,
            member,
            ast: member.ast(db),
            scope: member.root(db).scope(db),
            constants,
            locals: ValueNames::default(),
            problems: Vec::new(),
            has_failed: false,
        }
    }

    pub(super) fn report<T>(&mut self, problem: TypeProblem) -> Option<T> {
        self.problems.push(problem);
        self.fail()
    }

    pub(super) fn fail<T>(&mut self) -> Option<T> {
        self.has_failed = true;
        None
    }

    pub(super) fn value_symbol(&self, name: Ident) -> Option<ValueSymbol<'db>> {
        self.scope.value(self.ast, &self.locals, name)
    }

    pub(super) fn is_value_atom(&self, name: Ident) -> bool {
        self.scope.is_value_atom(self.db, self.ast, &self.locals, name)
    }

    pub(super) fn is_in_action(&self) -> bool {
        matches!(self.ast.kind, ItemKind::ModelledAction { .. })
    }

    pub(super) fn named_type(&self, name: &Name) -> ValueType {
        ValueType::named(self.scope, name)
    }

    pub(super) fn literal(&self, value: Literal) -> Checked {
        let ty = ValueType::of(self.db, self.scope, &value);
        Checked { expression: Expression::Literal(value.clone()), ty, constant: Some(value) }
    }

    pub(super) fn is_range(name: &Name) -> bool {
        Domain::read_range(name).is_some()
    }
}
