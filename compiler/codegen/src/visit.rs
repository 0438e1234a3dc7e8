//! Walks over expressions, statements and functions.

use crate::code::{Block, Expr, Function, Stmt};

impl Expr {
    /// Calls `visit` on it and on all its parts.
    pub(crate) fn visit(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        match self {
            Expr::Slot(_, _, Some(index)) => visit(&Expr::Local(index.clone())),
            Expr::Not(inner)
            | Expr::Negate(inner)
            | Expr::Widen(inner, _)
            | Expr::Cast(inner, _)
            | Expr::Wrap(_, inner) => inner.visit(visit),
            Expr::Binary(left, _, right) | Expr::Partial(left, _, right) => {
                [left, right].iter().for_each(|it| it.visit(visit))
            }
            Expr::Join(_, parts)
            | Expr::Own(_, parts)
            | Expr::Hook(_, parts)
            | Expr::Apply(_, _, parts)
            | Expr::Helper(_, parts) => parts.iter().for_each(|part| part.visit(visit)),
            _ => {}
        }
    }

    /// Whether it or any of its parts is wanted.
    pub(crate) fn has(&self, is_wanted: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |part| found |= is_wanted(part));
        found
    }
}

impl Stmt {
    pub(crate) fn blocks(&self) -> Vec<&Block> {
        match self {
            Stmt::If(_, then, otherwise) => vec![then, otherwise],
            Stmt::Switch(_, arms, rest) => arms.iter().map(|arm| &arm.1).chain([rest]).collect(),
            Stmt::While(_, body) | Stmt::Once(body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub(crate) fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Stmt::If(_, then, otherwise) => vec![then, otherwise],
            Stmt::Switch(_, arms, rest) => {
                arms.iter_mut().map(|arm| &mut arm.1).chain([rest]).collect()
            }
            Stmt::While(_, body) | Stmt::Once(body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on it and on every statement in it.
    pub(crate) fn visit(&self, visit: &mut impl FnMut(&Stmt)) {
        visit(self);
        self.blocks().into_iter().flatten().for_each(|stmt| stmt.visit(visit));
    }

    /// Calls `visit` on every expression in it, except for locals that are assigned to.
    pub(crate) fn visit_exprs(&self, visit: &mut impl FnMut(&Expr)) {
        self.visit(&mut |stmt| match stmt {
            Stmt::Set(Expr::Local(_), expr)
            | Stmt::Let { value: expr, .. }
            | Stmt::Do(expr)
            | Stmt::If(expr, ..)
            | Stmt::Switch(expr, ..)
            | Stmt::While(Some(expr), _)
            | Stmt::Return(expr)
            | Stmt::Throw(expr) => expr.visit(visit),
            Stmt::Set(place, value) => [place, value].iter().for_each(|expr| expr.visit(visit)),
            _ => {}
        });
    }
}

impl Function {
    pub(crate) fn has(&self, is_wanted: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.body.iter().for_each(|stmt| stmt.visit_exprs(&mut |expr| found |= is_wanted(expr)));
        found
    }

    pub(crate) fn uses_user(&self) -> bool {
        self.has(|expr| matches!(expr, Expr::Own(..) | Expr::Hook(..)))
    }

    pub(crate) fn uses_local(&self, name: &str) -> bool {
        self.has(|expr| matches!(expr, Expr::Local(local) if local == name))
    }
}
