//! The layout of expressions and formulas. A chain that is too long gets a line for each operand,
//! with the operator first, and what belongs to an operand is indented under it.

use super::gap::Gap;
use super::layout::Layout;
use crate::ast::{Branch, ExprId, ExprKind, FormulaId, FormulaKind};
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
            ExprKind::Parens(_) | ExprKind::Test(_) => true,
            ExprKind::Not { operand, .. } => self.opens_brackets(*operand),
            ExprKind::Chain { .. }
            | ExprKind::If { .. }
            | ExprKind::Assign(_)
            | ExprKind::Missing => false,
        }
    }

    fn expr(&mut self, id: ExprId) {
        match &self.ast[id].kind {
            ExprKind::Call { children, .. } => self.call(children),
            ExprKind::Test(formula) => self.enclosed(Gap::SoftLine, |it| it.formula(*formula)),
            ExprKind::Not { count, operand } => {
                (0..*count).for_each(|_| _ = self.token().gap(Gap::None));
                self.expr(*operand);
            }
            ExprKind::Parens(inner) => self.enclosed(Gap::SoftLine, |it| it.expr(*inner)),
            ExprKind::Chain { operands, .. } => self.group(|layout| layout.chain(operands)),
            ExprKind::If { branches, otherwise } => self.conditional(branches, *otherwise),
            ExprKind::Assign(_) | ExprKind::Missing => {}
        }
    }

    fn call(&mut self, children: &[ExprId]) {
        if self.token().at(TokenKind::OpenParen) {
            self.gap(Gap::None).list(|layout, _| layout.tokens(2).value());
        }
        if !children.is_empty() {
            self.list(|layout, index| layout.expr(children[index]));
        }
    }

    pub(super) fn value(&mut self) {
        if self.at(TokenKind::Minus) {
            self.token().gap(Gap::None);
        }
        self.token();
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

    /// A formula after the `=` or the keyword that introduces it.
    pub(super) fn formula_body(&mut self, id: FormulaId) {
        match self.ast[id].kind {
            FormulaKind::Parens(_) | FormulaKind::Prefix { .. } => self.formula(id),
            _ => self.beside_or_below(|layout| layout.formula(id)),
        }
    }

    pub(super) fn formula(&mut self, id: FormulaId) {
        let formula = &self.ast[id];
        match &formula.kind {
            FormulaKind::Constant(_) | FormulaKind::Atom(_) => _ = self.token(),
            FormulaKind::Name(_)
            | FormulaKind::Literal(_)
            | FormulaKind::Member { .. }
            | FormulaKind::Apply { .. }
            | FormulaKind::Next(_)
            | FormulaKind::Compare { .. }
            | FormulaKind::Bounded { .. } => {} // TODO(syntax)
            FormulaKind::Event { .. } => _ = self.token().glued().glued().glued(),
            FormulaKind::Parens(inner) => self.enclosed(Gap::SoftLine, |it| it.formula(*inner)),
            FormulaKind::Prefix { operand, .. } => {
                for _ in formula.span.start..self.ast[*operand].span.start {
                    let gap = if self.at(TokenKind::Not) { Gap::None } else { Gap::Space };
                    self.token().gap(gap);
                }
                self.formula(*operand);
            }
            FormulaKind::Chain { .. } => self.group(|layout| layout.formula_chain(id)),
            FormulaKind::Missing => {}
        }
    }

    fn formula_chain(&mut self, id: FormulaId) {
        let FormulaKind::Chain { first, rest } = &self.ast[id].kind else { return };
        self.formula_operand(*first);
        for &(_, operand) in rest {
            self.operator(self.at(TokenKind::Arrow).then_some("=>"));
            self.formula_operand(operand);
        }
    }

    fn formula_operand(&mut self, id: FormulaId) {
        match self.ast[id].kind {
            FormulaKind::Chain { .. } => self.hanging_group(|layout| layout.formula_chain(id)),
            _ => self.formula(id),
        }
    }
}
