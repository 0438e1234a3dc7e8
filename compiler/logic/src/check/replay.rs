//! Turns a lasso through a graph of runs into steps, and gives those to the simulator.

use dstruct_explore::{Choices, Explorer, Transition, Unconfirmed, confirm, unset_keys};
use dstruct_machine::{Machine, Names, Source};
use dstruct_model::Budget;
use dstruct_sim::{EventKind, Simulator};
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::AtLoad;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain;
use super::lasso::{Lasso, Values};
use super::real::{Plan, ShownValues};
use crate::limits::Bounded;
use crate::query::{Goal, Promise, Query};
use crate::runs::Runs;
use crate::terms::Term;
use crate::values::{Linked, Subjects};
use crate::variables::{Variable, VariableId};
use crate::{Counterexample, Free, Steps, TickRecord, Ticks, Unapplied, Violation};

/// The memory that one step takes, with its report and its row of values.
const BYTES_PER_STEP: usize = 4 << 10;

pub(super) struct Replay<'a, 'm> {
    pub(super) query: &'a Query<'a>,
    /// Which of its goals is searched.
    pub(super) index: usize,
    pub(super) explorer: Explorer<'m>,
    pub(super) runs: &'a Runs,
    pub(super) subjects: &'a Subjects<'a>,
    pub(super) linked: &'a Linked<'a>,
    pub(super) budget: &'a Budget<'a>,
}

pub(super) struct Replayed {
    pub(super) counterexample: Counterexample,
    /// `None` if the simulator follows it with no assumed answer to a script or a port.
    pub(super) unconfirmed: Option<Unconfirmed>,
    /// The step at which the goal goes wrong, as formulas count steps.
    pub(super) failing_tick: Option<usize>,
    /// The leaves that stay running throughout its loop. If there are none, the timed nodes that
    /// do.
    pub(super) unending: Vec<InstanceId>,
}

