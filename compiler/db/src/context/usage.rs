//! The names that a file defines and uses. Most edits leave them as they are.

use std::collections::BTreeSet;

use dstruct_model::{Name, is_attribute};
use dstruct_syntax::ast::{Ast, ExplicitTag, ExprKind};
use dstruct_xml::version3::SLEEP;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Db, File};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    pub(crate) defined: FxHashSet<Name>,
    pub(crate) subtrees: BTreeSet<Name>,
    pub(crate) nodes: FxHashMap<Name, NodeUsage>,
    pub(crate) is_version_3: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct NodeUsage {
    pub(crate) ports: BTreeSet<Name>,
    pub(crate) has_children: bool,
}

#[salsa::tracked]
impl File {
    /// Whether it is XML that was read as version 3.
    #[salsa::tracked(returns(copy))]
    pub fn is_version_3(self, db: &dyn Db) -> bool {
        self.usage(db).is_version_3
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
    /// Version 3 has no `Sleep`, so one without the port of version 4's is the user's.
    pub(crate) fn has_own_sleep(&self) -> bool {
        self.is_version_3 && self.nodes.get(SLEEP).is_some_and(|it| !it.ports.contains("msec"))
    }

    fn add_calls(&mut self, ast: &Ast) {
        // Symbols are cheaper to compare than names, and nearly every call repeats an earlier one.
        let (mut calls, mut arguments) = (FxHashSet::default(), FxHashSet::default());
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name, args, children } = &expr.kind else { continue };
            if ast.explicit_tag(*name) == Some(ExplicitTag::Subtree) {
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
