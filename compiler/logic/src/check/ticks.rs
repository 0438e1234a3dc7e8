//! Decides a problem about ticks. The graph of the machine's runs is the base of the tableau.
//!
//! Each part of the claim gets a graph of its own, since the fewer atoms a graph has to tell apart,
//! the smaller it is.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::{BinaryOp, Event, Formula, Name, UnaryOp};
use dstruct_tick::explore::{End, Trust};
use dstruct_tick::{Machine, Names, Source, Stmt};
use dstruct_tree::{Expr, InstanceId, Whole};

use super::lasso::Lasso;
use super::replay::{Replay, Replayed};
use super::tableau::Tableau;
use super::{Progress, conflict, order, search, shrink};
use crate::encode::{Encoder, Slot};
use crate::meter::{Bounded, Meter, Stop};
use crate::query::Query;
use crate::runs::Runs;
use crate::terms::Term;
use crate::{Conflict, Counterexample, Outcome, Problem, Steps, Verdict};

/// How often a failed part is checked again, each time assuming that more nodes come to an end.
const MAX_ROUNDS: usize = 32;

/// How far counts are followed at first, and by what factor further if that settles nothing.
const FIRST_COUNT: u32 = 2;
const COUNT_GROWTH: u32 = 8;

struct Checker<'a> {
    machine: &'a Machine,
    meter: &'a Meter<'a>,
    stage: &'a Cell<Progress>,
    stop: Cell<Option<End>>,
}

enum Found {
    Nothing,
    Conflict(Conflict),
    Run(Box<Replayed>),
}

pub(super) fn decide(
    problem: &Problem,
    whole: &Whole,
    meter: &Meter<'_>,
    stage: &Cell<Progress>,
) -> Outcome {
    let machine = &Machine::new(whole, problem.world());
    let checker = Checker { machine, meter, stage, stop: Cell::new(None) };
    let verdict = checker.verdict(problem).unwrap_or_else(Verdict::from);
    let types = |nodes: &mut dyn Iterator<Item = InstanceId>| {
        let names = nodes.filter_map(|id| Some(whole.get(id).call()?.action.clone()));
        names.collect::<BTreeSet<Name>>().into_iter().collect()
    };
    let actions = &mut (0..machine.nodes().len()).map(InstanceId::new).filter(|&id| {
        let mut is_open = false;
        machine
            .node(id)
            .visit(|it| is_open |= matches!(it, Stmt::Ask(it) if it.source == Source::Action));
        is_open
    });
    let stops_at = match checker.stop.get() {
        Some(End::Threw(node) | End::Endless(node)) => Some(Names::new(whole).title(node).clone()),
        _ => None,
    };
    Outcome { verdict, unmodelled: types(actions), hosts: types(&mut machine.unknown()), stops_at }
}

