//! Checks expressions, and the types whose bounds are expressions.

use dstruct_model::{
    ArithmeticError, Domain, Expression, Function, KeyName, KeyScope, Literal, Name, NodePath,
    PathStep, deep,
};
use dstruct_syntax::ast::{self, Ast, FormulaId, FormulaKind, Ident, Span, Type};

use super::checker::{Checked, Checker};
use super::{Need, TypeProblem, ValueType};
use crate::{SymbolKind, ValueKind, ValueSymbol, is_about_one_state};

impl<'db> Checker<'_, 'db> {
    /// An expression that the tree computes with.
    pub(super) fn expression(&mut self, id: FormulaId, need: &Need) -> Option<Checked> {
        let checked = deep(|| self.any_value(id, need))?;
        match &checked.ty {
            ValueType::Opaque(ty) => {
                self.report(TypeProblem::Opaque(self.ast[id].span, ty.clone()))
            }
            _ => self.meeting(id, checked, need),
        }
    }

    /// `checked`, if it is what its place needs.
    pub(super) fn meeting(
        &mut self,
        id: FormulaId,
        checked: Checked,
        need: &Need,
    ) -> Option<Checked> {
        if !need.is_met_by(&checked.ty) {
            return self.report(TypeProblem::Mismatch(id, checked.ty, need.clone()));
        }
        self.check_range(self.ast[id].span, checked.constant.as_ref(), need)?;
        Some(checked)
    }

    pub(super) fn check_range(
        &mut self,
        span: Span,
        value: Option<&Literal>,
        need: &Need,
    ) -> Option<()> {
        match (value, need) {
            (
                Some(&Literal::Integer(value)),
                &Need::HeldBy(holder, ValueType::Integer(least, greatest)),
            ) if !(least..=greatest).contains(&value) => self.report(TypeProblem::OutOfRange {
                value: (span, value),
                holder,
                range: (least, greatest),
            }),
            _ => Some(()),
        }
    }

    /// An expression of any type. `need` only helps to word an error.
    pub(super) fn any_value(&mut self, id: FormulaId, need: &Need) -> Option<Checked> {
        let ast::Formula { kind, span } = &self.ast[id];
        match kind {
            FormulaKind::Constant(truth) => Some(self.literal(Literal::Bool(*truth))),
            FormulaKind::Literal(value) => match Literal::of(value) {
                Some(value) => Some(self.literal(value)),
                None => self.report(TypeProblem::Arithmetic(*span, ArithmeticError::Overflow)),
            },
            FormulaKind::Name(name) | FormulaKind::Atom(name) => self.name(id, *name, need),
            FormulaKind::Member { subtree, key } => {
                let scope = KeyScope::Subtree(node_path(self.ast, subtree));
                Some(read(KeyName { name: self.ast[*key].clone(), scope }, ValueType::Unknown))
            }
            FormulaKind::Parens(inner) => deep(|| self.any_value(*inner, need)),
            FormulaKind::Next(inner) => {
                let inner = deep(|| self.any_value(*inner, need))?;
                Some(Checked { expression: Expression::Next(Box::new(inner.expression)), ..inner })
            }
            FormulaKind::Apply { function, operands } if operands.len() == function.arity() => {
                self.apply(*span, *function, operands)
            }
            FormulaKind::Apply { .. } | FormulaKind::Missing => self.fail(),
            _ => self.report(TypeProblem::Mismatch(id, ValueType::Bool, need.clone())),
        }
    }

    fn name(&mut self, id: FormulaId, name: Ident, need: &Need) -> Option<Checked> {
        let text = &self.ast[name];
        let (value, symbol) = (self.value_symbol(name), self.scope.get(text).map(|it| it.kind));
        // A key may share its name with an enum's value, and then the place decides.
        if symbol == Some(SymbolKind::EnumValue)
            && (value.is_none() || need.enumeration().is_some())
            && value.is_none_or(|it| !it.kind.is_local())
        {
            return Some(self.literal(Literal::Member(text.clone())));
        }
        match value {
            Some(ValueSymbol { kind: ValueKind::Constant, .. }) => {
                let Some(value) = self.constants.get(text) else { return self.fail() };
                let expression = Expression::Constant(text.clone(), value.clone());
                Some(Checked { expression, ..self.literal(value.clone()) })
            }
            Some(symbol) => Some(read(key_name(text, symbol), self.declared_type(symbol)?)),
            None if symbol.is_some_and(SymbolKind::is_condition) => {
                self.report(TypeProblem::Mismatch(id, ValueType::Bool, need.clone()))
            }
            // The keys of XML have no declarations, so a claim's are looked for in its tree.
            None if !is_about_one_state(self.ast, name.span())
                && symbol != Some(SymbolKind::Enum)
                && need.enumeration().is_none()
                && *need != Need::Bound =>
            {
                Some(read(KeyName::outermost(text.clone()), ValueType::Unknown))
            }
            None => self.report(TypeProblem::NoValue(name, need.clone())),
        }
    }

    fn apply(&mut self, span: Span, function: Function, operands: &[FormulaId]) -> Option<Checked> {
        let need = Need::Operand(function);
        if let (Function::Negate, FormulaKind::Name(name)) = (function, &self.ast[operands[0]].kind)
            && self.value_symbol(*name).is_some_and(|it| it.kind == ValueKind::Constant)
            && let Some(Literal::Real(text)) = self.constants.get(&self.ast[*name])
        {
            let negated = text.strip_prefix('-').map_or_else(|| format!("-{text}"), String::from);
            return Some(self.literal(Literal::Real(negated.into())));
        }
        // Each operand is checked, even after one has failed.
        let checked = Vec::from_iter(operands.iter().map(|&it| self.expression(it, &need)));
        let checked: Vec<Checked> = checked.into_iter().collect::<Option<_>>()?;
        let known = Vec::from_iter(checked.iter().map(|it| match it.constant {
            Some(Literal::Integer(value)) => Some(value),
            _ => None,
        }));
        let result = match known.iter().copied().collect::<Option<Vec<i64>>>() {
            Some(all) => function.apply(&all).map(Some),
            None if matches!(function, Function::Divide | Function::Remainder)
                && known[1] == Some(0) =>
            {
                Err(ArithmeticError::DivisionByZero)
            }
            None => Ok(None),
        };
        match result {
            Ok(value) => Some(Checked {
                expression: Expression::Apply(
                    function,
                    checked.into_iter().map(|it| it.expression).collect(),
                ),
                ty: ValueType::INTEGER,
                constant: value.map(Literal::Integer),
            }),
            Err(error) => self.report(TypeProblem::Arithmetic(span, error)),
        }
    }

    /// A constant integer.
    pub(super) fn bound(&mut self, id: FormulaId) -> Option<i64> {
        self.require_constant(id)?;
        match self.expression(id, &Need::Bound)?.constant {
            Some(Literal::Integer(value)) => Some(value),
            _ => self.report(TypeProblem::NotConstant(self.ast[id].span)),
        }
    }

    /// Reports the first name in the expression that only a run gives a value. This comes before
    /// any type is looked up, since a type may depend on the expression.
    pub(super) fn require_constant(&mut self, id: FormulaId) -> Option<()> {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            let ast::Formula { kind, span } = &self.ast[id];
            let varies = match *kind {
                FormulaKind::Name(name) | FormulaKind::Atom(name) => {
                    let is_atom = matches!(kind, FormulaKind::Atom(_));
                    match (self.value_symbol(name), self.scope.get(&self.ast[name])) {
                        (Some(value), _) => value.kind != ValueKind::Constant,
                        (None, Some(it)) if it.kind == SymbolKind::EnumValue => is_atom,
                        (None, Some(it)) => it.kind.is_condition(),
                        (None, None) if is_atom => {
                            return self.report(TypeProblem::NoValue(name, Need::Truth));
                        }
                        (None, None) => false,
                    }
                }
                FormulaKind::Member { .. } | FormulaKind::Event { .. } | FormulaKind::Next(_) => {
                    true
                }
                _ => false,
            };
            if varies {
                return self.report(TypeProblem::NotConstant(*span));
            }
            pending.extend(operands(kind).into_iter().rev());
        }
        Some(())
    }

    /// A type of this item, as the model spells it.
    pub(super) fn type_name(&mut self, ty: Type) -> Option<Name> {
        match ty {
            Type::Named(name) => Some(self.ast[name].clone()),
            Type::Range(first, last) => {
                let (least, greatest) = self.bound(first).zip(self.bound(last))?;
                if least > greatest {
                    let span = self.ast[first].span.cover(self.ast[last].span);
                    return self.report(TypeProblem::EmptyRange(span, (least, greatest)));
                }
                Some(Domain::spell_range(least, greatest))
            }
        }
    }

    /// The type of a declaration in any item. An error in it is reported with that item.
    pub(super) fn declared_type_name(&mut self, symbol: ValueSymbol<'db>) -> Option<Name> {
        let Some(ty) = symbol.ty else { return Some(Name::default()) };
        let name = Checker::without_locals(self.db, symbol.member, self.constants).type_name(ty);
        name.or_else(|| self.fail())
    }

    pub(super) fn declared_type(&mut self, symbol: ValueSymbol<'db>) -> Option<ValueType> {
        self.declared_type_name(symbol).map(|name| self.named_type(&name))
    }
}

