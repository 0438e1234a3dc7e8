//! Finds the counters whose large values need not be followed one by one.

use dstruct_machine::{Callee, Cond, Effect, Expr, Node, Stmt, Var};

/// Whether the node only raises the variable by one, clears it, and asks if it is at its bound.
/// All values between a few and the bound then behave alike, except that they differ in the
/// number of rounds that are left.
pub(super) fn is_plain_count(node: &Node, var: Var) -> bool {
    let (mut is_plain, bound) = (true, node.variables[var.index()].bound);
    node.visit(|stmt| {
        is_plain &= match stmt {
            Stmt::Set(target, value) if *target == var => {
                *value == Expr::Number(0) || is_raise(var, value)
            }
            Stmt::If(cond, ..) => only_asks_for(bound, var, cond),
            Stmt::Set(_, value)
            | Stmt::SetElement(_, value)
            | Stmt::Each { from: value, .. }
            | Stmt::Call(Callee::Child(value, _))
            | Stmt::Do(Effect::Run(_, value))
            | Stmt::Return(value) => !reads(var, value),
            _ => true,
        }
    });
    is_plain
}

pub(super) fn is_raise(var: Var, value: &Expr) -> bool {
    matches!(value, Expr::Sum(parts) if **parts == [Expr::Var(var), Expr::Number(1)])
}

fn only_asks_for(bound: u32, var: Var, cond: &Cond) -> bool {
    match cond {
        Cond::Equal(left, right) if (left, right) == (&Expr::Var(var), &Expr::Number(bound)) => {
            true
        }
        Cond::Equal(left, right) | Cond::Less(left, right) => {
            !reads(var, left) && !reads(var, right)
        }
        Cond::Running(child) => !reads(var, child),
        Cond::Not(inner) => only_asks_for(bound, var, inner),
        Cond::All(parts) | Cond::Any(parts) => parts.iter().all(|it| only_asks_for(bound, var, it)),
    }
}

fn reads(var: Var, expr: &Expr) -> bool {
    match expr {
        Expr::Sum(parts) => parts.iter().any(|part| reads(var, part)),
        _ => *expr == Expr::Var(var),
    }
}