impl Checker<'_> {
    fn verdict(&self, problem: &Problem) -> Bounded<Verdict> {
        self.meter.spend(1)?;
        let query = Query::new(problem, self.meter)?;
        for (index, (_, goal)) in query.goals.iter().enumerate() {
            match self.part(&query, index)? {
                Found::Nothing => {}
                Found::Conflict(conflict) => return Ok(Verdict::Vacuous(conflict)),
                Found::Run(run) if query.translator.terms.is_safety(*goal) => {
                    return Ok(Verdict::Fails(run.counterexample));
                }
                Found::Run(run) => return self.diagnose(problem, index, *run).map(Verdict::Fails),
            }
        }
        Ok(Verdict::Holds)
    }

    /// Looks for a run in which no node runs for ever. If there is none, says so in `first`.
    fn diagnose(
        &self,
        problem: &Problem,
        index: usize,
        first: Replayed,
    ) -> Bounded<Counterexample> {
        let Replayed { mut counterexample, mut unending } = first;
        let mut assumed = BTreeMap::new();
        for _ in 0..MAX_ROUNDS {
            let count = assumed.len();
            assumed.extend(unending.iter().filter_map(|&node| self.ends(node)));
            if assumed.len() == count {
                break;
            }
            let fairer = problem.assuming(assumed.values().cloned());
            // The verdict is known already, so a limit only leaves it unexplained.
            match Query::new(&fairer, self.meter).and_then(|query| self.part(&query, index)) {
                Ok(Found::Run(run)) if run.unending.is_empty() => return Ok(run.counterexample),
                Ok(Found::Run(run)) => unending = run.unending,
                Ok(Found::Nothing) => {
                    if let Steps::Ticks(ticks) = &mut counterexample.steps {
                        ticks.unending = assumed.into_iter().collect();
                    }
                    break;
                }
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Ok(Found::Conflict(_)) | Err(_) => break,
            }
        }
        Ok(counterexample)
    }

    /// A node's name, and `running(N) => F !running(N)`.
    fn ends(&self, node: InstanceId) -> Option<(Name, Formula)> {
        let expr: &Expr = self.machine.whole().get(node).expr();
        let name = Name::from(crate::NodeNames::of(expr).next()?);
        let running = Formula::event(Event::Running, name.clone());
        let stops = Formula::unary(UnaryOp::Eventually, &Formula::unary(UnaryOp::Not, &running));
        Some((name, Formula::chain(BinaryOp::Implies, [&running, &stops])))
    }

    fn part(&self, query: &Query<'_>, index: usize) -> Bounded<Found> {
        let mut max_count = FIRST_COUNT;
        loop {
            if let Some(found) = self.attempt(query, index, max_count)? {
                return Ok(found);
            }
            max_count = max_count.saturating_mul(COUNT_GROWTH);
        }
    }

    /// `None` if the answer rests on a count past `max_count`.
    fn attempt(&self, query: &Query<'_>, index: usize, max_count: u32) -> Bounded<Option<Found>> {
        let (translator, goal) = (&query.translator, query.goals[index].1);
        let assumptions: Vec<Term> = query.assumptions.iter().map(|(_, term)| *term).collect();
        let facts = [&assumptions[..], &[!goal]].concat();
        let slots = order::slots(translator, &facts)?;
        let used = slots.iter().filter_map(|slot| match *slot {
            Slot::Variable(id) => Some(id),
            _ => None,
        });
        self.stage.set(Progress::Runs);
        let poll = |bytes| self.meter.poll(bytes).is_err();
        let (explorer, runs) = Runs::explore(
            self.machine,
            &translator.variables,
            &used.collect::<Vec<_>>(),
            Some(max_count),
            self.meter,
            &poll,
        )?;
        self.stop.set(runs.graph.stop());

        self.stage.set(Progress::Assumptions);
        let bits = runs.graph.edges().len().next_power_of_two().ilog2() as usize;
        let encoder = &mut Encoder::new(
            translator,
            [Slot::Vertex(bits)].into_iter().chain(slots),
            self.meter,
        )?;
        let all = base(encoder, &runs, bits, Trust::Guessed)?;
        let system = all.with(encoder, &assumptions)?;
        if !system.has_run(&encoder.space)? {
            self.stage.set(Progress::Conflict);
            return Ok(Some(Found::Conflict(conflict::find(encoder, &all, query)?)));
        }
        let surer = |encoder: &mut Encoder<'_>, trust| {
            base(encoder, &runs, bits, trust)?.with(encoder, &assumptions)
        };
        self.stage.set(Progress::Conjunct { index, count: query.goals.len() });
        let Some(first) = search::run(encoder, &system, !goal)? else {
            let has_guesses =
                runs.graph.edges().iter().flatten().any(|it| it.trust == Trust::Guessed);
            let is_sure = !has_guesses
                || assumptions.is_empty()
                || surer(encoder, Trust::Free)?.has_run(&encoder.space)?;
            return Ok(is_sure.then_some(Found::Nothing));
        };

        self.stage.set(Progress::Counterexample);
        for trust in [Trust::Exact, Trust::Free] {
            let lasso = if is_run(&runs, &first, trust) {
                Some(first.clone())
            } else {
                let system = surer(encoder, trust)?;
                search::run(encoder, &system, !goal)?
            };
            if let Some(lasso) = lasso {
                let lasso =
                    shrink::shrink(lasso, encoder.terms, &facts, &|it| is_run(&runs, it, trust));
                let replay = Replay { query, explorer, runs: &runs, meter: self.meter };
                return Ok(Some(Found::Run(Box::new(replay.run(index, &facts, &lasso)?))));
            }
        }
        Ok(None)
    }
}

/// The runs along the edges that are at least so sure. A state has the vertex from which its step starts.
fn base(encoder: &Encoder<'_>, runs: &Runs, bits: usize, trust: Trust) -> Bounded<Tableau> {
    let space = &encoder.space;
    let mut pairs: BTreeMap<_, Vec<(u32, u32)>> = BTreeMap::new();
    for (edges, from) in runs.graph.edges().iter().zip(0..) {
        for edge in edges.iter().filter(|edge| edge.trust <= trust) {
            pairs.entry(&runs.values[&edge.view]).or_default().push((from, edge.to));
        }
    }
    let others = pairs.into_iter().map(|(values, pairs)| {
        let values = values.iter().map(|&(id, value)| encoder.value(id, value));
        let label = space.all(values.collect::<Bounded<_>>()?)?;
        Ok(space.not(&space.and(&space.pairs(bits, &pairs)?, &label)?))
    });
    let transitions = space.not(&space.all(others.collect::<Bounded<_>>()?)?);
    Tableau::of(space, space.cube(0, &vec![false; bits]), transitions)
}

fn is_run(runs: &Runs, lasso: &Lasso, trust: Trust) -> bool {
    let has_edge = |(step, values): (usize, &Vec<usize>)| {
        let to = lasso.vertex(lasso.after(step));
        let edges = runs.graph.edges().get(lasso.vertex(step) as usize);
        edges
            .into_iter()
            .flatten()
            .any(|edge| edge.to == to && edge.trust <= trust && runs.allows(edge.view, values))
    };
    lasso.vertex(0) == 0 && lasso.steps.iter().enumerate().all(has_edge)
}
