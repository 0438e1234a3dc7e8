//! Turns a lasso through a graph of runs into steps, and gives those to the simulator.

use std::collections::BTreeMap;

use dstruct_model::{Formula, Name};
use dstruct_tick::explore::{Choices, Explorer, Transition};
use dstruct_tick::{EventKind, Machine, Names, Report, Simulator};
use dstruct_tree::blackboard::{Access, Form, Keys};
use dstruct_tree::script::Assign;
use dstruct_tree::{InstanceId, Scalar, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain;
use super::lasso::Lasso;
use crate::meter::{Bounded, Meter};
use crate::observed::Observed;
use crate::query::{Goal, Query};
use crate::runs::Runs;
use crate::terms::Term;
use crate::variables::Variable;
use crate::{Counterexample, Free, Steps, TickRecord, Ticks, Violation};

/// With its report and its row of values.
const BYTES_PER_STEP: usize = 4 << 10;

pub(super) struct Replay<'a, 'm> {
    pub(super) query: &'a Query<'a>,
    pub(super) explorer: Explorer<'m>,
    pub(super) runs: &'a Runs,
    pub(super) meter: &'a Meter<'a>,
}

pub(super) struct Replayed {
    pub(super) counterexample: Counterexample,
    /// The leaves that run all through its loop. With none, the timed nodes that do.
    pub(super) unending: Vec<InstanceId>,
}

impl<'m> Replay<'_, 'm> {
    /// `lasso` meets `facts`, and so breaks the goal at `index`.
    pub(super) fn run(mut self, index: usize, facts: &[Term], lasso: &Lasso) -> Bounded<Replayed> {
        let (query, machine) = (self.query, self.explorer.machine());
        let (terms, variables) = (&query.translator.terms, &query.translator.variables);
        let (Goal::Specification(part), goal) = &query.goals[index] else {
            unreachable!("only `satisfies` is about ticks")
        };
        let (cone, own_cone) = (terms.cone(facts, |_| false), terms.cone(&[*goal], |_| false));
        let (shown, own) = (explain::shown(query, &cone), explain::shown(query, &own_cone));
        let (positions, mut choices, loop_start) = self.unroll(lasso, &shown)?;

        let mut simulated = simulate(machine, &choices, loop_start);
        for value in [Scalar::Integer(0), Scalar::Text(Name::default())] {
            if simulated.0.len() < choices.len() {
                choices[0].step.keys = unset_keys(machine, &value);
                simulated = simulate(machine, &choices, loop_start);
            }
        }
        let (mut reports, unending) = (simulated.0.into_iter(), simulated.1);
        let steps =
            choices.into_iter().enumerate().map(|(step, Choices { step: input, free, .. })| {
                let (now, before) = (&lasso.steps[positions[step]], step.checked_sub(1));
                let atoms =
                    own.iter().filter(|&&id| now[id] == 1).filter_map(|&id| match &variables[id] {
                        Variable::Observed(_, Observed::Event(event, node)) => {
                            Some(Formula::event(*event, node.clone()))
                        }
                        _ => None,
                    });
                let free = free.into_iter().map(|(node, input, answer)| Free {
                    node,
                    source: input.source.clone(),
                    answer,
                });
                TickRecord {
                    input,
                    report: reports.next(),
                    changes: explain::changes(
                        variables,
                        &shown,
                        before.map(|it| &lasso.steps[positions[it]][..]),
                        now,
                    ),
                    atoms: atoms.collect(),
                    free: free.collect(),
                }
            });
        let steps: Vec<TickRecord> = steps.collect();
        let failing_step =
            explain::failing_step(terms, *goal, &lasso.evaluate(terms, &cone), lasso.steps.len());
        let counterexample = Counterexample {
            violation: Violation::Specification(part.clone()),
            loop_start,
            failing_step: failing_step.map(|step| step.min(steps.len() - 1)),
            steps: Steps::Ticks(Ticks { machine: machine.clone(), steps, unending: Vec::new() }),
        };
        Ok(Replayed { counterexample, unending })
    }

    /// A vertex stands for many states, so the tree may go round the loop several times before it
    /// is where it has been. Gives each step's place in the lasso, its choices, and the loop's start.
    fn unroll(
        &mut self,
        lasso: &Lasso,
        shown: &[usize],
    ) -> Bounded<(Vec<usize>, Vec<Choices<'m>>, usize)> {
        let (runs, variables) = (self.runs, &self.query.translator.variables);
        let (names, mut walk) = (Names::new(self.explorer.machine().whole()), self.explorer.walk());
        let (mut positions, mut all, mut seen, mut position) =
            (Vec::new(), Vec::new(), FxHashMap::default(), 0);
        loop {
            if let Some(start) = seen.insert((position, walk.clone()), all.len()) {
                return Ok((positions, all, start));
            }
            self.meter.poll(all.len() * BYTES_PER_STEP)?;
            let (values, next) = (&lasso.steps[position], lasso.after(position));
            let truths = shown.iter().filter_map(|&id| variables[id].atom(values[id])).collect();
            let is_wanted = |_: &Explorer<'m>, it: &Transition| {
                runs.allows(it.view, values) && runs.graph.target(it) == lasso.vertex(next)
            };
            let choices = self.explorer.advance(&mut walk, &names, truths, is_wanted);
            let choices = choices
                .map_err(|_| self.meter.reason())?
                .expect("a state has the edges of its vertex");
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

/// The reports for as long as the simulator does what was found, and [`Replayed::unending`].
fn simulate(
    machine: &Machine,
    steps: &[Choices<'_>],
    loop_start: usize,
) -> (Vec<Report>, Vec<InstanceId>) {
    let (mut simulator, mut reports) = (Simulator::new(machine), Vec::new());
    let mut running: Vec<InstanceId> = (0..machine.nodes().len()).map(InstanceId::new).collect();
    for (index, Choices { step, transition, .. }) in steps.iter().enumerate() {
        match simulator.step(step) {
            Ok(report) if report.outcome.goes_on() == transition.end.goes_on() => {
                reports.push(report)
            }
            _ => break,
        }
        running.retain(|&node| index < loop_start || simulator.is_running(node));
    }
    running.retain(|_| reports.len() == steps.len() && loop_start < steps.len());
    let has_leaf = running.iter().any(|&id| machine.node(id).children.is_empty());
    running.retain(|&id| {
        if has_leaf {
            machine.node(id).children.is_empty()
        } else {
            !machine.node(id).between.is_empty()
        }
    });
    // One that ends and starts again within each step is running whenever a step ends.
    let events = reports.iter().skip(loop_start).flat_map(|report| &report.events);
    let started: FxHashSet<_> =
        events.filter(|it| it.kind == EventKind::Start).map(|it| it.node).collect();
    running.retain(|node| !started.contains(node));
    (reports, running)
}

/// A value for each key that scripts need and do not create: one of its declared type, or else
/// `untyped`. The verdict does not rest on them, but the simulator throws without them.
fn unset_keys(machine: &Machine, untyped: &Scalar) -> BTreeMap<Name, Scalar> {
    let keys = Keys::new(machine.whole());
    let needed = keys.entries().filter(|&(id, entry)| {
        let forms = || keys.mentions_of(id).map(|it| (&it.naming.form, it.naming.access));
        let is_copied = |it: &dstruct_tree::blackboard::Mention| {
            let call = machine.whole().get(it.instance).call();
            it.naming.access == Access::Read
                && call.is_some_and(|call| call.behavior() == Some("SetBlackboard"))
        };
        entry.subtree.is_none()
            && (forms().any(|(form, _)| {
                matches!(form, Form::Operand | Form::Target(Assign::Set | Assign::Update(_), _))
            }) || keys.mentions_of(id).any(is_copied))
    });
    let value = |name: &Name| {
        let declared = machine.world().keys.get(name).and_then(|key| key.ty.as_deref());
        match declared.map(Type::new).unwrap_or_default() {
            Type::Any => untyped.clone(),
            Type::String => Scalar::Text(Name::default()),
            _ => Scalar::Integer(0),
        }
    };
    needed.map(|(_, entry)| (entry.name.clone(), value(&entry.name))).collect()
}
