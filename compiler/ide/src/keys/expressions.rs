//! The sites of keys that are bare names: in expressions, in assignments and in declarations.

use dstruct_db::{Db, File, Member, ValueKind};
use dstruct_model::Name;
use dstruct_syntax::ast::{ExprKind, FormulaKind, Given, Ident, Role};
use dstruct_tree::blackboard::Access;
use rustc_hash::FxHashSet;

use crate::values::{ItemNames, names_value};

#[derive(Clone, Copy)]
pub(super) struct BareName<'db> {
    pub(super) member: Member<'db>,
    pub(super) name: Ident,
    /// `None` for a declaration.
    pub(super) access: Option<Access>,
    pub(super) ty: Option<Ident>,
    pub(super) blackboard: Blackboard<'db>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blackboard<'db> {
    Outermost,
    /// That of each copy of the definition in which the name is written.
    Own,
    /// That of each subtree of this name.
    Of(&'db Name),
}

/// Those of a namespace. A name that is all of an argument is left out, since the tree mentions
/// it as it does `"{name}"`, and knows the direction of its port.
pub(super) fn bare_names(db: &dyn Db, root: File) -> Vec<BareName<'_>> {
    let mut found = Vec::new();
    for &member in root.members(db).iter().filter(|it| !it.ast(db).is_xml()) {
        add_names(db, member, &mut found);
    }
    found
}

fn add_names<'db>(db: &'db dyn Db, member: Member<'db>, found: &mut Vec<BareName<'db>>) {
    let (ast, names) = (member.ast(db), ItemNames::of(db, member));
    let arguments = ast.exprs().flat_map(|(_, expr)| match &expr.kind {
        ExprKind::Call { args, .. } => &args[..],
        _ => &[],
    });
    let computed = arguments.filter(|it| matches!(it.value, Given::Computed(_)));
    let passed = FxHashSet::from_iter(computed.map(|it| it.span.end - 1));
    ast.for_each_mention(|name, written| {
        let role = names.role(name, written);
        if !names_value(role) || passed.contains(&name.token) {
            return;
        }
        let symbol = names.value(name, role);
        let blackboard = match symbol.map(|it| it.kind) {
            Some(ValueKind::Constant) => return,
            Some(kind) if kind.is_local() && !member.is_definition(db) => return,
            Some(kind) if kind.is_local() => Blackboard::Own,
            _ => Blackboard::Outermost,
        };
        let access = match role {
            Role::Value => Some(Access::Read),
            Role::Target => Some(Access::Write),
            _ => None,
        };
        let ty = symbol
            .filter(|it| (it.member, it.ident) == (member, name))
            .and_then(|it| it.ty?.name());
        found.push(BareName { member, name, access, ty, blackboard });
    });
    for (_, formula) in ast.formulas() {
        if let FormulaKind::Member { subtree, key } = &formula.kind
            && let Some(last) = subtree.last()
        {
            let blackboard = Blackboard::Of(&ast[last.name]);
            found.push(BareName {
                member,
                name: *key,
                access: Some(Access::Read),
                ty: None,
                blackboard,
            });
        }
    }
}
