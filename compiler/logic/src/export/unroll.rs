//! Runs a machine's code once on symbols. Each piece takes the term that says when it is reached,
//! and gives the one that says when it comes to its end.

mod inputs;
mod statements;

use dstruct_explore::{Conditions, Fact, Watch};
use dstruct_machine::{Block, Machine, Status, Var};
use dstruct_model::deep;
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::Keys;
use rustc_hash::FxHashMap;

use self::statements::Frame;
use super::circuit::{Cases, Circuit, choose, constant, is};
use crate::limits::Bounded;
use crate::observed::{NodeNames, Observed};
use crate::terms::{Term, Terms};
use crate::translate::Translator;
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
    thrown: Vec<Term>,
}

pub(super) fn unroll(
    machine: &Machine,
    allows_cancel: bool,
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
    let mut unroller = Unroller {
        machine,
        translator,
        conditions: Conditions::new(
            machine,
            InstanceId::ROOT,
            &Keys::new(machine.instance_tree()),
            &Watch {
                conditions: watched,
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
        thrown: Vec::new(),
    };
    let (has_stopped, was_stopped) = unroller.declare("stopped".into(), 2);
    let (mut circuit, mut ticks) = (Circuit::default(), is(&was_stopped, 0));
    if allows_cancel {
        let (may_halt, may_halt_now) = unroller.declare("may_halt".into(), 2);
        let wants = is(&unroller.declare("halts".into(), 2).1, 1);
        let halts = unroller.terms().and([ticks, is(&may_halt_now, 1), wants]);
        ticks = unroller.terms().and([ticks, !halts]);
        unroller.halt_tree(halts)?;
        let was_halted = unroller.step(ticks)?;
        circuit.next.insert(may_halt, vec![(1, unroller.terms().and([ticks, !was_halted]))]);
    } else {
        unroller.step(ticks)?;
    }

    let thrown = std::mem::take(&mut unroller.thrown);
    let throws = unroller.terms().or(thrown);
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
    circuit.observed.extend(stopped.map(|id| (id, is(&was_stopped, 1))));
    circuit.next.insert(has_stopped, vec![(1, unroller.terms().or([throws, is(&was_stopped, 1)]))]);
    for (slot, id) in unroller.state {
        circuit.next.extend(unroller.values[slot].take().map(|cases| (id, cases)));
    }
    Ok(circuit)
}

impl<'a> Unroller<'a, '_> {
    /// Gives when it includes the halt after a goal.
    fn step(&mut self, live: Term) -> Bounded<Term> {
        let live = self.between(live)?;
        let (live, status) = self.tick(InstanceId::ROOT, live)?;
        let thrown = self.thrown.len();
        let ended = self.terms().and([live, !is(&status, Status::RUNNING.0)]);
        let finished = self.terms().and([ended, !is(&status, Status::SKIPPED.0)]);
        self.reset(InstanceId::ROOT, finished)?;
        if !self.machine.halts_after_goal() {
            return Ok(Term::FALSE);
        }
        let halts = self.unless_thrown(ended, thrown);
        self.halt_tree(halts).map(|()| halts)
    }

    fn between(&mut self, mut live: Term) -> Bounded<Term> {
        for &node in self.machine.timed() {
            live = self.run(node, &self.machine.node(node).between, live, constant(0))?.0;
        }
        Ok(live)
    }

    fn halt_tree(&mut self, live: Term) -> Bounded<()> {
        let mut live = self.between(live)?;
        for index in std::iter::once(0).chain(0..self.machine.nodes().len()) {
            live = self.halt(InstanceId::new(index), live)?;
        }
        Ok(())
    }

    fn tick(&mut self, id: InstanceId, live: Term) -> Bounded<(Term, Cases)> {
        let node = self.machine.node(id);
        let (runs, gate) = self.run(id, &node.gate, live, constant(0))?;
        let was_running = self.is_running(id);
        self.note(id, Fact::Ticked, [runs]);
        self.note(id, Fact::Started, [runs, !was_running]);
        if node.children.is_empty() {
            self.note_leaf(id, runs);
        }
        self.make_stale(id, None, runs);
        let (_, tick) = self.run(id, &node.tick, runs, constant(0))?;
        for &(status, term) in &tick.status {
            self.note(id, Fact::Returned(Status(status)), [tick.returned, term]);
        }
        let status = choose(self.terms(), gate.returned, &gate.status, &tick.status);
        let live = self.terms().or([gate.returned, tick.returned]);
        let live = self.run(id, &node.after, live, status.clone())?.0;
        let (is_running, skips) = (is(&status, Status::RUNNING.0), is(&status, Status::SKIPPED.0));
        let sets = self.terms().and([live, !skips]);
        self.set_running(id, sets, &vec![(0, !is_running), (1, is_running)]);
        Ok((live, status))
    }

    fn halt(&mut self, id: InstanceId, live: Term) -> Bounded<Term> {
        let live = self.stop(id, live)?;
        Ok(self.run(id, &self.machine.node(id).clear, live, constant(0))?.0)
    }

    /// A halt, up to its `clear`.
    fn stop(&mut self, id: InstanceId, live: Term) -> Bounded<Term> {
        let was_running = self.is_running(id);
        self.note(id, Fact::Halted, [live, was_running]);
        let live = self.run(id, &self.machine.node(id).halt, live, constant(0))?.0;
        self.set_running(id, live, &constant(0));
        Ok(live)
    }

    fn reset(&mut self, id: InstanceId, live: Term) -> Bounded<Term> {
        let (is_running, thrown) = (self.is_running(id), self.thrown.len());
        let halts = self.terms().and([live, is_running]);
        self.stop(id, halts)?;
        let live = self.unless_thrown(live, thrown);
        Ok(self.run(id, &self.machine.node(id).clear, live, constant(0))?.0)
    }

    /// `live`, but for the throws from this place on. That is simpler than the sum of all branches.
    fn unless_thrown(&mut self, live: Term, since: usize) -> Term {
        let throws = self.thrown[since..].iter().map(|&term| !term);
        self.translator.terms.and(throws.chain([live]))
    }

    fn run(
        &mut self,
        id: InstanceId,
        block: &'a Block,
        live: Term,
        result: Cases,
    ) -> Bounded<(Term, Frame)> {
        let mut frame = Frame::new(id, result);
        let live = deep(|| self.block(&mut frame, block, live))?;
        let variables = self.machine.node(id).variables.iter().zip(0..);
        // Only a gate's `Halt` runs a block within another, and a gate has no local variable.
        for (_, var) in variables.filter(|(variable, _)| variable.is_local) {
            self.values[self.machine.slot(id, Var(var))] = None;
        }
        Ok((live, frame))
    }

    fn get(&mut self, id: InstanceId, var: Var) -> Cases {
        let (slot, variable) =
            (self.machine.slot(id, var), self.machine.node(id).variables[var.index()]);
        if self.values[slot].is_none() && !variable.is_local && variable.bound > 0 {
            let (declared, cases) = self
                .declare(format!("{}_{}", id.index(), variable.name), variable.bound as usize + 1);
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

    fn set_running(&mut self, id: InstanceId, live: Term, value: &Cases) {
        if let Some(var) = self.machine.node(id).running.filter(|_| live != Term::FALSE) {
            self.set(id, var, live, value);
        }
    }

    /// The fact holds if all of `when` do.
    fn note(&mut self, id: InstanceId, fact: Fact, when: impl IntoIterator<Item = Term>) {
        if let Some(so_far) = self.facts.get_mut(&(id, fact)) {
            let now = self.translator.terms.and(when);
            *so_far = self.translator.terms.or([*so_far, now]);
        }
    }

    fn note_leaf(&mut self, id: InstanceId, live: Term) {
        for &other in &self.last_leaves {
            let is_last = self.facts.entry((other, Fact::LastLeaf)).or_insert(Term::FALSE);
            *is_last = self.translator.terms.and([*is_last, !live]);
        }
        self.note(id, Fact::LastLeaf, [live]);
    }

    fn declare(&mut self, name: String, count: usize) -> (VariableId, Cases) {
        let id = self.translator.variables.len();
        self.translator.variables.push(Variable::Number(name.into(), count));
        let terms = self.terms();
        let cases = match count {
            2 => vec![(0, !terms.is(id, 1)), (1, terms.is(id, 1))],
            _ => (0..count).map(|value| (value as u32, terms.is(id, value))).collect(),
        };
        (id, cases)
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.translator.terms
    }
}
