//! Writes out a node's loops over its children, so that each round is pruned for its own child.

use super::prune::{constant, prune};
use super::unused::each_expr;
use dstruct_machine::dsl::*;
use dstruct_machine::{Arcs, Block, Expr, Node, Stmt, Var, Variable};

/// `nodes` has the code of its children.
pub(crate) fn unroll(node: &mut Node, nodes: &[Node]) {
    let variables = std::mem::take(&mut node.variables);
    let mut unroller = Unroller { count: node.children.len() as u32, variables };
    for block in node.blocks_mut() {
        *block = unroller.block(block);
    }
    node.variables = unroller.variables;
    prune(node, nodes, false);
}

struct Unroller {
    count: u32,
    variables: Vec<Variable>,
}

impl Unroller {
    fn block(&mut self, block: &[Stmt]) -> Block {
        let unrolled = block.iter().map(|stmt| match stmt {
            Stmt::If(cond, then, otherwise) => {
                block![either(cond.clone(), self.block(then), self.block(otherwise))]
            }
            Stmt::Loop { rounds, body } => block![repeat(*rounds, self.block(body))],
            Stmt::Each { from, body } => {
                let body = self.block(body);
                self.each(from, &body)
            }
            _ => block![stmt.clone()],
        });
        unrolled.flatten().collect()
    }

    /// `body` has no `Each`.
    fn each(&mut self, from: &Expr, body: &[Stmt]) -> Block {
        let is_walk = has(body, |stmt| matches!(stmt, Stmt::Follow(_)));
        let first = constant(from);
        let next = Var(self.variables.len() as u32);
        self.variables.push(Variable { name: "next", bound: self.count, is_local: true });
        let mut rounds = block![set(next, from.clone())];
        for at in first.unwrap_or(0)..self.count {
            let mut round = round(body, at, next);
            each_expr(&mut round, &mut |expr| match expr {
                Expr::Index => *expr = Expr::Number(at),
                Expr::Element(first) => *expr = Expr::Var(Var(first.0 + at)),
                _ => {}
            });
            // A walk that has not returned by the last child has been led there.
            let is_sure = if is_walk { at + 1 == self.count } else { first.is_some() };
            if is_sure || first == Some(at) {
                rounds.extend(round);
            } else {
                rounds.push(when(not(less(at, next)), round));
            }
        }
        if has(body, |stmt| *stmt == Stmt::Break) {
            block![repeat(Some(1), block![rounds, Break])]
        } else {
            rounds
        }
    }
}

/// A copy of the loop's `body` for the child at `at`. It ends where `body` would go on to another
/// child.
fn round(body: &[Stmt], at: u32, next: Var) -> Block {
    let mut out = Block::new();
    for (index, stmt) in body.iter().enumerate() {
        let rest = &body[index + 1..];
        let goes_on = |stmt: &Stmt| matches!(stmt, Stmt::Continue | Stmt::Follow(_));
        match stmt {
            Stmt::Continue => break,
            Stmt::Follow(arcs) => {
                return block![out, follow(arcs, at, next, round(rest, at, next))];
            }
            Stmt::If(cond, then, otherwise) => {
                let takes_rest = has(then, goes_on) || has(otherwise, goes_on);
                let rest = if takes_rest { rest } else { &[] };
                let branch = |block: &Block| round(&[block, rest].concat(), at, next);
                out.push(either(cond.clone(), branch(then), branch(otherwise)));
                if takes_rest {
                    break;
                }
            }
            Stmt::SetElement(first, value) => out.push(set(Var(first.0 + at), value.clone())),
            _ => out.push(stmt.clone()),
        }
    }
    out
}

fn follow(arcs: &Arcs, at: u32, next: Var, otherwise: Block) -> Block {
    arcs[at as usize].iter().rev().fold(otherwise, |otherwise, &(status, target)| {
        block![either(status, set(next, target), otherwise)]
    })
}

/// Whether the block has a wanted statement, outside any loop in it.
fn has(block: &[Stmt], is_wanted: impl Fn(&Stmt) -> bool + Copy) -> bool {
    block.iter().any(|stmt| match stmt {
        Stmt::If(_, then, otherwise) => has(then, is_wanted) || has(otherwise, is_wanted),
        _ => is_wanted(stmt),
    })
}
