//! The layout of the expressions of trees. A chain that is too long gets a line for each operand,
//! with the operator first, and what belongs to an operand is indented under it.

use super::gap::Gap;
use super::layout::Layout;
use crate::ast::{Argument, Branch, ExprId, ExprKind};
use crate::token::TokenKind;

impl Layout<'_, '_> {
    /// An expression after the `=`, `=>`, `then` or `else` that introduces it.
    pub(super) fn expr_body(&mut self, id: ExprId) {
        if self.opens_brackets(id) {
            self.expr(id);
        } else {
            self.beside_or_below(|layout| layout.expr(id));
        }
    }

    /// Whether the expression can start on a line that is partly used, and break inside.
    fn opens_brackets(&self, id: ExprId) -> bool {
        match &self.ast[id].kind {
            ExprKind::Call { args, children, .. } => !args.is_empty() || !children.is_empty(),
            ExprKind::Parens(_) | ExprKind::Test(_) | ExprKind::Assign(_) => true,
            ExprKind::Not { operand, .. } => self.opens_brackets(*operand),
            ExprKind::Chain { .. } | ExprKind::If { .. } | ExprKind::Missing => false,
        }
    }

    fn expr(&mut self, id: ExprId) {
        match &self.ast[id].kind {
            ExprKind::Call { args, children, .. } => self.call(args, children),
            ExprKind::Test(formula) => self.enclosed(Gap::SoftLine, |it| it.formula(*formula)),
            ExprKind::Assign(all) => self.list(|layout, index| layout.assignment(&all[index])),
            ExprKind::Not { count, operand } => {
                (0..*count).for_each(|_| _ = self.token().gap(Gap::None));
                self.expr(*operand);
            }
            ExprKind::Parens(inner) => self.enclosed(Gap::SoftLine, |it| it.expr(*inner)),
            ExprKind::Chain { operands, .. } => self.group(|layout| layout.chain(operands)),
            ExprKind::If { branches, otherwise } => self.conditional(branches, *otherwise),
            ExprKind::Missing => {}
        }
    }

    fn call(&mut self, args: &[Argument], children: &[ExprId]) {
        if self.token().at(TokenKind::OpenParen) {
            self.gap(Gap::None).list(|layout, index| layout.tokens(2).given(&args[index].value));
        }
        if !children.is_empty() {
            self.list(|layout, index| layout.expr(children[index]));
        }
    }

    fn chain(&mut self, operands: &[ExprId]) {
        for (index, &operand) in operands.iter().enumerate() {
            if index > 0 {
                self.operator(None);
            }
            match &self.ast[operand].kind {
                ExprKind::Chain { operands, .. } => {
                    self.hanging_group(|layout| layout.chain(operands));
                }
                _ => self.expr(operand),
            }
        }
    }

    fn conditional(&mut self, branches: &[Branch], otherwise: ExprId) {
        self.group(|layout| {
            for (index, branch) in branches.iter().enumerate() {
                if index > 0 {
                    layout.token();
                }
                layout.enclosed(Gap::Line, |layout| layout.expr(branch.condition));
                layout.expr_body(branch.then);
                layout.gap(Gap::Line);
            }
            layout.token().expr_body(otherwise);
        });
    }
}
