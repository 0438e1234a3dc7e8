//! Turns a lasso through a graph of runs into steps, and gives those to the simulator.

use dstruct_explore::{Choices, Explorer, Transition, Unconfirmed};
use dstruct_explore::{confirm, unset_keys};
use dstruct_machine::{Machine, Names, Source};
use dstruct_model::{Budget, Formula};
use dstruct_sim::{EventKind, Simulator};
use dstruct_tree::InstanceId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain;
use super::lasso::{Lasso, Values};
use crate::limits::Bounded;
use crate::observed::Observed;
use crate::query::{Goal, Promise, Query};
use crate::runs::Runs;
use crate::terms::Term;
use crate::variables::Variable;
use crate::{Counterexample, Free, Steps, TickRecord, Ticks, Unapplied, Violation};

/// The memory that one step takes, with its report and its row of values.
const BYTES_PER_STEP: usize = 4 << 10;

pub(super) struct Replay<'a, 'm> {
    pub(super) query: &'a Query<'a>,
    pub(super) explorer: Explorer<'m>,
    pub(super) runs: &'a Runs,
    pub(super) budget: &'a Budget<'a>,
}

pub(super) struct Replayed {
    pub(super) counterexample: Counterexample,
    /// `None` if the simulator follows it with no assumed answer to a script or a port.
    pub(super) unconfirmed: Option<Unconfirmed>,
    /// The leaves that stay running throughout its loop. If there are none, the timed nodes that
    /// do.
    pub(super) unending: Vec<InstanceId>,
}

impl<'m> Replay<'_, 'm> {
    /// Replays `lasso`, which satisfies `facts` and so either stops or breaks the goal at `index`.
    pub(super) fn run(&mut self, index: usize, facts: &[Term], lasso: &Lasso) -> Bounded<Replayed> {
        let (query, machine) = (self.query, self.explorer.machine());
        let (terms, variables) = (&query.translator.terms, &query.translator.variables);
        let (Goal::Specification(part), goal) = &query.goals[index] else {
            unreachable!("only `satisfies` is about ticks")
        };
        let shown = explain::shown(query, &terms.cone(&[facts, &[*goal]].concat(), |_| false));
        let own = explain::shown(query, &terms.cone(&[*goal], |_| false));
        let (positions, mut plan, loop_start) = self.unroll(lasso, &shown)?;
        let unconfirmed = confirm(machine, self.explorer.stores(), &mut plan, loop_start).err();
        let stop = plan[plan.len() - 1].transition.end.stopped_at();

        // Where each step of the plan starts among the records, and then where they end.
        let (mut steps, mut starts) = (Vec::new(), vec![0]);
        for (step, choices) in plan.into_iter().enumerate() {
            let now = &lasso.steps[positions[step]];
            let before = step.checked_sub(1).map(|it| &lasso.steps[positions[it]][..]);
            let atoms =
                own.iter().filter(|&&id| now[id] == 1).filter_map(|&id| match &variables[id] {
                    Variable::Observed(_, Observed::Event(event, node)) => {
                        Some(Formula::event(*event, node.clone()))
                    }
                    _ => None,
                });
            let is_assumed =
                |source: &Source| unconfirmed.is_some() || matches!(source, Source::Unknown(_));
            let free = choices.free.into_iter().filter(|it| is_assumed(&it.1.source));
            let free = free.map(|(node, input, answer)| Free {
                node,
                source: input.source.clone(),
                answer,
            });
            steps.push(TickRecord {
                changes: explain::changes(variables, &shown, before, now),
                atoms: atoms.filter(|_| stop.is_none()).collect(),
                free: free.collect(),
                ..record(choices.step)
            });
            steps.extend(
                choices.halt.map(|halt| TickRecord { is_halt_after_goal: true, ..record(halt) }),
            );
            starts.push(steps.len());
        }
        let loop_start = starts[loop_start];
        let mut simulator = Simulator::new(machine);
        let unending = simulate(&mut simulator, &mut steps, loop_start);

        let promised = query.promises.iter().flat_map(|it| [it.applies, it.ensured.1]);
        let roots: Vec<Term> = promised.chain([*goal]).collect();
        let values = lasso.evaluate(terms, &terms.cone(&roots, |_| false));
        let (violation, failing_step, unapplied) = match stop {
            Some(node) => {
                let name = Names::new(machine.instance_tree()).title(node).clone();
                (Violation::Stop(name), Some(steps.len() - 1), Vec::new())
            }
            None => {
                let failing = explain::failing_step(terms, *goal, &values, lasso.steps.len());
                let places = || starts.iter().copied().zip(positions.iter().copied());
                let unapplied = query.promises.iter().filter_map(|promise| {
                    first_unapplied(machine, promise, &steps, places(), &values)
                });
                let failing_step = failing.map(|step| starts[step.min(positions.len() - 1)]);
                (Violation::Specification(part.clone()), failing_step, unapplied.collect())
            }
        };
        let blamed = unconfirmed.iter().flat_map(|it| &it.keys).map(|&key| machine.key(key));
        let uncertain_keys =
            blamed.filter(|key| key.owner.is_none()).map(|key| key.name().clone()).collect();
        let ticks = Ticks {
            machine: machine.clone(),
            steps,
            unending: Vec::new(),
            unapplied,
            uncertain_keys,
            unset_keys: stop.map_or_else(Vec::new, |node| unset_keys(&simulator, node)),
        };
        let counterexample = Counterexample {
            violation,
            loop_start,
            failing_step,
            steps: Steps::Ticks(Box::new(ticks)),
        };
        Ok(Replayed { counterexample, unconfirmed, unending })
    }

    /// Follows the lasso with concrete states. A vertex stands for many states, so the tree may go
    /// round the loop several times before a state repeats. Gives each step's position in the
    /// lasso, each step's choices, and the step at which the loop starts.
    fn unroll(
        &mut self,
        lasso: &Lasso,
        shown: &[usize],
    ) -> Bounded<(Vec<usize>, Vec<Choices<'m>>, usize)> {
        let (runs, variables) = (self.runs, &self.query.translator.variables);
        let (names, mut walk) =
            (Names::new(self.explorer.machine().instance_tree()), self.explorer.walk());
        let (mut positions, mut all, mut seen, mut position) =
            (Vec::new(), Vec::new(), FxHashMap::default(), 0);
        loop {
            if let Some(start) = seen.insert((position, walk.clone()), all.len()) {
                return Ok((positions, all, start));
            }
            self.budget.check(all.len() * BYTES_PER_STEP)?;
            let (values, next) = (&lasso.steps[position], lasso.after(position));
            let truths = shown.iter().filter_map(|&id| variables[id].atom(values[id])).collect();
            let may_halt = all
                .last()
                .is_some_and(|it: &Choices<'_>| !it.transition.is_halt && it.halt.is_none());
            let is_wanted = |_: &Explorer<'m>, it: &Transition| {
                (may_halt || !it.is_halt)
                    && runs.allows(it.view, values)
                    && runs.graph.target(it) == Some(lasso.vertex(next))
            };
            let choices = self.explorer.advance(&mut walk, &names, truths, is_wanted);
            let choices = choices?.expect("a state has the edges of its vertex");
            let goes_on = choices.transition.end.goes_on();
            all.push(choices);
            positions.push(std::mem::replace(&mut position, next));
            if !goes_on {
                let count = all.len();
                return Ok((positions, all, count));
            }
        }
    }
}

