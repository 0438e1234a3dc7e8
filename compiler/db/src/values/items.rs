//! Checks the things that are given a value: constants, variables, ports and the targets of
//! assignments.

use dstruct_model::{
    Assigned, Assignment, Direction, Expression, KeyName, Literal, State, Valuation, Value,
    Variable, World,
};
use dstruct_syntax::ast::{self, FormulaId, FormulaKind, Given, Ident, Span};

use super::checker::Checker;
use super::expressions::key_name;
use super::{Need, TypeProblem, ValueType};
use crate::{ValueKind, ValueSymbol};

/// What a bare name or an expression gives a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Passed {
    Value(Value),
    Key(KeyName),
}

impl<'db> Checker<'_, 'db> {
    /// The value of an expression or formula over constants.
    pub(super) fn constant(&mut self, id: FormulaId, need: &Need) -> Option<Literal> {
        self.require_constant(id)?;
        if !self.is_formula(id) {
            return self.expression(id, need)?.constant;
        }
        let had_failed = std::mem::take(&mut self.has_failed);
        let formula = self.formula(id);
        if self.has_failed {
            return None;
        }
        self.has_failed = had_failed;
        let truth = Valuation::new(&World::default(), &State::default()).holds(&formula);
        self.meeting(id, self.literal(Literal::Bool(truth)), need)?.constant
    }

    pub(super) fn variable(&mut self, written: &ast::Variable) -> Option<Variable> {
        let ty = self.type_name(written.ty)?;
        let need = Need::HeldBy(written.name, self.named_type(&ty));
        let initial = match written.initial {
            Some(value) => Some(self.constant(value, &need)?),
            None => None,
        };
        Some(Variable { ty, initial })
    }

    pub(super) fn assignment(&mut self, written: &ast::Assignment) -> Option<Assignment> {
        let ast::Assignment { target, value, .. } = *written;
        let Some(symbol) = self.value_symbol(target) else {
            return self.report(TypeProblem::NoValue(target, Need::Target));
        };
        let is_writable = match symbol.kind {
            ValueKind::Variable | ValueKind::PrivateVariable => true,
            ValueKind::Port(direction) => direction != Some(Direction::In) && !self.is_in_action(),
            ValueKind::Constant | ValueKind::Key => false,
        };
        if !is_writable {
            return self.report(TypeProblem::ReadOnly(target, symbol.kind));
        }
        let ty = self.declared_type(symbol)?;
        let is_condition = matches!(self.ast[value].kind, FormulaKind::Name(name) if self.condition(name).is_some());
        let is_truth = match ty {
            ValueType::Bool => self.is_formula(value) || is_condition,
            ValueType::Unknown => self.is_formula(value),
            _ => false,
        };
        let value = match is_truth {
            true => Assigned::Truth(self.formula(value)),
            false => Assigned::Value(self.expression(value, &Need::HeldBy(target, ty))?.expression),
        };
        Some(Assignment { target: key_name(&self.ast[target], symbol), value })
    }

    /// Checks what a port is given, by an argument or as its default. `name` is the port's there,
    /// `span` ends where the value does, and `port` is its declaration, if it has one. A literal
    /// gives `None`, since it needs no resolving.
    pub(super) fn given(
        &mut self,
        (name, span): (Ident, Span),
        given: &Given,
        port: Option<ValueSymbol<'db>>,
    ) -> Option<Passed> {
        let type_name = match port {
            Some(port) => self.declared_type_name(port)?,
            None => Default::default(),
        };
        let id = match given {
            &Given::Computed(id) => id,
            Given::Literal(value) => {
                // Other literals are judged as the engine reads them, with those of XML.
                let need = Checker::is_range(&type_name)
                    .then(|| Need::HeldBy(name, self.named_type(&type_name)))?;
                self.check_range(
                    Span { start: span.end - 1, ..span },
                    Literal::of(value).as_ref(),
                    &need,
                );
                return None;
            }
        };
        let need = match self.named_type(&type_name) {
            // The engine reads anything as text, and the user's code may read text as anything.
            ValueType::Text => Need::Any,
            ValueType::Opaque(_) if self.is_text(id) => Need::Any,
            ty => Need::HeldBy(name, ty),
        };
        if let FormulaKind::Name(bare) = self.ast[id].kind
            && self.value_symbol(bare).is_some_and(|it| it.kind != ValueKind::Constant)
        {
            let checked = self.any_value(id, &need)?;
            return Some(match self.meeting(id, checked, &need)?.expression {
                Expression::Key(key) => Passed::Key(key),
                Expression::Literal(value) => Passed::Value(value.to_value()),
                _ => unreachable!("a bare name is a key, or the value of an enum"),
            });
        }
        let value = self.constant(id, &need)?;
        if port.is_some_and(|it| it.kind == ValueKind::Port(Some(Direction::Out))) {
            return self.report(TypeProblem::ConstantOutput(self.ast[id].span, name));
        }
        Some(Passed::Value(value.to_value()))
    }

    fn is_text(&self, id: FormulaId) -> bool {
        let mut trial = Checker::new(self.db, self.member, self.constants);
        trial
            .any_value(id, &Need::Any)
            .is_some_and(|it| it.ty == ValueType::Text || it.constant.is_some())
    }
}
