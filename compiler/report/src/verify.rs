//! `verify` lines, and their outcomes in words.
//!
//! Deciding a problem can take any time, so it is not a query: callers run [`Problem::decide`] where
//! they can cancel it, and keep the outcome for as long as the problem stays equal.

mod diagnostic;
mod doubt;
mod report;
pub(crate) mod table;
pub(crate) mod ticks;

use std::ops::RangeInclusive;
use std::sync::Arc;

use dstruct_db::claims::{line, problem};
use dstruct_db::words::abridge;
use dstruct_db::{Db, File, Location, Member, Typed};
use dstruct_graph::NodeId;
use dstruct_logic::{Assumption, Origin};
pub use dstruct_logic::{
    Counterexample, Doubt, Limits, Outcome, Problem, Progress, Remark, Step, Steps, Stop,
    TickRecord, Ticks, Verdict, Violation,
};
use dstruct_model::{Formula, Name, Structure};
use dstruct_syntax::ast::{self, Ast, Ident};
use dstruct_syntax::{quote_atom, quote_name};

pub use self::report::headline;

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

/// The file's `verify` lines that have no syntax error, in the order written.
pub fn checks(db: &dyn Db, file: File) -> Vec<Check> {
    let checks = file.own_members(db).iter().filter_map(|&member| {
        let ast = member.ast(db);
        let (subject, claim) = line(ast)?;
        Some(Check {
            location: Location { file, range: member.item(db).full_range() },
            subject: ast[subject].clone(),
            claim: claim_text(ast, member.typed(db), subject, claim),
            problem: problem(db, member).clone(),
        })
    });
    checks.collect()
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

fn claim_text(ast: &Ast, typed: &Typed, subject: Ident, claim: &ast::Claim) -> String {
    let name = |name: Ident| quote_name(&ast[name]);
    match *claim {
        ast::Claim::Satisfies(formula) => {
            format!("{} satisfies {}", name(subject), formula_text(typed.formula(formula)))
        }
        ast::Claim::Refines { original, within } => {
            let within = within.map(|within| format!(" in {}", name(within))).unwrap_or_default();
            format!("{} refines {}{within}", name(subject), name(original))
        }
        ast::Claim::Reaches(formula) => {
            format!("{} reaches {}", name(subject), formula_text(typed.formula(formula)))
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
