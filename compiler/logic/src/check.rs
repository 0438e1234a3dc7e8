//! Decides problems: a symbolic tableau, searched for a run that meets the assumptions and breaks
//! a goal.

mod clash;
mod conflict;
mod explain;
mod lasso;
mod order;
mod part;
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
use crate::query::Query;
use crate::terms::Term;
use crate::{Limits, Outcome, Problem, Remark, Verdict};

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
        self.decide_readings(&|problem| problem.search(budget, &stage))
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
        let order = order::slots(&query.translator, &query.roots())?;
        let encoder = &mut Encoder::new(&query.translator, order, budget)?;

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
                let lasso = shrink::shrink(lasso, encoder.terms, &facts, &|_| true);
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