impl<'m> Replay<'_, 'm> {
    /// Replays `lasso`, which satisfies `facts` and so either stops or breaks the goal.
    pub(super) fn run(&mut self, facts: &[Term], lasso: &Lasso) -> Bounded<Replayed> {
        let Replay { query, subjects, linked, .. } = *self;
        let (machine, terms) = (self.explorer.machine(), &linked.terms);
        let &(ref goal, term) = &query.goals[self.index];
        let shown = explain::shown(query, &terms.cone(&[facts, &[term]].concat(), |_| false));
        let mut plan = self.unroll(lasso, &shown)?;
        plan.give_values(machine, subjects, linked);
        let mut loop_start = plan.loop_start();
        let unconfirmed = confirm(machine, self.explorer.stores(), &mut plan.choices, loop_start)
            .and_then(|()| plan.check_values(machine, subjects, linked, facts))
            .err();

        let Plan { mut choices, lasso } = plan;
        // The values may take a second lap to break the goal.
        let failing_tick = lasso.failing_step(terms, term);
        let needed = explain::witness_length(goal, failing_tick, lasso.steps.len());
        if needed.or(failing_tick.map(|it| it + 1)) > Some(choices.len())
            && loop_start < choices.len()
        {
            let lap = loop_start..choices.len();
            loop_start = choices.len();
            choices.extend_from_within(lap);
        }
        if let Some(count) = needed.filter(|&it| it <= choices.len()) {
            choices.truncate(count);
            loop_start = count;
        }
        let stop = choices[choices.len() - 1].transition.end.stopped_at();
        let is_witness = matches!(goal, Goal::Unreached { .. });
        let own = explain::shown(query, &terms.cone(&[term], |_| false));
        let own = if stop.is_none() || is_witness { &own[..] } else { &[] };
        let (mut steps, starts) =
            self.records(choices, &lasso, [&shown, own], unconfirmed.is_some());
        let loop_start = starts[loop_start];
        let mut simulator = Simulator::new(machine);
        let unending = simulate(&mut simulator, &mut steps, loop_start, stop.is_some(), subjects);

        let failing_step = failing_tick.map(|tick| starts[tick.min(starts.len() - 2)]);
        let (violation, failing_step, unapplied) = match (goal, stop) {
            (Goal::Specification(_), Some(node)) => {
                let name = simulator.names().title(node).clone();
                (Violation::Stop(name), Some(steps.len() - 1), Vec::new())
            }
            (Goal::Specification(part), None) => {
                let promised = query.promises.iter().flat_map(|it| [it.applies, it.ensured.1]);
                let cone = terms.cone(&promised.collect::<Vec<_>>(), |_| false);
                let (values, starts) = (lasso.evaluate(terms, &cone), &starts[..starts.len() - 1]);
                let unapplied = (query.promises.iter()).filter_map(|promise| {
                    first_unapplied(machine, promise, &steps, starts, &values)
                });
                (Violation::Specification(part.clone()), failing_step, unapplied.collect())
            }
            _ => (Violation::Reached, failing_step, Vec::new()),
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
        let steps = Steps::Ticks(Box::new(ticks));
        let counterexample = Counterexample { violation, loop_start, failing_step, steps };
        Ok(Replayed { counterexample, unconfirmed, failing_tick, unending })
    }

    /// The records of a plan's steps, and where each step starts among them and then where they end.
    /// They have the changes of the `shown` variables, and the true atoms among the goal's `own`.
    fn records(
        &self,
        plan: Vec<Choices<'_>>,
        lasso: &Lasso,
        [shown, own]: [&[VariableId]; 2],
        is_doubtful: bool,
    ) -> (Vec<TickRecord>, Vec<usize>) {
        let (variables, mut steps, mut starts) = (&self.linked.variables, Vec::new(), vec![0]);
        for (step, choices) in plan.into_iter().enumerate() {
            let now = &lasso.steps[step];
            let before = step.checked_sub(1).map(|it| &lasso.steps[it][..]);
            let atoms = own.iter().filter(|&&id| matches!(variables[id], Variable::Observed(..)));
            let is_assumed = |source: &Source| is_doubtful || matches!(source, Source::Unknown(_));
            let free = choices.free.into_iter().filter(|it| is_assumed(&it.1.source));
            let free = free.map(|(node, input, answer)| Free {
                node,
                source: input.source.clone(),
                answer,
            });
            steps.push(TickRecord {
                changes: explain::changes(variables, shown, before, now),
                atoms: atoms.filter_map(|&id| variables[id].formula(now[id])).collect(),
                free: free.collect(),
                ..record(choices.step)
            });
            steps.extend(
                choices.halt.map(|halt| TickRecord { is_halt_after_goal: true, ..record(halt) }),
            );
            starts.push(steps.len());
        }
        (steps, starts)
    }

    /// Follows the lasso with concrete states. A vertex stands for many states, so the tree may go
    /// round the loop several times before a state repeats.
    fn unroll(&mut self, lasso: &Lasso, shown: &[usize]) -> Bounded<Plan<'m>> {
        let (runs, variables, machine) =
            (self.runs, &self.linked.variables, self.explorer.machine());
        let (names, mut walk) = (Names::new(machine.instance_tree()), self.explorer.walk());
        let (mut steps, mut all, mut seen, mut position) =
            (Vec::new(), Vec::new(), FxHashMap::default(), 0);
        // A step that gives a variable its first value cannot come again.
        let is_first_unique = (machine.keys().iter())
            .any(|key| key.ty.is_variable && matches!(key.ty.at_load, AtLoad::Open(_)));
        loop {
            let place = (position, walk.clone(), is_first_unique && all.is_empty());
            if let Some(loop_start) = seen.insert(place, all.len()) {
                return Ok(Plan { choices: all, lasso: Lasso { steps, loop_start } });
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
            steps.push(values.clone());
            position = next;
            if !goes_on {
                steps.extend_from_slice(&lasso.steps[next..]);
                let loop_start = steps.len();
                steps.extend_from_slice(&lasso.steps[lasso.loop_start..]);
                return Ok(Plan { choices: all, lasso: Lasso { steps, loop_start } });
            }
        }
    }
}

fn record(input: dstruct_sim::Step) -> TickRecord {
    let (changes, values, atoms, free) = Default::default();
    TickRecord { input, is_halt_after_goal: false, report: None, changes, values, atoms, free }
}

/// The first tick in which the promise's action returned a result, but its `ensures` neither
/// applied nor held. `starts` has each tick's index among the records.
fn first_unapplied(
    machine: &Machine,
    Promise { action, applies, ensured: (assumption, ensured) }: &Promise,
    steps: &[TickRecord],
    starts: &[usize],
    values: &Values,
) -> Option<Unapplied> {
    let is_call = |event: &dstruct_sim::Event| {
        let call = machine.interface(event.node);
        event.result.is_some() && call.is_some_and(|call| call.type_name == *action)
    };
    let (step, _) = starts.iter().copied().zip(0..).find(|&(step, position)| {
        !values.at(*applies, position)
            && values.at(!*ensured, position)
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
    ends_in_stop: bool,
    subjects: &Subjects<'_>,
) -> Vec<InstanceId> {
    let (machine, count) = (&simulator.machine().clone(), steps.len());
    let mut running: Vec<InstanceId> = (0..machine.nodes().len()).map(InstanceId::new).collect();
    let mut values = ShownValues::new(simulator, subjects);
    for (index, step) in steps.iter_mut().enumerate() {
        let goes_on = !ends_in_stop || index + 1 < count;
        step.report = simulator.step(&step.input).ok().filter(|it| it.outcome.goes_on() == goes_on);
        if step.report.is_none() || !goes_on {
            return Vec::new();
        }
        step.values = values.changes(simulator, &step.input);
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
