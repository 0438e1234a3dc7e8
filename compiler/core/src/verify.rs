//! `verify` lines as problems that stand alone, and their outcomes in words.
//!
//! Deciding a problem can take any time, so it is not a query: callers run [`Problem::decide`] where
//! they can cancel it, and keep the outcome for as long as the problem stays equal.

mod atoms;
mod cancel;
mod context;
mod diagnostic;
mod doubt;
mod readings;
mod report;
pub(crate) mod table;
pub(crate) mod ticks;

use std::ops::RangeInclusive;
use std::sync::Arc;

use dstruct_graph::NodeId;
use dstruct_logic::{Assumption, Claim, Context, Origin};
pub use dstruct_logic::{
    Counterexample, Doubt, Limits, Outcome, Problem, Progress, Remark, Step, Steps, Stop,
    TickRecord, Ticks, Verdict, Violation,
};
use dstruct_model::{Definition, Formula, Name, Structure};
use dstruct_syntax::ast::{self, Ast, Ident, ItemKind};
use dstruct_syntax::{quote_atom, quote_name};
use dstruct_tree::Tree;

pub(crate) use self::atoms::check as check_atoms;
pub(crate) use self::cancel::check as check_cancels;
use self::context::{Observed, observed};
pub use self::report::headline;
use crate::describe::abridge;
use crate::order::dependency_order;
use crate::{Db, File, Location, Meaning, Member, ValidDefinition, lower_formula};

/// One `verify` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    /// The whole line.
    pub location: Location,
    pub subject: Name,
    /// Such as "Z1 satisfies safeBattery".
    pub claim: String,
    /// `None` while the line, or anything that it rests on, has an error.
    pub problem: Option<Arc<Problem>>,
}

impl File {
    /// This file's `verify` lines that have no syntax error, in the order written.
    pub fn checks(self, db: &dyn Db) -> Vec<Check> {
        let checks = self.own_members(db).iter().filter_map(|&member| {
            let ast = member.ast(db);
            let (subject, claim) = line(ast)?;
            Some(Check {
                location: Location { file: self, range: member.item(db).full_range() },
                subject: ast[subject].clone(),
                claim: claim_text(ast, subject, claim),
                problem: problem(db, member).clone(),
            })
        });
        checks.collect()
    }
}

/// A short formula for the states that select one of `nodes`, if there is one. `structure` is the
/// body of `member`, or a child of one of its host nodes.
pub fn selected_when(
    db: &dyn Db,
    member: Member<'_>,
    structure: &Structure,
    nodes: RangeInclusive<NodeId>,
) -> Option<String> {
    let declarations = member.root(db).declarations(db);
    let world = declarations.is_valid.then_some(&declarations.world)?;
    Some(dstruct_logic::selected_when(world, structure, nodes)?.to_text(quote_atom))
}

fn line(ast: &Ast) -> Option<(Ident, &ast::Claim)> {
    match &ast.kind {
        ItemKind::Verify { subject, claim } if !ast.broken => Some((*subject, claim)),
        _ => None,
    }
}

/// The definition that `name` means in the `verify` line `member`.
fn named<'db>(db: &'db dyn Db, member: Member<'db>, name: Ident) -> Option<ValidDefinition<'db>> {
    match member.resolved(db).meaning(name) {
        Meaning::Definition { member, .. } => member.valid(db),
        _ => None,
    }
}

#[salsa::tracked]
fn problem<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Arc<Problem>> {
    let (ast, declarations) = (member.ast(db), member.root(db).declarations(db));
    if !declarations.is_valid || member.resolved(db).has_errors() {
        return None;
    }
    let definition = |name: Ident| {
        let structure = named(db, member, name)?.structure(db).clone();
        Some(Definition::new(ast[name].clone(), structure))
    };
    let (subject, claim) = line(ast)?;
    let allows_cancel = cancel::attribute(ast).is_some();
    if allows_cancel && !declarations.world.has_engine() {
        return None;
    }
    let trees = trees(db, member);
    if !atoms::missing(db, member, &trees).is_empty() {
        return None;
    }
    let claim = match *claim {
        ast::Claim::Satisfies(formula) => Claim::Satisfies(lower_formula(ast, formula)),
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
        ast::Claim::Missing => return None,
    };
    let problem = Problem::new(&declarations.world, definition(subject)?, claim);
    let problem = problem.with_cancel(allows_cancel);
    Some(Arc::new(readings::complete(db, problem, named(db, member, subject)?, &trees)))
}

/// The definitions that a `verify` line names, and all that they use.
fn trees<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<&'db Tree> {
    let roots = member.resolved(db).uses.iter().filter_map(|used| used.member.valid(db));
    let all = dependency_order(roots, |user: ValidDefinition<'db>| user.uses(db).iter().copied());
    all.nodes.into_iter().map(|definition| &**definition.tree(db)).collect()
}

fn claim_text(ast: &Ast, subject: Ident, claim: &ast::Claim) -> String {
    let name = |name: Ident| quote_name(&ast[name]);
    match *claim {
        ast::Claim::Satisfies(formula) => {
            format!("{} satisfies {}", name(subject), formula_text(&lower_formula(ast, formula)))
        }
        ast::Claim::Refines { original, within } => {
            let within = within.map(|within| format!(" in {}", name(within))).unwrap_or_default();
            format!("{} refines {}{within}", name(subject), name(original))
        }
        ast::Claim::Missing => name(subject).into_owned(),
    }
}

fn formula_text(formula: &Formula) -> String {
    abridge(formula.to_text(quote_atom), 100)
}

/// As it is written in source text, but for an `ensures`, which follows its action's name.
pub fn assumption_text(assumption: &Assumption) -> String {
    let formula = formula_text(&assumption.formula);
    match &assumption.origin {
        Origin::Initially(_) => format!("initially {formula}"),
        Origin::Always(_) => format!("always {formula}"),
        Origin::Ensures(action) => format!("{} ensures {formula}", quote_name(action)),
    }
}