fn record(input: dstruct_sim::Step) -> TickRecord {
    let (changes, atoms, free) = Default::default();
    TickRecord { input, is_halt_after_goal: false, report: None, changes, atoms, free }
}

/// The first tick in which the promise's action returned a result, but its `ensures` neither
/// applied nor held. `places` has each tick's index among the records, and its position in the
/// lasso.
fn first_unapplied(
    machine: &Machine,
    Promise { action, applies, ensured: (assumption, ensured) }: &Promise,
    steps: &[TickRecord],
    mut places: impl Iterator<Item = (usize, usize)>,
    values: &Values,
) -> Option<Unapplied> {
    let is_call = |event: &dstruct_sim::Event| {
        let call = machine.interface(event.node);
        event.result.is_some() && call.is_some_and(|call| call.type_name == *action)
    };
    let (step, _) = places.find(|&(step, position)| {
        !values.at(*applies, position)
            && !values.at(*ensured, position)
            && steps[step].report.iter().flat_map(|report| &report.events).any(is_call)
    })?;
    Some(Unapplied { step, action: action.clone(), formula: assumption.formula.clone() })
}

/// Runs the simulator and stores a report in each step, until the simulator stops where the run
/// goes on or the reverse. Returns [`Replayed::unending`].
fn simulate(
    simulator: &mut Simulator,
    steps: &mut [TickRecord],
    loop_start: usize,
) -> Vec<InstanceId> {
    let (machine, count) = (&simulator.machine().clone(), steps.len());
    let mut running: Vec<InstanceId> = (0..machine.nodes().len()).map(InstanceId::new).collect();
    for (index, step) in steps.iter_mut().enumerate() {
        let goes_on = loop_start < count || index + 1 < count;
        step.report = simulator.step(&step.input).ok().filter(|it| it.outcome.goes_on() == goes_on);
        if step.report.is_none() || !goes_on {
            return Vec::new();
        }
        running.retain(|&node| index < loop_start || simulator.is_running(node));
    }
    let has_leaf = running.iter().any(|&id| machine.node(id).children.is_empty());
    running.retain(|&id| {
        if has_leaf {
            machine.node(id).children.is_empty()
        } else {
            !machine.node(id).wait.is_empty()
        }
    });
    // A node that ends and starts again within each step is also running whenever a step ends.
    let events = steps[loop_start..].iter().flat_map(|step| &step.report).flat_map(|it| &it.events);
    let started: FxHashSet<_> =
        events.filter(|it| it.kind == EventKind::Start).map(|it| it.node).collect();
    running.retain(|node| !started.contains(node));
    running
}
