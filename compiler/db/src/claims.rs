//! `verify` lines as problems that stand alone.

mod absent;
mod context;
mod readings;

use std::sync::Arc;

use dstruct_logic::{Claim, Context, NodeNames, Problem};
use dstruct_model::Definition;
use dstruct_syntax::ast::{self, Ast, AttributeKind, FormulaKind, Ident, ItemKind, PathStep, Span};
use dstruct_tree::Tree;

pub use self::absent::{Reference, absent, references};
use self::context::{Observed, observed};
use crate::order::dependency_order;
use crate::{Db, Meaning, Member, SymbolKind, ValidDefinition};

/// The subject and the claim of a `verify` line that has no syntax error.
pub fn line(ast: &Ast) -> Option<(Ident, &ast::Claim)> {
    match &ast.kind {
        ItemKind::Verify { subject, claim } if !ast.broken => Some((*subject, claim)),
        _ => None,
    }
}

/// The definition that `name` means in the `verify` line `member`.
pub fn named<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    name: Ident,
) -> Option<ValidDefinition<'db>> {
    match member.resolved(db).meaning(name) {
        Meaning::Definition { member, .. } => member.valid(db),
        _ => None,
    }
}

/// The problem of a `verify` line, or `None` while the line or anything that it uses has an error.
#[salsa::tracked]
pub fn problem<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Arc<Problem>> {
    let (ast, declarations) = (member.ast(db), member.root(db).declarations(db));
    if !declarations.is_valid || member.resolved(db).has_errors() {
        return None;
    }
    let definition = |name: Ident| {
        let structure = named(db, member, name)?.structure(db).clone();
        Some(Definition::new(ast[name].clone(), structure))
    };
    let (subject, claim) = line(ast)?;
    let allows_cancel = cancel_attribute(ast).is_some();
    if allows_cancel && !declarations.world.has_engine() {
        return None;
    }
    let trees = trees(db, member);
    if !missing_nodes(db, member, &trees).is_empty() {
        return None;
    }
    let valid = named(db, member, subject)?;
    let mut references = with_specs(db, member).into_iter().flat_map(|it| absent(db, it, valid));
    if references.any(|(_, missing)| missing.is_some()) {
        return None;
    }
    let claim = match *claim {
        ast::Claim::Satisfies(formula) => {
            Claim::Satisfies(member.typed(db).formula(formula).clone())
        }
        ast::Claim::Refines { original, within } => {
            let context = match within {
                None => None,
                Some(within) => {
                    match observed(db, named(db, member, original)?, named(db, member, within)?) {
                        Observed::Labels(labels) => {
                            Some(Context { name: ast[within].clone(), labels })
                        }
                        Observed::Everything => None,
                        Observed::Unused => return None,
                    }
                }
            };
            Claim::Refines { original: definition(original)?, context }
        }
        ast::Claim::Reaches(formula) => Claim::Reaches(member.typed(db).formula(formula).clone()),
        ast::Claim::Missing => return None,
    };
    let problem = Problem::new(&declarations.world, definition(subject)?, claim);
    let problem = problem.with_cancel(allows_cancel);
    Some(Arc::new(readings::complete(db, problem, valid, &trees)))
}

/// The definitions that a `verify` line names, and all that they use.
pub fn trees<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<&'db Tree> {
    let roots = member.resolved(db).uses.iter().filter_map(|used| used.member.valid(db));
    let all = dependency_order(roots, |user: ValidDefinition<'db>| user.uses(db).iter().copied());
    all.nodes.into_iter().map(|definition| &**definition.tree(db)).collect()
}

/// The names of nodes that `trees` lack, in a `verify` line and in the specs that it uses.
pub fn missing_nodes<'db>(
    db: &'db dyn Db,
    line: Member<'db>,
    trees: &[&Tree],
) -> Vec<(Member<'db>, Ident)> {
    let known = std::cell::LazyCell::new(|| NodeNames::in_trees(trees));
    let writers = with_specs(db, line).into_iter();
    let mentions = writers.flat_map(|member| nodes(member.ast(db)).map(move |name| (member, name)));
    mentions.filter(|&(member, name)| !known.contains(member.ast(db)[name].as_str())).collect()
}

/// A `verify` line and the specs that it uses, directly or not.
pub fn with_specs<'db>(db: &'db dyn Db, line: Member<'db>) -> Vec<Member<'db>> {
    let scope = line.root(db).scope(db);
    let specs = |member: Member<'db>| {
        let ast = member.ast(db);
        ast.formulas().filter_map(move |(_, formula)| {
            let FormulaKind::Atom(name) = formula.kind else { return None };
            scope.get(&ast[name]).filter(|it| it.kind == SymbolKind::Spec).map(|it| it.member)
        })
    };
    dependency_order([line], specs).nodes
}

/// The nodes that an item's formulas name by a plain name, as in `running(Drive)`.
pub fn nodes(ast: &Ast) -> impl Iterator<Item = Ident> {
    ast.formulas().filter_map(|(_, formula)| match &formula.kind {
        FormulaKind::Event { path, .. } if let [PathStep { name, ordinal: None }] = **path => {
            Some(name)
        }
        _ => None,
    })
}

/// Where the item has `@cancel`, if it does.
pub fn cancel_attribute(ast: &Ast) -> Option<Span> {
    ast.attributes.iter().find(|it| it.kind == AttributeKind::Cancel).map(|it| it.span)
}
