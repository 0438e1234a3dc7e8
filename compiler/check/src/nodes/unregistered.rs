//! `undeclared`, for a node that the project's C++ surely does not register.
//!
//! This is the commonest mistake in real projects. A model's entry hides it, since the engine does
//! not read those.

use dstruct_db::NODES_FILE;
use dstruct_syntax::ast::{ExprKind, Ident};

use super::first_calls::calls_by_token;
use crate::Code;
use crate::finding::Finding;
use crate::place::Place;
use crate::wording::Wording;

/// The findings for the nodes that only a model or an unregistered class declares.
pub(super) fn check_modelled(wording: Wording<'_>) -> Vec<Finding> {
    let (db, ast) = (wording.db, wording.ast());
    let root = wording.member.root(db);
    let Some(registry) = root.registry(db).filter(|_| ast.is_xml()) else { return Vec::new() };
    let firsts =
        calls_by_token(db, wording.member).values().filter_map(|&call| match ast[call].kind {
            ExprKind::Call { name, .. } => Some(name),
            _ => None,
        });
    let modelled = firsts.filter(|&name| {
        let is_entry = wording.symbol(name).is_some_and(|it| {
            it.kind.is_node_type() && (it.member.ast(db).is_xml() || it.member.is_from_cpp(db))
        });
        is_entry
            && registry.nodes_called(&ast[name]).is_empty()
            && !ast.is_subtree_id(name)
            && !root.node_types(db).builtin.contains_key(&ast[name])
    });
    let found = modelled.filter_map(|name| {
        with_class(wording, name).or_else(|| {
            let help = format!(
                "register it in the C++; if another package does, declare it in a `{NODES_FILE}`"
            );
            root.cpp_has_all_nodes(db).then(|| never_registered(wording, name).help(help))
        })
    });
    found.collect()
}

/// The finding for a node whose class is in the C++, if nothing registers it.
pub(super) fn with_class(wording: Wording<'_>, node: Ident) -> Option<Finding> {
    let (db, name) = (wording.db, wording.text(node));
    wording.member.root(db).unregistered_class(db, name)?;
    let finding = never_registered(wording, node)
        .related(Place::Unregistered(name.clone()), "its class is defined here");
    Some(finding.help(format!("call `factory.registerNodeType<{name}>(\"{name}\")`")))
}

fn never_registered(wording: Wording<'_>, node: Ident) -> Finding {
    let message = format!("`{}` is never registered", wording.text(node));
    Finding::new(Code::Undeclared, node, message)
        .note("BehaviorTree.CPP refuses to load a node that its factory does not know")
}
