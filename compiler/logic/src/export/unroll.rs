//! Turns one step of a machine into a circuit, by running its code once on symbols.
//!
//! Both branches of every `If` are run, and loops are written out. Each piece of code takes a term,
//! `live`, that says when a step reaches it, and returns the term that says when a step comes to its
//! end. A variable holds [`Cases`], and an assignment changes it only where `live` is true.

mod inputs;
mod open_loops;
mod statements;

use dstruct_explore::{Atom, Conditions, Fact, Watch};
use dstruct_machine::{Machine, Note, Procedure, RoutineId, Status, Var};
use dstruct_model::deep;
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::Clause;
use rustc_hash::FxHashMap;

use self::statements::Activation;
use super::circuit::{Cases, Circuit, Stops, choose, constant, declare, flag, is};
use super::comparisons;
use super::keys::Keys;
use crate::limits::Bounded;
use crate::names::NodeNames;
use crate::observed::Observed;
use crate::terms::{Term, Terms};
use crate::translate::Translator;
use crate::values::Subjects;
use crate::variables::{Variable, VariableId};

/// Each value of a variable is a term, so a huge count is refused before it is written out.
const STEPS_PER_VALUE: usize = 64;

struct Unroller<'a, 't> {
    machine: &'a Machine,
    translator: &'a mut Translator<'t>,
    conditions: Conditions,
    /// Whether each condition that has been checked has each value, since it was last made stale.
    checks: FxHashMap<(u32, u32), Term>,
    /// What equal calls of an action return, by the variable that they share.
    results: FxHashMap<u32, Cases>,
    /// By [`Machine::slot`]. A variable is declared on first use, which puts it near its inputs.
    values: Vec<Option<Cases>>,
    state: Vec<(usize, VariableId)>,
    /// When each watched fact holds so far.
    facts: FxHashMap<(InstanceId, Fact), Term>,
    last_leaves: Vec<InstanceId>,
    keys: Keys<'a>,
    stops: Stops,
    /// When the step includes the halt after a goal.
    ends_goal: Term,
    /// What each routine returns. Atoms keep their values in a step, so it is the same at each call.
    routines: FxHashMap<RoutineId, Cases>,
}

