//! The parameters of a definition, and the children that its uses pass for them.

use dstruct_syntax::ast::{Ast, ExprKind, Ident, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Scope, SymbolKind};
use crate::Db;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChildProblem {
    /// A use passes `given` children, and its definition has another number of parameters.
    Count {
        name: Ident,
        given: usize,
    },
    /// A definition with parameters stands where none can be passed.
    Verified(Ident),
    /// XML uses a definition with parameters as a subtree.
    InXml(Ident),
    /// A parameter is given arguments or children.
    Called(Ident),
    Repeated {
        first: Ident,
        second: Ident,
    },
    Unused(Ident),
}

impl ChildProblem {
    pub fn is_error(self) -> bool {
        !matches!(self, ChildProblem::Unused(_))
    }
}

/// The place of `name` among the item's parameters, which hide what the namespace has of that name.
pub(crate) fn parameter_index(ast: &Ast, name: Ident) -> Option<usize> {
    ast.definition()?.children.iter().position(|it| it.symbol() == name.symbol())
}

pub(super) fn problems(
    db: &dyn Db,
    ast: &Ast,
    scope: &Scope<'_>,
) -> impl Iterator<Item = ChildProblem> + use<> {
    let mut problems = Vec::new();
    let mut check = |name: Ident, given: usize, role: Role| {
        let Some(symbol) = scope.get(&ast[name]).filter(|it| it.member.is_definition(db)) else {
            return;
        };
        let theirs = symbol.member.ast(db);
        let wanted = theirs.definition().map_or(0, |definition| definition.children.len());
        problems.extend(match (symbol.kind == SymbolKind::Definition, role) {
            _ if wanted == given || theirs.broken => None,
            (true, Role::Verified) => Some(ChildProblem::Verified(name)),
            (true, Role::Term) if ast.is_xml() => Some(ChildProblem::InXml(name)),
            // These misuse the name, or mean a tree that is defined elsewhere.
            (true, _) if ast.is_xml() => None,
            (false, _) if role == Role::Verified || ast.is_subtree_id(name) => None,
            _ => Some(ChildProblem::Count { name, given }),
        });
    };
    let (mut mentioned, mut called) = (FxHashSet::default(), Vec::new());
    for (_, expr) in ast.exprs() {
        let ExprKind::Call { name, args, children } = &expr.kind else { continue };
        if parameter_index(ast, *name).is_some() {
            mentioned.insert(name.symbol());
            called.extend((!args.is_empty() || !children.is_empty()).then_some(*name));
        } else {
            check(*name, children.len(), if children.is_empty() { Role::Term } else { Role::Host });
        }
    }
    ast.for_each_mention(|name, role| match role {
        Role::Child => _ = mentioned.insert(name.symbol()),
        Role::ImplicitNode | Role::Verified => check(name, 0, role),
        _ => {}
    });
    problems.extend(called.into_iter().map(ChildProblem::Called));
    let mut seen = FxHashMap::default();
    for &second in ast.definition().iter().flat_map(|definition| &definition.children) {
        let first = *seen.entry(second.symbol()).or_insert(second);
        if first != second {
            problems.push(ChildProblem::Repeated { first, second });
        } else if !mentioned.contains(&first.symbol()) {
            problems.push(ChildProblem::Unused(first));
        }
    }
    problems.into_iter()
}
