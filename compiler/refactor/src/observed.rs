//! The nodes that formulas name, as in `running(fly)`. An edit that drops such a name would change
//! what a claim says.

use std::collections::BTreeSet;

use dstruct_db::{Db, File, Member};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ast, Claim, FormulaKind, ItemKind, PathStep};
use dstruct_tree::{Expr, Tree};
use rustc_hash::FxHashSet;

/// The nodes that any formula in the namespace of `root` names.
pub(crate) fn names(db: &dyn Db, root: File) -> FxHashSet<&Name> {
    root.members(db).iter().flat_map(|member| in_formulas(member.ast(db))).collect()
}

/// The nodes that are named by the files of `workspace` that import `file`. They include the `K` of
/// `verify Q refines K in Z`, which is about the places that use `K` by name.
pub fn names_in_importers<'db>(
    db: &'db dyn Db,
    workspace: &[File],
    file: File,
) -> FxHashSet<&'db Name> {
    let importers = workspace.iter().filter(|root| root.closure(db).contains(&file));
    let added = importers.flat_map(|root| root.closure(db));
    let added = added.filter(|other| !other.is_library(db) && !file.closure(db).contains(other));
    let items = added.flat_map(|other| other.syntax(db).items()).map(|item| &**item.ast());
    let refined = |ast: &'db Ast| match ast.kind {
        ItemKind::Verify { claim: Claim::Refines { original, within: Some(_) }, .. } => {
            Some(&ast[original])
        }
        _ => None,
    };
    items.flat_map(|ast| in_formulas(ast).chain(refined(ast))).collect()
}

fn in_formulas(ast: &Ast) -> impl Iterator<Item = &Name> {
    path_steps(ast).map(|step| &ast[step.name])
}

fn path_steps(ast: &Ast) -> impl Iterator<Item = &PathStep> {
    ast.formulas().flat_map(|(_, formula)| match &formula.kind {
        FormulaKind::Event { path, .. } | FormulaKind::Member { subtree: path, .. } => &path[..],
        _ => &[],
    })
}

/// The names that formulas number, as in `running(Go#2)`, and that several nodes of the definition
/// have. An edit that puts its nodes in another order would change which is meant.
pub(crate) fn numbered<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Name> {
    let asts = member.root(db).members(db).iter().map(|member| &**member.ast(db));
    let names = asts.flat_map(|ast| {
        path_steps(ast).filter(|step| step.ordinal.is_some()).map(move |step| &ast[step.name])
    });
    let is_repeated = |name: &&Name| {
        let instance_tree = member.valid(db).and_then(|valid| valid.instance_tree(db));
        let mut named = instance_tree.into_iter().flat_map(|it| it.instances()).filter(|node| {
            node.call().is_some_and(|call| call.action == **name)
                || node.instance_name() == Some(name.as_str())
        });
        named.nth(1).is_some()
    };
    BTreeSet::from_iter(names).into_iter().filter(is_repeated).cloned().collect()
}

/// The names of a structure's `node` declarations, which trees and rules do not have.
pub(crate) fn declared_nodes(tree: &Tree) -> impl Iterator<Item = &Name> {
    tree.exprs().filter_map(|(_, expr)| match expr {
        Expr::Named(name) => Some(&**name),
        _ => None,
    })
}