fn read(key: KeyName, ty: ValueType) -> Checked {
    Checked { expression: Expression::Key(key), ty, constant: None }
}

pub(super) fn key_name(name: &Name, symbol: ValueSymbol<'_>) -> KeyName {
    let scope = if symbol.kind.is_local() { KeyScope::Local } else { KeyScope::Outermost };
    KeyName { name: name.clone(), scope }
}

pub fn node_path(ast: &Ast, steps: &[ast::PathStep]) -> NodePath {
    let step = |it: &ast::PathStep| PathStep { name: ast[it.name].clone(), ordinal: it.ordinal };
    NodePath(steps.iter().map(step).collect())
}

/// The formulas and expressions right inside one, from left to right.
fn operands(kind: &FormulaKind) -> Vec<FormulaId> {
    match kind {
        FormulaKind::Parens(operand)
        | FormulaKind::Next(operand)
        | FormulaKind::Prefix { operand, .. } => vec![*operand],
        FormulaKind::Apply { operands, .. } => operands.to_vec(),
        FormulaKind::Compare { left, right, .. } => vec![*left, *right],
        FormulaKind::Bounded { steps, operand, .. } => vec![*steps, *operand],
        FormulaKind::Chain { first, rest } => {
            [*first].into_iter().chain(rest.iter().map(|it| it.1)).collect()
        }
        _ => Vec::new(),
    }
}
