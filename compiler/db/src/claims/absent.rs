//! The paths and the undeclared keys in an item's formulas that mean nothing in a tree.

use dstruct_logic::{Missing, NodeNames};
use dstruct_model::{KeyName, KeyScope};
use dstruct_syntax::ast::{FormulaKind, Ident, ItemKind, PathStep};

use crate::{Db, Member, SymbolKind, ValidDefinition, node_path};

/// `Recharge.FollowPath#2`, `PickItem.conf` or an undeclared `attempts`, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference<'db> {
    pub path: &'db [PathStep],
    pub key: Option<Ident>,
}

/// Those that only an instance tree can resolve. That leaves out a node's plain name.
pub fn references<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Reference<'db>> {
    let (ast, scope) = (member.ast(db), member.root(db).scope(db));
    let effects = match &ast.kind {
        ItemKind::ModelledAction { effects, .. } => &effects[..],
        ItemKind::Verify { .. }
        | ItemKind::Spec { .. }
        | ItemKind::Initially(_)
        | ItemKind::Always(_) => &[],
        _ => return Vec::new(),
    };
    let is_undeclared = |name: Ident| {
        scope.values.get(&ast[name]).is_none()
            && scope.get(&ast[name]).is_none_or(|it| it.kind != SymbolKind::EnumValue)
            && !effects.iter().any(|it| (it.span.start..it.span.end).contains(&name.token))
    };
    let all = ast.formulas().filter_map(|(_, formula)| match &formula.kind {
        FormulaKind::Event { path, .. } if path.len() > 1 || path[0].ordinal.is_some() => {
            Some(Reference { path, key: None })
        }
        FormulaKind::Member { subtree, key } => Some(Reference { path: subtree, key: Some(*key) }),
        &FormulaKind::Name(name) if is_undeclared(name) => {
            Some(Reference { path: &[], key: Some(name) })
        }
        _ => None,
    });
    all.collect()
}

/// Why each of the item's [`references`] means nothing in `tree`, or `None` for one that it has.
pub fn absent<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    tree: ValidDefinition<'db>,
) -> Vec<(Reference<'db>, Option<Missing>)> {
    let (ast, all) = (member.ast(db), references(db, member));
    let found = (!all.is_empty()).then(|| tree.instance_tree(db).zip(tree.keys(db))).flatten();
    let Some((instance_tree, keys)) = found else { return Vec::new() };
    let (names, world) = (NodeNames::new(instance_tree), &member.root(db).declarations(db).world);
    let missing = |Reference { path, key }: Reference<'_>| {
        let Some(key) = key else { return names.nodes(&node_path(ast, path)).err() };
        let scope = if path.is_empty() {
            KeyScope::Outermost
        } else {
            KeyScope::Subtree(node_path(ast, path))
        };
        names.entry(keys, world, &KeyName { name: ast[key].clone(), scope }).err()
    };
    all.into_iter().map(|reference| (reference, missing(reference))).collect()
}
