//! Decides a problem about ticks, part by part.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use dstruct_machine::{Machine, Source, Stmt};
use dstruct_model::{BinaryOp, Budget, Event, Formula, Name, UnaryOp};
use dstruct_tree::{Expr, InstanceId};

use super::Progress;
use super::part::Searcher;
use super::product::{Found, Notes};
use super::replay::Replayed;
use crate::limits::{Bounded, Stop};
use crate::query::Query;
use crate::{Counterexample, Doubt, Outcome, Problem, Steps, Verdict, Violation};

/// How often a failed part is checked again, each time assuming that more nodes come to an end.
const MAX_ROUNDS: usize = 32;

struct Checker<'a> {
    problem: &'a Problem,
    searcher: Searcher<'a>,
}

pub(super) fn decide(
    problem: &Problem,
    machine: &Machine,
    budget: &Budget<'_>,
    stage: &Cell<Progress>,
) -> Outcome {
    let searcher = Searcher { machine, allows_cancel: problem.allows_cancel(), budget, stage };
    let mut notes = Notes::default();
    let verdict = Checker { problem, searcher }.verdict(&mut notes).unwrap_or_else(Verdict::from);
    let types = |nodes: &mut dyn Iterator<Item = InstanceId>| {
        let names = nodes.filter_map(|id| Some(machine.interface(id)?.type_name.clone()));
        names.collect::<BTreeSet<Name>>().into_iter().collect()
    };
    let is_open = |stmt: &Stmt| matches!(stmt, Stmt::Ask(input) if input.source == Source::Action);
    let nodes = (0..machine.nodes().len()).map(InstanceId::new);
    Outcome {
        unmodelled: types(&mut nodes.filter(|&id| machine.node(id).any(is_open))),
        hosts: types(&mut machine.unknown()),
        remarks: if verdict == Verdict::Holds { notes.remarks } else { Vec::new() },
        verdict,
        witness: None,
    }
}

impl Checker<'_> {
    fn verdict(&self, notes: &mut Notes) -> Bounded<Verdict> {
        let budget = self.searcher.budget;
        budget.spend(1)?;
        let (query, mut doubtful) = (Query::new(self.problem, budget)?, None);
        for (index, (_, goal)) in query.goals.iter().enumerate() {
            match self.searcher.search(&query, index, Some(notes))? {
                Found::Nothing => {}
                Found::Conflict(conflict) => return Ok(Verdict::Vacuous(conflict)),
                // A later part may still fail for sure.
                Found::Doubtful(run) => _ = doubtful.get_or_insert(run),
                Found::Run(run) => {
                    let is_finite =
                        !matches!(run.counterexample.violation, Violation::Specification(_));
                    return match is_finite || query.translator.terms.is_safety(*goal) {
                        true => Ok(Verdict::Fails(run.counterexample)),
                        false => self.diagnose(index, *run).map(Verdict::Fails),
                    };
                }
            }
        }
        if let Some(run) = doubtful {
            return Ok(Verdict::Unknown(Doubt::Run(run)));
        }
        for clash in notes.clashes.take().into_iter().flatten() {
            let mut query = Query::new(self.problem, budget)?;
            query.claim_apart(&clash.together);
            if !matches!(self.searcher.search(&query, 0, None)?, Found::Nothing) {
                return Ok(Verdict::Vacuous(clash));
            }
        }
        Ok(Verdict::Holds)
    }

    /// Looks for a counterexample in which no node runs for ever. If there is none, it returns
    /// `first` with the nodes that run for ever listed in it.
    fn diagnose(&self, index: usize, first: Replayed) -> Bounded<Counterexample> {
        let Replayed { mut counterexample, mut unending, .. } = first;
        let mut assumed = BTreeMap::new();
        for _ in 0..MAX_ROUNDS {
            let count = assumed.len();
            assumed.extend(unending.iter().filter_map(|&node| self.ends(node)));
            if assumed.len() == count {
                break;
            }
            let fairer = self.problem.assuming(assumed.values().cloned());
            // The verdict is known already, so reaching a limit only leaves it unexplained.
            let query = Query::new(&fairer, self.searcher.budget);
            match query.and_then(|query| self.searcher.search(&query, index, None)) {
                Ok(Found::Run(run)) if run.unending.is_empty() => return Ok(run.counterexample),
                Ok(Found::Run(run)) => unending = run.unending,
                Ok(Found::Nothing) => {
                    if let Steps::Ticks(ticks) = &mut counterexample.steps {
                        ticks.unending = assumed.into_iter().collect();
                    }
                    break;
                }
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Ok(Found::Conflict(_) | Found::Doubtful(_)) | Err(_) => break,
            }
        }
        Ok(counterexample)
    }

    /// Gives a node's name `N` and the assumption that it always ends:
    /// `running(N) => F !running(N)`.
    fn ends(&self, node: InstanceId) -> Option<(Name, Formula)> {
        let expr: &Expr = self.searcher.machine.instance_tree().get(node).expr();
        let name = Name::from(crate::NodeNames::of(expr).next()?);
        let running = Formula::event(Event::Running, name.clone());
        let stops = Formula::unary(UnaryOp::Eventually, &Formula::unary(UnaryOp::Not, &running));
        Some((name, Formula::chain(BinaryOp::Implies, [&running, &stops])))
    }
}
