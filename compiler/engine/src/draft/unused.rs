//! Removes the variables that are always zero, or that nothing reads.

use dstruct_machine::{Block, Callee, Cond, Effect, Expr, Node, Status, Stmt, Var};

/// Removes the unused variables, and gives whether there were any.
pub(super) fn remove_unused(node: &mut Node) -> bool {
    let (count, children) = (node.variables.len(), node.children.len());
    let (mut is_read, mut is_set) = (vec![false; count], vec![false; count]);
    if let Some(running) = node.running {
        is_read[running.index()] = true;
        is_set[running.index()] = node.results.may_be(Status::RUNNING);
    }
    node.visit(|stmt| match stmt {
        Stmt::Set(var, value) if *value != Expr::Number(0) => {
            is_set[var.index()] = true;
        }
        Stmt::SetElement(first, _) => {
            is_set[first.index()..][..children].fill(true);
            is_read[first.index()..][..children].fill(true);
        }
        _ => {}
    });
    for block in node.blocks_mut() {
        each_expr(block, &mut |expr| {
            if let Expr::Var(var) = expr {
                is_read[var.index()] = true;
            }
        });
    }
    let is_used = |index: usize| is_read[index] && is_set[index] && node.variables[index].bound > 0;
    let mut kept = 0..;
    let renamed: Vec<Option<Var>> =
        (0..count).map(|index| if is_used(index) { kept.next().map(Var) } else { None }).collect();
    if renamed.iter().all(Option::is_some) {
        return false;
    }
    let mut names = renamed.iter();
    node.variables.retain(|_| names.next().is_some_and(Option::is_some));
    node.running = node.running.and_then(|running| renamed[running.index()]);
    for block in node.blocks_mut() {
        rename_targets(block, &renamed);
        each_expr(block, &mut |expr| match expr {
            Expr::Var(var) => *expr = renamed[var.index()].map_or(Expr::Number(0), Expr::Var),
            Expr::Element(first) => {
                *expr = renamed[first.index()].map_or(Expr::Number(0), Expr::Element);
            }
            Expr::Sum(parts) if parts[1] == Expr::Number(0) => *expr = parts[0].clone(),
            _ => {}
        });
    }
    true
}

fn rename_targets(block: &mut Block, renamed: &[Option<Var>]) {
    block.retain_mut(|stmt| {
        match stmt {
            Stmt::Set(var, _) | Stmt::SetElement(var, _) => match renamed[var.index()] {
                Some(name) => *var = name,
                None => return false,
            },
            Stmt::If(_, then, otherwise) => {
                rename_targets(then, renamed);
                rename_targets(otherwise, renamed);
            }
            Stmt::Each { body, .. } | Stmt::Loop { body, .. } => rename_targets(body, renamed),
            _ => {}
        }
        true
    });
}

/// Visits every expression, inner ones first.
pub(super) fn each_expr(block: &mut Block, visit: &mut impl FnMut(&mut Expr)) {
    for stmt in block {
        match stmt {
            Stmt::Set(_, expr)
            | Stmt::SetElement(_, expr)
            | Stmt::Call(Callee::Child(expr, _))
            | Stmt::Return(expr)
            | Stmt::Do(Effect::Run(_, expr)) => in_expr(expr, visit),
            Stmt::If(cond, then, otherwise) => {
                in_cond(cond, visit);
                each_expr(then, visit);
                each_expr(otherwise, visit);
            }
            Stmt::Each { from, body } => {
                in_expr(from, visit);
                each_expr(body, visit);
            }
            Stmt::Loop { body, .. } => each_expr(body, visit),
            _ => {}
        }
    }
}

fn in_cond(cond: &mut Cond, visit: &mut impl FnMut(&mut Expr)) {
    match cond {
        Cond::Equal(left, right) | Cond::Less(left, right) => {
            in_expr(left, visit);
            in_expr(right, visit);
        }
        Cond::Running(child) => in_expr(child, visit),
        Cond::Not(inner) => in_cond(inner, visit),
        Cond::All(parts) | Cond::Any(parts) => {
            parts.iter_mut().for_each(|part| in_cond(part, visit));
        }
    }
}

fn in_expr(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    if let Expr::Sum(parts) = expr {
        parts.iter_mut().for_each(|part| in_expr(part, visit));
    }
    visit(expr);
}
