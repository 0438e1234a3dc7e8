//! Problems in the syntax of other model checkers, so that users can check our verdicts.

mod names;
mod printer;
mod smv;
mod spot;

pub use self::smv::smv;
use crate::Problem;
use crate::meter::Meter;
use crate::query::Query;
use crate::terms::Term;
use crate::translate::Translator;

/// Gives `write` the problem's assumptions and its claim.
fn translated(
    problem: &Problem,
    write: impl FnOnce(&Translator<'_>, &[Term], Term) -> String,
) -> String {
    let meter = Meter::with_steps(u64::MAX);
    let Query { mut translator, assumptions, goals, .. } =
        Query::new(problem, &meter).expect("nothing limits it");
    let claim = translator.terms.and(goals.iter().map(|(_, term)| *term));
    let assumptions = assumptions.iter().map(|(_, term)| *term).filter(|&term| term != Term::TRUE);
    write(&translator, &assumptions.collect::<Vec<_>>(), claim)
}
