//! Decides problems: a symbolic tableau, searched for a run that meets the assumptions and breaks
//! a goal.

mod clash;
mod conflict;
mod explain;
mod lasso;
mod order;
mod part;
mod product;
mod real;
mod remarks;
mod replay;
mod search;
mod shrink;
mod tableau;
mod ticks;

use std::cell::Cell;
use std::time::{Duration, Instant};

use dstruct_model::{Budget, NodeKind};

use self::tableau::Tableau;
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::problem::Meaning;
use crate::query::{Goal, Query};
use crate::terms::Term;
use crate::translate::Translator;
use crate::{Claim, Limits, Outcome, Problem, Remark, Stop, Verdict};

/// What a check is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Runs,
    Assumptions,
    /// Part `index`, from 0, of the `count` parts of the claim.
    Conjunct {
        index: usize,
        count: usize,
    },
    Counterexample,
    Conflict,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Progress::Runs => f.write_str("exploring the runs of the tree"),
            Progress::Assumptions => f.write_str("checking that the assumptions allow a run"),
            Progress::Conjunct { index, count } => {
                write!(f, "checking part {} of {count}", index + 1)
            }
            Progress::Counterexample => f.write_str("shortening the counterexample"),
            Progress::Conflict => f.write_str("finding the assumptions that conflict"),
        }
    }
}

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A problem with a greater bound than this gets only these steps, which take under a second.
const MAX_COUNTED_BOUND: u32 = 10_000;
const STEPS_FOR_HUGE_BOUND: u64 = 10_000_000;

impl Problem {
    /// Polls `cancelled` many times a second. Calls `progress` ten times a second, so never for a
    /// quick check.
    pub fn decide(
        &self,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
        progress: &dyn Fn(Progress),
    ) -> Outcome {
        let (stage, reported) = (Cell::new(Progress::Assumptions), Cell::new(Instant::now()));
        let poll = || {
            if reported.get().elapsed() >= PROGRESS_INTERVAL {
                reported.set(Instant::now());
                progress(stage.get());
            }
            cancelled()
        };
        let budget = &limits.budget(&poll);
        self.decide_readings(&|problem| {
            let outcome = problem.search_within_bounds(budget, &stage);
            match problem.claim() {
                Claim::Reaches(_) => outcome_of_reaches(outcome),
                _ => outcome,
            }
        })
    }

    /// A search may take a round for each step of a bound. Many need far fewer, so a huge bound
    /// gets a short try.
    fn search_within_bounds(&self, budget: &Budget<'_>, stage: &Cell<Progress>) -> Outcome {
        let bound = self.greatest_bound();
        if bound <= MAX_COUNTED_BOUND {
            return self.search(budget, stage);
        }
        let share = budget.share(STEPS_FOR_HUGE_BOUND);
        let outcome = self.search(&share, stage);
        match outcome.verdict {
            Verdict::Unknown(_) if share.remaining() == 0 => {
                Verdict::from(Stop::Bound(bound)).into()
            }
            _ => outcome,
        }
    }

    fn search(&self, budget: &Budget<'_>, stage: &Cell<Progress>) -> Outcome {
        let mut remarks = Vec::new();
        let verdict = match self.meaning() {
            Meaning::States => self.verdict(budget, stage, &mut remarks),
            Meaning::Ticks(machine) => return ticks::decide(self, machine.force(), budget, stage),
            Meaning::Unknown(stop) => return Verdict::from(*stop).into(),
        };
        Outcome {
            verdict: verdict.unwrap_or_else(Verdict::from),
            unmodelled: self.unmodelled(NodeKind::Action),
            hosts: self.unmodelled(NodeKind::Host),
            remarks,
            witness: None,
        }
    }

    fn verdict(
        &self,
        budget: &Budget<'_>,
        stage: &Cell<Progress>,
        remarks: &mut Vec<Remark>,
    ) -> Bounded<Verdict> {
        budget.spend(1)?;
        let query = Query::new(self, budget)?;
        let Translator { terms, variables, .. } = &query.translator;
        let order = order::slots(terms, variables, &query.roots(), &[])?;
        let encoder = &mut Encoder::new(terms, variables, order, budget)?;

        let terms = |assumed: &[(_, Term)]| assumed.iter().map(|(_, term)| *term).collect();
        let (assumptions, premises): (Vec<_>, Vec<_>) =
            (terms(&query.assumptions), terms(&query.premises));
        let base = Tableau::new(&encoder.space);
        let system = base.with(encoder, &assumptions)?;
        if !system.with(encoder, &premises)?.has_run(&encoder.space)? {
            stage.set(Progress::Conflict);
            return conflict::find(encoder, &base, &query).map(Verdict::Vacuous);
        }
        for (index, (goal, term)) in query.goals.iter().enumerate() {
            stage.set(Progress::Conjunct { index, count: query.goals.len() });
            if let Some(lasso) = search::run(encoder, &system, !*term)? {
                stage.set(Progress::Counterexample);
                let facts = [&assumptions[..], &[!*term]].concat();
                let prompt = matches!(goal, Goal::Unreached { .. }).then_some(*term);
                let lasso = shrink::shrink(lasso, encoder.terms, &facts, prompt, &|_| true);
                return explain::counterexample(self, &query, goal, *term, &lasso, budget)
                    .map(Verdict::Fails);
            }
        }
        for probes in &query.probes {
            remarks::add(remarks, encoder, [&base, &system], &query, probes)?;
        }
        Ok(Verdict::Holds)
    }
}

/// `opposite` is the outcome of the claim that the formula is never true.
fn outcome_of_reaches(opposite: Outcome) -> Outcome {
    match opposite.verdict {
        Verdict::Holds => Outcome { verdict: Verdict::Unreached, ..opposite },
        Verdict::Fails(run) => Outcome { verdict: Verdict::Holds, witness: Some(run), ..opposite },
        _ => opposite,
    }
}