pub(super) fn unroll(
    machine: &Machine,
    allows_cancel: bool,
    subjects: &Subjects<'_>,
    translator: &mut Translator<'_>,
) -> Bounded<Circuit> {
    let mut variables = machine.nodes().iter().flat_map(|node| &node.variables);
    variables.try_for_each(|variable| {
        translator.spend((variable.bound as usize).saturating_mul(STEPS_PER_VALUE))
    })?;
    let names = NodeNames::new(machine.instance_tree());
    let (mut observed, mut watched, mut stopped) = (Vec::new(), Vec::new(), None);
    for (id, variable) in translator.variables.iter().enumerate() {
        watched.extend((0..variable.value_count()).filter_map(|value| variable.atom(value)));
        if let Variable::Observed(_, it) = variable {
            stopped = stopped.or((*it == Observed::Stopped).then_some(id));
            let atoms = it.atoms(&names).into_iter();
            let facts =
                atoms.flat_map(|atom| atom.nodes.into_iter().map(move |node| (node, atom.fact)));
            observed.push((id, facts.collect::<Vec<_>>()));
        }
    }
    let facts = || observed.iter().flat_map(|(_, facts)| facts.iter().copied());
    let keys = Keys::new(machine, subjects, translator)?;
    let mut unroller = Unroller {
        machine,
        translator,
        conditions: Conditions::new(
            machine,
            InstanceId::ROOT,
            &Watch {
                conditions: watched,
                atoms: facts().map(|(node, fact)| Atom { fact, nodes: vec![node] }).collect(),
                answers_per_step: !machine.world().has_engine(),
                ..Watch::default()
            },
        ),
        checks: FxHashMap::default(),
        results: FxHashMap::default(),
        values: vec![None; machine.slot_count()],
        state: Vec::new(),
        facts: facts().map(|fact| (fact, Term::FALSE)).collect(),
        last_leaves: facts().filter(|it| it.1 == Fact::LastLeaf).map(|it| it.0).collect(),
        keys,
        stops: Stops::default(),
        ends_goal: Term::FALSE,
        routines: FxHashMap::default(),
    };
    let (has_stopped, was_stopped) = flag(unroller.translator, "stopped".into());
    unroller.keys.begin_step(!was_stopped, unroller.translator, &mut unroller.stops);
    let at_start = unroller.keys.values(subjects);
    let (mut circuit, mut ticks) = (Circuit::default(), unroller.unless_stopped(!was_stopped, 0));
    let step = if machine.halts_after_goal() { Procedure::StepWithHalt } else { Procedure::Step };
    if allows_cancel {
        let (may_halt, may_halt_now) = flag(unroller.translator, "may_halt".into());
        let wants = flag(unroller.translator, "halts".into()).1;
        let halts = unroller.terms().and([ticks, may_halt_now, wants]);
        ticks = unroller.terms().and([ticks, !halts]);
        unroller.procedure(InstanceId::ROOT, Procedure::HaltTree, halts, Cases::new())?;
        unroller.procedure(InstanceId::ROOT, step, ticks, Cases::new())?;
        let was_halted = unroller.ends_goal;
        circuit.next.insert(may_halt, vec![(1, unroller.terms().and([ticks, !was_halted]))]);
    } else {
        unroller.procedure(InstanceId::ROOT, step, ticks, Cases::new())?;
    }

    let Stops { all, mut inexact, impossible } = std::mem::take(&mut unroller.stops);
    let moments = subjects.all().zip(at_start).zip(unroller.keys.values(subjects));
    let values = moments.map(|((it, start), end)| if it.is_at_start { start } else { end });
    inexact.extend(comparisons::add(
        &mut circuit,
        subjects,
        values.collect(),
        unroller.translator,
    )?);
    circuit.is_exact = !circuit.latch(unroller.translator, "inexact", inexact);
    circuit.is_possible = !circuit.latch(unroller.translator, "unsuitable", impossible);
    let throws = unroller.terms().or(all);
    circuit.can_stop = throws != Term::FALSE;
    for (id, facts) in observed {
        let cases: Vec<Term> = facts
            .into_iter()
            .map(|(node, fact)| match fact {
                Fact::Running => unroller.is_running(node),
                _ => unroller.facts[&(node, fact)],
            })
            .collect();
        circuit.observed.insert(id, unroller.terms().or(cases));
    }
    circuit.observed.extend(stopped.map(|id| (id, was_stopped)));
    circuit.next.insert(has_stopped, vec![(1, unroller.terms().or([throws, was_stopped]))]);
    for (slot, id) in unroller.state {
        circuit.next.extend(unroller.values[slot].take().map(|cases| (id, cases)));
    }
    unroller.keys.end_step(&mut circuit);
    Ok(circuit)
}

