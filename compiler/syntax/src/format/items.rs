//! The layout of items and their statements.

use super::gap::Gap;
use super::layout::Layout;
use crate::TokenKind;
use crate::ast::{
    AttributeKind, Body, Claim, Clause, Definition, ItemKind, Rule, Signature, Statement,
};

impl Layout<'_, '_> {
    pub(super) fn item(&mut self) {
        self.gap(Gap::Paragraph);
        match &self.ast.kind {
            ItemKind::Import { .. } => _ = self.tokens(2),
            ItemKind::Actions(signatures) | ItemKind::Conditions(signatures) => {
                self.token().signatures(signatures);
            }
            ItemKind::ModelledAction { clauses, .. } => {
                self.token().signature();
                match &**clauses {
                    [only] => self.enclosed(Gap::Line, |layout| layout.clause(only)),
                    _ => self.block(clauses, Self::clause),
                }
            }
            ItemKind::DefinedCondition { formula, .. } | ItemKind::Spec { formula, .. } => {
                self.tokens(3).formula_body(*formula);
            }
            ItemKind::Enum { .. } => self.tokens(2).names(),
            ItemKind::Initially(formula) | ItemKind::Always(formula) => {
                self.token().formula_body(*formula);
            }
            ItemKind::Verify { claim: Claim::Satisfies(formula), .. } => {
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

    /// Bare names fill their lines; signatures with ports take a line each.
    fn signatures(&mut self, signatures: &[Signature]) {
        if signatures.len() == 1 {
            return self.signature();
        }
        let all = |layout: &mut Self, gap| {
            layout.signature();
            while layout.at(TokenKind::Comma) {
                layout.glued().gap(gap).signature();
            }
        };
        if signatures.iter().any(|signature| signature.ports.is_some()) {
            self.beside_or_below(|layout| all(layout, Gap::Line));
        } else {
            self.gap(Gap::Space).indented(|layout| all(layout, Gap::Fill));
        }
    }

    fn signature(&mut self) {
        if self.token().at(TokenKind::OpenParen) {
            self.gap(Gap::None).names();
        }
    }

    fn names(&mut self) {
        self.list(|layout, _| _ = layout.token());
    }

    fn clause(&mut self, clause: &Clause) {
        self.tokens(if clause.returns.is_some() { 3 } else { 1 }).formula_body(clause.formula);
    }

    fn definition(&mut self, definition: &Definition) {
        for attribute in &definition.attributes {
            self.token().gap(Gap::None);
            if let AttributeKind::Allow(_) = attribute.kind {
                self.names();
            } else {
                self.token().glued();
                while !self.at(TokenKind::CloseParen) {
                    self.token();
                }
                self.glued();
            }
            self.gap(Gap::Hard);
        }
        match &definition.body {
            Body::Tree(root) => self.tokens(3).expr_body(*root),
            Body::Structure(statements) => self.tokens(2).block(statements, Self::statement),
            Body::Rules(rules) => self.tokens(2).block(rules, Self::rule),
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
