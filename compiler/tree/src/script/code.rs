//! A script as the steps of a stack machine.

use dstruct_model::Name;

use super::ast::{Assign, Comparison, Expr, ExprKind, Infix, Prefix, Script};
use crate::Scalar;

/// Jumps only go forward, to the index of a step.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    Push(Scalar),
    Load(Name),
    Pop,
    Prefix(Prefix),
    Infix(Infix),
    /// A link of a chain. If it holds, its right side stays; if not, false does, and it jumps.
    Compare(Comparison, usize),
    Jump(usize),
    JumpUnless(usize),
    /// Finds or creates a target, which comes before the right side is computed.
    Prepare(Name, Assign),
    Store(Name, Assign),
    BadTarget,
}

impl Script {
    /// Equal for scripts that differ only in spaces, needless brackets or how a number is spelled.
    pub fn normal_form(&self) -> String {
        format!("{:?}", self.steps())
    }

    pub(super) fn steps(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for statement in &self.statements {
            compile(statement, &mut steps);
            steps.push(Step::Pop);
        }
        steps.pop();
        steps
    }
}

fn compile(expr: &Expr, steps: &mut Vec<Step>) {
    match &expr.kind {
        ExprKind::Literal(value) => steps.push(Step::Push(value.clone())),
        ExprKind::Name(name) => steps.push(Step::Load(name.clone())),
        ExprKind::Prefix(operator, operand) => {
            compile(operand, steps);
            steps.push(Step::Prefix(*operator));
        }
        ExprKind::Infix(first, rest) => {
            compile(first, steps);
            for (operator, operand) in rest {
                compile(operand, steps);
                steps.push(Step::Infix(*operator));
            }
        }
        ExprKind::Compare(first, rest) => {
            compile(first, steps);
            let mut links = Vec::new();
            for (comparison, operand) in rest {
                compile(operand, steps);
                links.push((steps.len(), *comparison));
                steps.push(Step::Pop);
            }
            steps.extend([Step::Pop, Step::Push(Scalar::Real(1.0))]);
            links.into_iter().for_each(|(at, it)| steps[at] = Step::Compare(it, steps.len()));
        }
        ExprKind::Choice(parts) => {
            let [test, exit] = [&parts[0], &parts[1]].map(|part| {
                compile(part, steps);
                steps.push(Step::Pop);
                steps.len() - 1
            });
            compile(&parts[2], steps);
            (steps[test], steps[exit]) = (Step::JumpUnless(exit + 1), Step::Jump(steps.len()));
        }
        ExprKind::Assign(assignment) => {
            let Some(name) = assignment.target.name() else { return steps.push(Step::BadTarget) };
            steps.push(Step::Prepare(name.clone(), assignment.operator));
            compile(&assignment.value, steps);
            steps.push(Step::Store(name.clone(), assignment.operator));
        }
    }
}
