//! The layout of formulas, arithmetic and assignments. Their chains break as those of trees do.

use super::gap::Gap;
use super::layout::Layout;
use crate::ast::{Assignment, FormulaId, FormulaKind, Function, Given, Span};
use crate::token::TokenKind;

impl Layout<'_, '_> {
    /// A formula after the `=`, the `:=` or the keyword that introduces it.
    pub(super) fn formula_body(&mut self, id: FormulaId) {
        match self.ast[id].kind {
            FormulaKind::Parens(_) | FormulaKind::Prefix { .. } | FormulaKind::Bounded { .. } => {
                self.formula(id);
            }
            _ => self.beside_or_below(|layout| layout.formula(id)),
        }
    }

    pub(super) fn assignment(&mut self, assignment: &Assignment) {
        self.tokens(2).formula_body(assignment.value);
    }

    pub(super) fn given(&mut self, given: &Given) {
        match given {
            Given::Literal(_) => self.literal(),
            Given::Computed(id) => self.formula_body(*id),
        }
    }

    fn literal(&mut self) {
        if self.at(TokenKind::Minus) {
            self.token().gap(Gap::None);
        }
        self.token();
    }

    pub(super) fn formula(&mut self, id: FormulaId) {
        let formula = &self.ast[id];
        match &formula.kind {
            FormulaKind::Constant(_) | FormulaKind::Atom(_) | FormulaKind::Name(_) => {
                self.token();
            }
            FormulaKind::Literal(_) => self.literal(),
            FormulaKind::Event { .. } | FormulaKind::Member { .. } => self.unspaced(formula.span),
            FormulaKind::Parens(inner) => self.enclosed(Gap::SoftLine, |it| it.formula(*inner)),
            FormulaKind::Prefix { operand, .. } => {
                for _ in formula.span.start..self.ast[*operand].span.start {
                    let gap = if self.at(TokenKind::Not) { Gap::None } else { Gap::Space };
                    self.token().gap(gap);
                }
                self.formula(*operand);
            }
            FormulaKind::Bounded { steps, operand, .. } => {
                self.token().glued().glued().gap(Gap::None).formula(*steps);
                dstruct_model::deep(|| self.glued().formula(*operand));
            }
            FormulaKind::Apply { function: Function::Negate, operands } => {
                dstruct_model::deep(|| self.token().gap(Gap::None).formula(operands[0]));
            }
            _ if self.is_infix(id) => self.group(|layout| layout.infix(id)),
            call => {
                let operands = Vec::from_iter(call.operands());
                self.token().gap(Gap::None).list(|layout, index| layout.formula(operands[index]));
            }
        }
    }

    fn unspaced(&mut self, span: Span) {
        self.token();
        (span.start + 1..span.end).for_each(|_| _ = self.glued());
    }

    fn is_infix(&self, id: FormulaId) -> bool {
        matches!(self.ast[id].kind, FormulaKind::Chain { .. } | FormulaKind::Compare { .. })
            || self.is_additive(id).is_some()
    }

    /// Whether it is a sum or a difference. `None` if it has no infix operator of arithmetic.
    fn is_additive(&self, id: FormulaId) -> Option<bool> {
        let FormulaKind::Apply { function, .. } = self.ast[id].kind else { return None };
        match function {
            Function::Add | Function::Subtract => Some(true),
            Function::Multiply | Function::Divide | Function::Remainder => Some(false),
            Function::Negate | Function::Min | Function::Max | Function::Abs => None,
        }
    }

    fn infix(&mut self, id: FormulaId) {
        for (index, operand) in self.chained_operands(id).into_iter().enumerate() {
            if index > 0 {
                let implies = self.at(TokenKind::Arrow).then_some("=>");
                self.operator(implies.or(self.at(TokenKind::Star).then_some("*")));
            }
            if self.is_infix(operand) {
                self.hanging_group(|layout| layout.infix(operand));
            } else {
                self.formula(operand);
            }
        }
    }

    /// The operands of a run of operators of one precedence. Arithmetic nests to the left.
    fn chained_operands(&self, id: FormulaId) -> Vec<FormulaId> {
        let Some(precedence) = self.is_additive(id) else {
            return self.ast[id].kind.operands().collect();
        };
        let (mut chained, mut left) = (Vec::new(), id);
        while let FormulaKind::Apply { operands, .. } = &self.ast[left].kind
            && self.is_additive(left) == Some(precedence)
        {
            chained.push(operands[1]);
            left = operands[0];
        }
        chained.push(left);
        chained.reverse();
        chained
    }
}
