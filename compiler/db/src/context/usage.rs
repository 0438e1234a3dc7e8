//! The names that a file defines and uses. Most edits leave them as they are.

use std::collections::BTreeSet;

use dstruct_model::{Name, is_attribute};
use dstruct_syntax::ast::{Argument, Ast, ExplicitTag, ExprKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Db, File};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    pub(crate) defined: FxHashSet<Name>,
    pub(crate) subtrees: BTreeSet<Name>,
    pub(crate) nodes: FxHashMap<Name, NodeUsage>,
    pub(crate) is_version_3: bool,
    /// Whether it has an argument that means what it says only from version 4 on.
    pub(super) has_version_4_arguments: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct NodeUsage {
    pub(crate) ports: BTreeSet<Name>,
    pub(crate) has_children: bool,
}

#[salsa::tracked]
impl File {
    /// Whether it is XML that is written for version 3.
    #[salsa::tracked(returns(copy))]
    pub fn is_version_3(self, db: &dyn Db) -> bool {
        self.usage(db).is_version_3
    }

    /// Whether it says so, or has something that only version 3 has.
    #[salsa::tracked(returns(copy))]
    pub fn is_surely_version_3(self, db: &dyn Db) -> bool {
        self.syntax(db).markup().is_some_and(|it| it.is_version_3 && !it.is_version_guessed)
    }

    #[salsa::tracked]
    pub(crate) fn usage(self, db: &dyn Db) -> Usage {
        let syntax = self.syntax(db);
        let is_version_3 = syntax.markup().is_some_and(|markup| markup.is_version_3);
        let mut usage = Usage { is_version_3, ..Usage::default() };
        for ast in syntax.items().map(|item| item.ast()) {
            if let Some(definition) = ast.definition() {
                usage.defined.insert(ast[definition.name].clone());
                usage.add_calls(ast);
            }
        }
        usage
    }
}

impl Usage {
    fn add_calls(&mut self, ast: &Ast) {
        // Symbols are cheaper to compare than names, and nearly every call repeats an earlier one.
        let (mut calls, mut arguments) = (FxHashSet::default(), FxHashSet::default());
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name, args, children } = &expr.kind else { continue };
            let is_remapping = |argument: &Argument| {
                ast.explicit_tag(*name) == Some(ExplicitTag::Subtree)
                    && dstruct_xml::is_key(argument.value.text())
            };
            self.has_version_4_arguments |= args.iter().any(|argument| {
                let port = &ast[argument.name];
                port == "_autoremap" || dstruct_xml::is_script(port) || is_remapping(argument)
            });
            if ast.is_subtree_id(*name) {
                self.subtrees.insert(ast[*name].clone());
                continue;
            }
            if calls.insert((name.symbol(), children.is_empty())) {
                let node = self.nodes.entry(ast[*name].clone()).or_default();
                node.has_children |= !children.is_empty();
            }
            let new = args.iter().filter(|it| arguments.insert((name.symbol(), it.name.symbol())));
            for port in new.map(|argument| &ast[argument.name]).filter(|it| !is_attribute(it)) {
                self.nodes.entry(ast[*name].clone()).or_default().ports.insert(port.clone());
            }
        }
    }
}
