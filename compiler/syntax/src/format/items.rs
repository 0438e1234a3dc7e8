//! The layout of items and their statements.

use either::Either;

use super::gap::Gap;
use super::layout::Layout;
use crate::ast::{
    AttributeKind, Body, Claim, Clause, Definition, Effect, ItemKind, Port, Rule, Signature, Span,
    Statement, Type, Variable,
};
use crate::token::TokenKind;

impl Layout<'_, '_> {
    pub(super) fn item(&mut self) {
        self.gap(Gap::Paragraph);
        self.attributes();
        match &self.ast.kind {
            ItemKind::Import { .. } | ItemKind::Use { .. } => _ = self.tokens(2),
            ItemKind::Keys(keys) => {
                let are_bare = keys.iter().all(|key| key.ty.is_none());
                self.token().declarations(keys, are_bare, |layout, key| layout.typed_name(key.ty));
            }
            ItemKind::Variables(all) => self.token().declarations(all, false, Self::variable),
            ItemKind::Constants(all) => {
                self.token()
                    .declarations(all, false, |it, each| it.tokens(2).formula_body(each.value));
            }
            ItemKind::Actions(all)
            | ItemKind::Conditions(all)
            | ItemKind::Controls(all)
            | ItemKind::Decorators(all) => {
                let are_bare = all.iter().all(|it| it.ports.is_none() && it.like.is_none());
                self.token().declarations(all, are_bare, Self::signature);
            }
            ItemKind::ModelledAction { signature, clauses, effects } => {
                self.token().signature(signature);
                self.action_body(clauses, effects);
            }
            ItemKind::DefinedCondition { formula, .. } | ItemKind::Spec { formula, .. } => {
                self.tokens(3).formula_body(*formula);
            }
            ItemKind::Enum { .. } => self.tokens(2).names(),
            ItemKind::Initially(formula) | ItemKind::Always(formula) => {
                self.token().formula_body(*formula);
            }
            ItemKind::Verify {
                claim: Claim::Satisfies(formula) | Claim::Reaches(formula), ..
            } => {
                self.tokens(3).formula_body(*formula);
            }
            ItemKind::Verify { claim: Claim::Refines { within, .. }, .. } => {
                self.tokens(if within.is_some() { 6 } else { 4 });
            }
            ItemKind::Definition(definition) => self.definition(definition),
            ItemKind::Verify { claim: Claim::Missing, .. } | ItemKind::Invalid => {
                unreachable!("a file with syntax errors is not formatted")
            }
        }
    }

    /// Lays out an item's attributes, each on its own line. If the last has no arguments, it stays
    /// on the item's line.
    fn attributes(&mut self) {
        let attributes = &self.ast.attributes;
        for (index, attribute) in attributes.iter().enumerate() {
            self.token();
            match attribute.kind {
                AttributeKind::Instant
                | AttributeKind::Lasting
                | AttributeKind::Volatile
                | AttributeKind::Cancel => {
                    if index + 1 == attributes.len() {
                        return;
                    }
                }
                AttributeKind::Require(_) => {
                    self.glued().glued();
                    while !self.at(TokenKind::CloseParen) {
                        self.token();
                    }
                    self.glued();
                }
                _ => self.gap(Gap::None).names(),
            }
            self.gap(Gap::Hard);
        }
    }

    /// Lays out a list of declarations. Bare names fill their lines. Other declarations take a line
    /// each, unless all fit on one.
    fn declarations<T>(&mut self, all: &[T], are_bare: bool, each: impl Fn(&mut Self, &T)) {
        let list = |layout: &mut Self, gap| {
            each(layout, &all[0]);
            all[1..].iter().for_each(|next| each(layout.glued().gap(gap), next));
        };
        match all {
            [only] => each(self, only),
            _ if are_bare => self.gap(Gap::Space).indented(|layout| list(layout, Gap::Fill)),
            _ => self.beside_or_below(|layout| list(layout, Gap::Line)),
        }
    }

    fn signature(&mut self, signature: &Signature) {
        self.token().ports(signature.ports.as_deref(), &[]);
        if signature.like.is_some() {
            self.tokens(2);
        }
    }

    fn ports(&mut self, ports: Option<&[Port]>, variables: &[Variable]) {
        let Some(ports) = ports else { return };
        let all = as_written(ports, |it| it.span, variables, |it| it.span);
        self.gap(Gap::None).list(|layout, index| match all[index] {
            Either::Left(port) => layout.port(port),
            Either::Right(variable) => layout.token().variable(variable),
        });
    }

    fn port(&mut self, port: &Port) {
        self.tokens(port.direction.is_some().into()).typed_name(port.ty);
        if let Some(default) = &port.default {
            self.token().given(default);
        }
    }

    fn variable(&mut self, variable: &Variable) {
        self.typed_name(Some(variable.ty));
        if let Some(initial) = variable.initial {
            self.token().formula_body(initial);
        }
    }

    fn typed_name(&mut self, ty: Option<Type>) {
        self.token();
        match ty {
            Some(Type::Named(_)) => _ = self.glued().token(),
            Some(Type::Range(least, greatest)) => self.glued().indented(|layout| {
                layout.formula(least);
                layout.glued().gap(Gap::None).formula(greatest);
            }),
            None => {}
        }
    }

    fn names(&mut self) {
        self.list(|layout, _| _ = layout.token());
    }

    fn action_body(&mut self, clauses: &[Clause], effects: &[Effect]) {
        let part = |layout: &mut Self, part: &Either<&Clause, &Effect>| match part {
            Either::Left(clause) => layout.clause(clause),
            Either::Right(effect) => {
                layout.tokens(2).declarations(&effect.assignments, false, Self::assignment);
            }
        };
        match &*as_written(clauses, |it| it.span, effects, |it| it.span) {
            [only] => self.enclosed(Gap::Line, |layout| part(layout, only)),
            all => self.block(all, part),
        }
    }

    fn clause(&mut self, clause: &Clause) {
        self.tokens(if clause.returns.is_some() { 3 } else { 1 }).formula_body(clause.formula);
    }

    fn definition(&mut self, definition: &Definition) {
        self.tokens(2).ports(definition.ports.as_deref(), &definition.variables);
        if !definition.children.is_empty() {
            self.names();
        }
        match &definition.body {
            Body::Tree(root) => self.token().expr_body(*root),
            Body::Structure(statements) => self.block(statements, Self::statement),
            Body::Rules(rules) => self.block(rules, Self::rule),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Node { value, .. } => self.tokens(3).expr_body(*value),
            Statement::Path { .. } => self.token().indented(|layout| {
                while layout.at(TokenKind::Minus) {
                    layout.gap(Gap::Fill).token().glued();
                    while layout.at(TokenKind::Comma) {
                        layout.glued().glued();
                    }
                    layout.glued().token();
                }
            }),
        }
    }

    fn rule(&mut self, rule: &Rule) {
        match rule.guard {
            Some(guard) => {
                self.enclosed(Gap::Line, |layout| layout.formula(guard));
                self.expr_body(rule.body);
            }
            None => self.tokens(2).expr_body(rule.body),
        }
    }
}

/// The elements of two lists that the source mixes, in the order written.
fn as_written<'a, L, R>(
    left: &'a [L],
    span_of_left: fn(&L) -> Span,
    right: &'a [R],
    span_of_right: fn(&R) -> Span,
) -> Vec<Either<&'a L, &'a R>> {
    let mut all =
        Vec::from_iter(left.iter().map(Either::Left).chain(right.iter().map(Either::Right)));
    all.sort_by_key(|it| it.either(span_of_left, span_of_right));
    all
}
