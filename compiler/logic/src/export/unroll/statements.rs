//! The statements and expressions of the IR, on symbols.

use std::mem::{replace, take};

use dstruct_machine::{
    Block, Callee, Computation, Cond, Effect, Expr, Procedure, Source, Stmt, Var,
};
use dstruct_tree::InstanceId;

use super::Unroller;
use super::open_loops::MAX_ROUNDS;
use crate::export::circuit::{Cases, Stop, choose, combine, constant, is};
use crate::limits::Bounded;
use crate::terms::Term;

const STEPS_PER_STATEMENT: usize = 16;

/// One run of one procedure or routine.
pub(super) struct Activation {
    id: InstanceId,
    index: u32,
    result: Cases,
    /// What it has returned so far, and when.
    pub(super) returned: Cases,
    exits: Exits,
}

/// When the body of the innermost loop is left early.
#[derive(Default)]
struct Exits {
    broken: Vec<Term>,
    continued: Vec<Term>,
    /// For the rounds of these children.
    followed: Cases,
}

impl Activation {
    pub(super) fn new(id: InstanceId, result: Cases) -> Activation {
        Activation { id, index: 0, result, returned: Cases::new(), exits: Exits::default() }
    }
}

impl<'a> Unroller<'a, '_> {
    pub(super) fn block(
        &mut self,
        frame: &mut Activation,
        block: &'a Block,
        mut live: Term,
    ) -> Bounded<Term> {
        for stmt in block {
            if live == Term::FALSE {
                break;
            }
            self.translator.spend(STEPS_PER_STATEMENT)?;
            live = self.stmt(frame, stmt, live)?;
        }
        Ok(live)
    }

    fn stmt(&mut self, frame: &mut Activation, stmt: &'a Stmt, live: Term) -> Bounded<Term> {
        let (id, stops) = (frame.id, self.stops.all.len());
        match stmt {
            Stmt::Set(var, value) | Stmt::SetElement(var, value) => {
                let offset = if matches!(stmt, Stmt::Set(..)) { 0 } else { frame.index };
                let value = self.value(frame, value)?;
                self.set(id, Var(var.0 + offset), live, &value);
            }
            Stmt::If(cond, then, otherwise) => {
                let holds = self.holds(frame, cond)?;
                let entries = [holds, !holds].map(|side| self.terms().and([live, side]));
                let ends = [
                    self.block(frame, then, entries[0])?,
                    self.block(frame, otherwise, entries[1])?,
                ];
                return Ok(if ends == entries { live } else { self.terms().or(ends) });
            }
            Stmt::Each { from, body } => return self.each(frame, from, body, live),
            Stmt::Loop { rounds, body } => return self.repeat(frame, *rounds, body, live),
            Stmt::Break => frame.exits.broken.push(live),
            Stmt::Continue => frame.exits.continued.push(live),
            Stmt::Follow(arcs) => {
                let mut stays = vec![live];
                for &(status, target) in &arcs[frame.index as usize] {
                    let has_status = is(&frame.result, status.0);
                    frame.exits.followed.push((target, self.terms().and([live, has_status])));
                    stays.push(!has_status);
                }
                return Ok(self.terms().and(stays));
            }
            Stmt::Call(callee) => self.call(frame, callee, live)?,
            Stmt::Note(note) => self.note(id, *note, live, &frame.result),
            // The model has put the answer in the result.
            Stmt::Ask(input) if input.source == Source::Modelled => {}
            Stmt::Ask(input) => {
                let answer = match stmt.computation() {
                    Some(computation) => self.compute(id, computation, &constant(0), live)?,
                    None => self.ask(id, input, live)?,
                };
                frame.result = choose(self.terms(), live, &answer, &frame.result);
            }
            Stmt::Do(Effect::Run(computation, operand)) => {
                let operand = self.value(frame, operand)?;
                self.compute(id, computation, &operand, live)?;
            }
            Stmt::Do(Effect::HaltAction | Effect::Arm) => {}
            Stmt::Return(value) => {
                let value = self.value(frame, value)?;
                frame.returned = choose(self.terms(), live, &value, &frame.returned);
            }
            Stmt::Throw(_) => self.stops.add(Stop::Throws, live),
        }
        let leaves =
            matches!(stmt, Stmt::Break | Stmt::Continue | Stmt::Return(_) | Stmt::Throw(_));
        Ok(if leaves { Term::FALSE } else { self.unless_stopped(live, stops) })
    }

    fn compute(
        &mut self,
        id: InstanceId,
        computation: &Computation,
        operand: &Cases,
        live: Term,
    ) -> Bounded<Cases> {
        self.make_stale(id, Some(computation.port), live);
        self.keys.run((id, computation, operand), live, self.translator, &mut self.stops)
    }

    fn repeat(
        &mut self,
        frame: &mut Activation,
        rounds: Option<u32>,
        body: &'a Block,
        mut live: Term,
    ) -> Bounded<Term> {
        let is_unknown = rounds.is_none() && self.machine.is_unknown(frame.id);
        if is_unknown && self.conditions.is_opaque(frame.id) {
            return Ok(live);
        }
        if is_unknown {
            self.earlier_moves(frame.id, live)?;
        }
        let outer = take(&mut frame.exits);
        for _ in 0..rounds.unwrap_or(if is_unknown { 1 } else { MAX_ROUNDS }) {
            let end = self.block(frame, body, live)?;
            live = self.terms().or(frame.exits.continued.drain(..).chain([end]));
            if live == Term::FALSE {
                break;
            }
        }
        let mut ends = replace(&mut frame.exits, outer).broken;
        if is_unknown {
            ends.push(live);
        } else if rounds.is_none() {
            self.stops.add(Stop::GivesUp, live);
        }
        Ok(self.terms().or(ends))
    }

    fn call(&mut self, frame: &mut Activation, callee: &Callee, live: Term) -> Bounded<()> {
        match *callee {
            Callee::Own(procedure) => self.call_procedure(frame, frame.id, procedure, live)?,
            Callee::Child(ref child, procedure) => {
                for (position, term) in self.value(frame, child)? {
                    let children = &self.machine.node(frame.id).children;
                    if let Some(&child) = children.get(position as usize) {
                        let here = self.terms().and([live, term]);
                        self.call_procedure(frame, child, procedure, here)?;
                    }
                }
            }
            Callee::Routine(id) => {
                let value = self.routine(frame.id, id)?;
                frame.result = choose(self.terms(), live, &value, &frame.result);
            }
        }
        Ok(())
    }

    fn call_procedure(
        &mut self,
        caller: &mut Activation,
        node: InstanceId,
        procedure: Procedure,
        live: Term,
    ) -> Bounded<()> {
        let given =
            if procedure == Procedure::After { caller.result.clone() } else { Cases::new() };
        let returned = self.procedure(node, procedure, live, given)?;
        if procedure.returns() {
            caller.result = choose(self.terms(), live, &returned, &caller.result);
        }
        Ok(())
    }

    fn each(
        &mut self,
        frame: &mut Activation,
        from: &Expr,
        body: &'a Block,
        live: Term,
    ) -> Bounded<Term> {
        let count = self.machine.node(frame.id).children.len();
        let (mut arriving, outer, outer_index) =
            (vec![Vec::new(); count + 1], take(&mut frame.exits), frame.index);
        for (position, term) in self.value(frame, from)? {
            arriving[count.min(position as usize)].push(self.terms().and([live, term]));
        }
        for index in 0..count {
            frame.index = index as u32;
            let live = self.terms().or(take(&mut arriving[index]));
            let end = self.block(frame, body, live)?;
            arriving[index + 1].extend(frame.exits.continued.drain(..).chain([end]));
            frame
                .exits
                .followed
                .drain(..)
                .for_each(|(target, term)| arriving[target as usize].push(term));
        }
        frame.index = outer_index;
        let broken = replace(&mut frame.exits, outer).broken;
        Ok(self.terms().or(broken.into_iter().chain(take(&mut arriving[count]))))
    }

    fn value(&mut self, frame: &Activation, expr: &Expr) -> Bounded<Cases> {
        Ok(match expr {
            Expr::Number(value) => constant(*value),
            Expr::Status(status) => constant(status.0),
            Expr::Var(var) => {
                self.translator
                    .spend(self.machine.node(frame.id).variables[var.index()].bound as usize)?;
                self.get(frame.id, *var)
            }
            Expr::Element(first) => self.get(frame.id, Var(first.0 + frame.index)),
            Expr::Index => constant(frame.index),
            Expr::Result => frame.result.clone(),
            Expr::Sum(parts) => {
                self.apply(frame, &parts[0], &parts[1], |left, right| left + right)?
            }
        })
    }

    fn apply(
        &mut self,
        frame: &Activation,
        left: &Expr,
        right: &Expr,
        op: impl Fn(u32, u32) -> u32,
    ) -> Bounded<Cases> {
        let (left, right) = (self.value(frame, left)?, self.value(frame, right)?);
        self.translator.spend(left.len() * right.len())?;
        Ok(combine(self.terms(), &left, &right, op))
    }

    fn holds(&mut self, frame: &Activation, cond: &Cond) -> Bounded<Term> {
        Ok(match cond {
            Cond::Equal(left, right) => {
                is(&self.apply(frame, left, right, |a, b| (a == b).into())?, 1)
            }
            Cond::Less(left, right) => {
                is(&self.apply(frame, left, right, |a, b| (a < b).into())?, 1)
            }
            Cond::Running(child) => {
                let (children, mut cases) = (&self.machine.node(frame.id).children, Vec::new());
                for (position, term) in self.value(frame, child)? {
                    let is_running = children
                        .get(position as usize)
                        .map_or(Term::FALSE, |&it| self.is_running(it));
                    cases.push(self.terms().and([term, is_running]));
                }
                self.terms().or(cases)
            }
            Cond::Not(inner) => !self.holds(frame, inner)?,
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.holds(frame, part))
                    .collect::<Bounded<Vec<_>>>()?;
                if matches!(cond, Cond::All(_)) {
                    self.terms().and(parts)
                } else {
                    self.terms().or(parts)
                }
            }
        })
    }
}
