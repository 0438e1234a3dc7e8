//! The layout of items and their statements.

use super::gap::Gap;
use super::layout::Layout;
use crate::ast::{
    AttributeKind, Body, Claim, Clause, Definition, ItemKind, Port, Rule, Signature, Statement,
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
                self.token().declarations(keys, are_bare, |layout, _| layout.typed_name());
            }
            ItemKind::Actions(all)
            | ItemKind::Conditions(all)
            | ItemKind::Controls(all)
            | ItemKind::Decorators(all) => {
                let are_bare = all.iter().all(|it| it.ports.is_none() && it.like.is_none());
                self.token().declarations(all, are_bare, Self::signature);
            }
            ItemKind::ModelledAction { signature, clauses, .. } => {
                self.token().signature(signature);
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
            ItemKind::Verify {
                claim: Claim::Satisfies(formula) | Claim::Reaches(formula), ..
            } => {
                self.tokens(3).formula_body(*formula);
            }
            ItemKind::Verify { claim: Claim::Refines { within, .. }, .. } => {
                self.tokens(if within.is_some() { 6 } else { 4 });
            }
            ItemKind::Definition(definition) => self.definition(definition),
            ItemKind::Verify { claim: Claim::Missing, .. }
            | ItemKind::Variables(_)
            | ItemKind::Constants(_)
            | ItemKind::Invalid => {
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
        self.token().ports(signature.ports.as_deref());
        if signature.like.is_some() {
            self.tokens(2);
        }
    }

    fn ports(&mut self, ports: Option<&[Port]>) {
        let Some(ports) = ports else { return };
        self.gap(Gap::None).list(|layout, index| {
            layout.tokens(ports[index].direction.is_some().into()).typed_name();
            if ports[index].default.is_some() {
                layout.token().value();
            }
        });
    }

    fn typed_name(&mut self) {
        if self.token().at(TokenKind::Colon) {
            self.glued().token();
        }
    }

    fn names(&mut self) {
        self.list(|layout, _| _ = layout.token());
    }

    fn clause(&mut self, clause: &Clause) {
        self.tokens(if clause.returns.is_some() { 3 } else { 1 }).formula_body(clause.formula);
    }

    fn definition(&mut self, definition: &Definition) {
        self.tokens(2).ports(definition.ports.as_deref());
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