impl<'a> Unroller<'a, '_> {
    /// Gives what it returns, where it is `live`.
    fn procedure(
        &mut self,
        id: InstanceId,
        procedure: Procedure,
        live: Term,
        result: Cases,
    ) -> Bounded<Cases> {
        let mut frame = Activation::new(id, result);
        let ends = deep(|| self.block(&mut frame, self.machine.code(id, procedure), live))?;
        if procedure.is_block() {
            let variables = self.machine.node(id).variables.iter().zip(0..);
            // Only a gate runs a block within another, and a gate has no local variable.
            for (_, var) in variables.filter(|(variable, _)| variable.is_local) {
                self.values[self.machine.slot(id, Var(var))] = None;
            }
        }
        if procedure.returns() && ends != Term::FALSE {
            return Ok(choose(self.terms(), ends, &constant(0), &frame.returned));
        }
        Ok(frame.returned)
    }

    fn routine(&mut self, node: InstanceId, id: RoutineId) -> Bounded<Cases> {
        if !self.routines.contains_key(&id) {
            let mut frame = Activation::new(node, Cases::new());
            deep(|| self.block(&mut frame, &self.machine.routine(id).code, Term::TRUE))?;
            self.routines.insert(id, frame.returned);
        }
        Ok(self.routines[&id].clone())
    }

    fn note(&mut self, id: InstanceId, note: Note, live: Term, result: &Cases) {
        match note {
            Note::Began => {
                let was_running = self.is_running(id);
                self.observe(id, Fact::Ticked, [live]);
                self.observe(id, Fact::Started, [live, !was_running]);
                if self.machine.node(id).children.is_empty() {
                    self.observe_leaf(id, live);
                }
                self.make_stale(id, None, live);
                // An action's model may compare what the action has just written.
                let mut uses = self.machine.key_uses().at(id).iter();
                if !self.machine.node(id).children.is_empty()
                    || uses.any(|it| it.port == Clause::Model.port())
                {
                    let is_sure = self.machine.writes_first(id).into();
                    self.keys.write_outputs(id, live, is_sure, self.translator, &mut self.stops);
                }
            }
            Note::Returned => {
                let is_sure = is(result, Status::SUCCESS.0);
                self.keys.write_outputs(id, live, is_sure, self.translator, &mut self.stops);
                for &(status, term) in result {
                    self.observe(id, Fact::Returned(Status(status)), [live, term]);
                }
            }
            Note::Halted => self.observe(id, Fact::Halted, [live]),
            Note::TestsGuard => self.observe_leaf(id, live),
            Note::EndedGoal => self.ends_goal = live,
            Note::Answered | Note::Yielded | Note::Reset => {}
        }
    }

    /// When a step that was `live` has not met any stop from this index on. That term is simpler
    /// than the union of all the branches that come to their end.
    fn unless_stopped(&mut self, live: Term, since: usize) -> Term {
        let throws = self.stops.all[since..].iter().map(|&term| !term);
        self.translator.terms.and(throws.chain([live]))
    }

    fn get(&mut self, id: InstanceId, var: Var) -> Cases {
        let (slot, variable) =
            (self.machine.slot(id, var), self.machine.node(id).variables[var.index()]);
        if self.values[slot].is_none() && !variable.is_local && variable.bound > 0 {
            let (declared, cases) = declare(
                self.translator,
                format!("{}_{}", id.index(), variable.name),
                variable.bound as usize + 1,
            );
            self.state.push((slot, declared));
            self.values[slot] = Some(cases);
        }
        self.values[slot].clone().unwrap_or_else(|| constant(0))
    }

    fn set(&mut self, id: InstanceId, var: Var, live: Term, value: &Cases) {
        let (old, bound) = (self.get(id, var), self.machine.node(id).variables[var.index()].bound);
        let mut new = choose(self.terms(), live, value, &old);
        new.retain(|case| case.0 <= bound);
        self.values[self.machine.slot(id, var)] = Some(new);
    }

    fn is_running(&mut self, id: InstanceId) -> Term {
        self.machine.node(id).running.map_or(Term::FALSE, |var| is(&self.get(id, var), 1))
    }

    /// The fact holds if all of `when` do.
    fn observe(&mut self, id: InstanceId, fact: Fact, when: impl IntoIterator<Item = Term>) {
        if let Some(so_far) = self.facts.get_mut(&(id, fact)) {
            let now = self.translator.terms.and(when);
            *so_far = self.translator.terms.or([*so_far, now]);
        }
    }

    fn observe_leaf(&mut self, id: InstanceId, live: Term) {
        for &other in &self.last_leaves {
            let is_last = self.facts.entry((other, Fact::LastLeaf)).or_insert(Term::FALSE);
            *is_last = self.translator.terms.and([*is_last, !live]);
        }
        self.observe(id, Fact::LastLeaf, [live]);
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.translator.terms
    }
}
