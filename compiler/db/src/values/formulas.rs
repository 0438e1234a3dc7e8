//! Checks formulas, and the comparisons in them.

use dstruct_model::{BinaryOp, Formula, FormulaBuilder, Relation, UnaryOp, ValueTest, deep};
use dstruct_syntax::ast::{FormulaId, FormulaKind, Ident};

use super::checker::Checker;
use super::expressions::node_path;
use super::{Need, TypeProblem, ValueType};
use crate::SymbolKind;

impl Checker<'_, '_> {
    /// A part that has an error, or that a syntax error left missing, is `false`.
    pub(super) fn formula(&mut self, root: FormulaId) -> Formula {
        let mut builder = FormulaBuilder::default();
        self.push(root, &mut builder);
        builder.finish()
    }

    /// Whether it is true or false, but is no expression, since no key holds its value.
    pub(super) fn is_formula(&self, mut id: FormulaId) -> bool {
        loop {
            match self.ast[id].kind {
                FormulaKind::Parens(inner) | FormulaKind::Next(inner) => id = inner,
                FormulaKind::Atom(name) => return !self.is_value_atom(name),
                FormulaKind::Name(name) => {
                    return self.condition(name).is_some_and(|it| it != SymbolKind::EnumValue);
                }
                FormulaKind::Compare { .. }
                | FormulaKind::Event { .. }
                | FormulaKind::Bounded { .. }
                | FormulaKind::Prefix { .. }
                | FormulaKind::Chain { .. } => return true,
                _ => return false,
            }
        }
    }

    /// The kind of condition that a name in the place of a value means, if it means one.
    pub(super) fn condition(&self, name: Ident) -> Option<SymbolKind> {
        let kind = self.scope.get(&self.ast[name])?.kind;
        (kind.is_condition() && self.value_symbol(name).is_none()).then_some(kind)
    }

    fn push(&mut self, id: FormulaId, builder: &mut FormulaBuilder) {
        let ast = self.ast;
        deep(|| match &ast[id].kind {
            FormulaKind::Constant(value) => builder.constant(*value),
            FormulaKind::Missing => builder.constant(false),
            FormulaKind::Event { event, path } => builder.event(*event, node_path(ast, path)),
            FormulaKind::Atom(name) if !self.is_value_atom(*name) => {
                builder.atom(ast[*name].clone())
            }
            FormulaKind::Name(name) if self.condition(*name).is_some() => {
                builder.atom(ast[*name].clone())
            }
            FormulaKind::Parens(inner) => self.push(*inner, builder),
            FormulaKind::Next(inner) if self.is_formula(*inner) => {
                self.push(*inner, builder);
                builder.unary(UnaryOp::Next);
            }
            FormulaKind::Prefix { ops, operand } => {
                self.push(*operand, builder);
                ops.iter().rev().for_each(|&op| builder.unary(op));
            }
            FormulaKind::Bounded { op, steps, operand } => {
                let steps = self.steps(*steps).unwrap_or_default();
                self.push(*operand, builder);
                builder.unary(match op {
                    UnaryOp::Always => UnaryOp::Throughout(steps),
                    _ => UnaryOp::Within(steps),
                });
            }
            FormulaKind::Chain { first, rest } => {
                self.push(*first, builder);
                rest.iter().for_each(|&(_, operand)| self.push(operand, builder));
                for run in rest.chunk_by(|left, right| left.0 == right.0).rev() {
                    builder.chain(run[0].0, run.len() + 1);
                }
            }
            &FormulaKind::Compare { left, relation, right } => {
                self.compare(left, relation, right, builder)
            }
            _ => match self.expression(id, &Need::Truth) {
                Some(checked) => builder.test(ValueTest::is_true(checked.expression)),
                None => builder.constant(false),
            },
        });
    }

    fn steps(&mut self, id: FormulaId) -> Option<u32> {
        let steps = self.bound(id)?;
        u32::try_from(steps)
            .ok()
            .or_else(|| self.report(TypeProblem::Steps(self.ast[id].span, steps)))
    }

    fn compare(
        &mut self,
        left: FormulaId,
        relation: Relation,
        right: FormulaId,
        builder: &mut FormulaBuilder,
    ) {
        if let Some(value) = self.state_of_enum(left, right).filter(|_| relation.is_equality()) {
            builder.atom(self.ast[value].clone());
        } else if relation.is_equality() && (self.is_formula(left) || self.is_formula(right)) {
            self.push(left, builder);
            self.push(right, builder);
            builder.chain(BinaryOp::Iff, 2);
        } else {
            return match self.test(left, relation, right) {
                Some(test) => builder.test(test),
                None => builder.constant(false),
            };
        }
        if relation == Relation::NotEqual {
            builder.unary(UnaryOp::Not);
        }
    }

    /// The value in `weather == calm`, which is another way to write the atom `calm`.
    fn state_of_enum(&self, left: FormulaId, right: FormulaId) -> Option<Ident> {
        let (&FormulaKind::Name(owner), &FormulaKind::Name(value)) =
            (&self.ast[left].kind, &self.ast[right].kind)
        else {
            return None;
        };
        let (of_owner, of_value) =
            self.scope.get(&self.ast[owner]).zip(self.scope.get(&self.ast[value]))?;
        let fits = (of_owner.kind, of_value.kind) == (SymbolKind::Enum, SymbolKind::EnumValue)
            && of_owner.member == of_value.member
            && self.value_symbol(owner).is_none();
        fits.then_some(value)
    }

    fn test(&mut self, left: FormulaId, relation: Relation, right: FormulaId) -> Option<ValueTest> {
        let need = if relation.is_equality() { Need::Any } else { Need::Ordered(relation) };
        let first = self.expression(left, &need);
        let need = match &first {
            Some(first) if relation.is_equality() => Need::ComparedWith(left, first.ty.clone()),
            Some(_) => need,
            // The right side can hardly be judged without the left.
            None => Need::ComparedWith(left, ValueType::Unknown),
        };
        let second = self.expression(right, &need);
        Some(ValueTest::new(first?.expression, relation, second?.expression))
    }
}
